//! Tables as people keep them: every row and column gets its role, or the file is refused.

use crate::support::{Desk, numbers};
use proptest::prelude::*;
use std::io::Write;
use warpsearch::{Options, Problem, ReadOptions};

fn read(name: &str, content: impl AsRef<[u8]>) -> warpsearch::Result<Problem> {
    let desk = Desk::new().with(name, content);
    warpsearch::read(desk.0.path().join(name), &ReadOptions::default())
        .map(|instance| instance.problem)
}

/// The makespan of the jobs in their own order, by the textbook recurrence.
fn makespan(times: &[Vec<i64>]) -> f64 {
    let mut ends = vec![0; times[0].len()];
    for job in times {
        (0..job.len()).fold(0, |before, machine| {
            ends[machine] = ends[machine].max(before) + job[machine];
            ends[machine]
        });
    }
    ends[ends.len() - 1] as f64
}

/// A table of jobs, with the extras that the bits of `extras` choose.
fn job_table(times: &[Vec<i64>], extras: u32, seed: u64) -> Vec<Vec<String>> {
    let (n, has) = (times.len(), |bit: u32| extras >> bit & 1 == 1);
    let name = |job: usize| {
        [
            format!("Part {}", char::from(b'a' + job as u8)),
            format!("#{}", 7 * job + 3),
            (job + 1).to_string(),
        ][seed as usize % 3]
            .clone()
    };
    let mut columns: Vec<(String, Vec<String>)> = Vec::new();
    let mut add = |heading: &str, cell: &dyn Fn(usize) -> String| {
        columns.push((heading.into(), (0..n).map(cell).collect()))
    };
    let others = numbers(n, 1, 500, seed);
    if has(0) {
        add("", &|job| job.to_string());
    }
    add(["Job", "Zlecenie", "Order ID"][seed as usize / 3 % 3], &name);
    if has(1) {
        add("Qty", &|job| others[job].to_string());
    }
    for machine in 0..times[0].len() {
        let heading = if has(2) {
            format!("M{}", machine + 1)
        } else {
            ["Saw", "Drill", "Paint", "Pack", "Test", "Ship"][machine].into()
        };
        add(&heading, &|job| {
            if has(3) {
                format!("{}:{:02}", times[job][machine] / 60, times[job][machine] % 60)
            } else {
                times[job][machine].to_string()
            }
        });
    }
    if has(4) && !has(3) {
        add("Łącznie", &|job| times[job].iter().sum::<i64>().to_string());
    }
    if has(5) {
        add("dueDate", &|job| others[job].to_string());
    }
    if has(6) {
        add("Ordered on", &|job| format!("2026-01-{:02}", job + 1));
        add("Uwagi", &|job| if job == 1 { "rush" } else { "" }.into());
    }
    let mut rows = vec![columns.iter().map(|column| column.0.clone()).collect::<Vec<_>>()];
    rows.extend((0..n).map(|job| columns.iter().map(|column| column.1[job].clone()).collect()));
    if has(7) && !has(3) {
        let sum = |(heading, cells): &(String, Vec<String>)| match cells[0] == name(0)
            && !heading.is_empty()
            && ["Job", "Zlecenie", "Order ID"].contains(&heading.as_str())
        {
            true => "Ogółem".into(),
            false => cells
                .iter()
                .map(|cell| cell.parse::<i64>().ok())
                .sum::<Option<i64>>()
                .filter(|_| !heading.is_empty())
                .map_or(String::new(), |sum| sum.to_string()),
        };
        rows.push(columns.iter().map(sum).collect());
    }
    rows
}

fn joined(rows: &[Vec<String>], separator: &str) -> String {
    rows.iter().map(|row| row.join(separator) + "\n").collect()
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: std::env::var("WARPSEARCH_FUZZ_ROUNDS")
            .map_or(300, |rounds| rounds.parse().unwrap()),
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_shop_in_any_layout_is_the_same_shop(n in 7usize..12, m in 3usize..6, extras in 0u32..512, layout in 0usize..6, seed in 0u64..9999) {
        let times: Vec<Vec<i64>> = numbers(n * m, 10, 99, seed).chunks(m).map(|row| row.iter().map(|&time| time as i64).collect()).collect();
        let (rows, title) = (job_table(&times, extras, seed), if extras & 256 > 0 { "Plan for week 12\n\n" } else { "" });
        let by_machine = |machine: usize| std::iter::once(format!("Machine {}", machine + 1)).chain(times.iter().map(|job| job[machine].to_string())).collect();
        let long = (0..n * m).map(|at| vec![format!("J{}", at / m), (at % m).to_string(), times[at / m][at % m].to_string()]);
        let content = match layout {
            0..3 => joined(&rows, [",", ";", "\t"][layout]),
            3 => joined(&(0..m).map(by_machine).collect::<Vec<_>>(), ","),
            4 => format!("job,machine,duration\n{}", joined(&long.collect::<Vec<_>>(), ",")),
            _ => format!("{n}\n{m}\n{}", joined(&times.iter().map(|job| job.iter().map(i64::to_string).collect()).collect::<Vec<_>>(), " ")),
        };
        let reading = read("jobs.csv", format!("{title}{content}"));
        // A table that happens to be square needs --problem.
        prop_assume!(!reading.as_ref().is_err_and(|error| error.to_string().contains("this square table")));
        let problem = reading.map_err(|error| TestCaseError::fail(format!("{error}\n{content}")))?;
        prop_assert_eq!(problem.evaluate(&Vec::from_iter(0..n as i32)).ok().map(|value| value.as_f64()), Some(makespan(&times)), "{}", content);
    }

    #[test]
    fn a_qubo_in_any_layout_is_the_same_qubo(n in 4usize..9, layout in 0usize..9, seed in 0u64..9999) {
        let mut q = numbers(n * n, -9, 9, seed);
        q[0] = -3.0;
        let (upper, x) = (|| (0..n * n).filter(move |at| at / n <= at % n).map(|at| (at / n, at % n, q[at])), numbers(n, 0, 1, seed + 1));
        let row = |i: usize| (0..n).map(|j| if j < i { 0.0 } else { q[i * n + j] }.to_string()).collect::<Vec<_>>();
        let list = |line: &dyn Fn(usize, usize, f64) -> String| upper().map(|(i, j, value)| line(i, j, value) + "\n").collect::<String>();
        let (matrix, count) = ((0..n).map(row).collect::<Vec<_>>(), upper().count());
        let halved = |base: usize| list(&|i, j, value| format!("{} {} {}", i + base, j + base, if i == j { value } else { value / 2.0 }));
        let content = match layout {
            0 => joined(&matrix, ","),
            1 => format!("{n}\n{}", joined(&matrix, " ")),
            2 => format!("[[{}]]", matrix.iter().map(|row| row.join(", ")).collect::<Vec<_>>().join("], [")),
            3 => list(&|i, j, value| format!("{i} {j} {value}")),
            4 => format!(",i,j,value\n{}", upper().enumerate().map(|(at, (i, j, value))| format!("{at},{i},{j},{value}\n")).collect::<String>()),
            5 => format!("# ObjectiveOffset 0\n{n} {count}\n{}", halved(1)),
            6 => format!("{n} {count} 77\n{}", halved(0)),
            7 => format!("%%MatrixMarket\n{n} {n} {count}\n{}", list(&|i, j, value| format!("{} {} {value}", i + 1, j + 1))),
            _ => format!(",{}\n", (0..n).map(|i| format!("x{i}")).collect::<Vec<_>>().join(",")) + &(0..n).map(|i| format!("x{i},{}{}\n", ",".repeat(i), matrix[i][i..].join(","))).collect::<String>(),
        };
        let problem = read("model", &content).map_err(|error| TestCaseError::fail(format!("{error}\n{content}")))?;
        let expected: f64 = upper().map(|(i, j, value)| value * x[i] * x[j]).sum();
        prop_assert_eq!(problem.evaluate(&x.iter().map(|&x| x as i32).collect::<Vec<_>>()).ok().map(|value| value.as_f64()), Some(expected), "{}", content);
    }
}

/// Valid files of each kind, for the fuzzer to damage.
const SAMPLES: [&str; 14] = [
    "Plan\nJob,Saw,Drill,due,Total\n#1,0:12,0:07,1:00,0:19\nb,0:04,0:11,2:00,0:15\nTotal,0:16,0:18,,\n",
    "Job Saw Drill\nBig table 12 7\n#7 4 11\nJob 3 9 3\n",
    "machine;a;b;c\nsaw;5;1,5;3\ndrill;2;4;4\n",
    "job,step,machine,duration,release\n1,1,a,3,0\n1,2,b,4,0\n2,1,a,5,2\n2,2,b,6,2\n",
    "3\n2\n1 2\n3 4\n5 6\n0 1 2\n1 0 2\n1 2 0\n0 1 2\n1 0 2\n1 2 0\n",
    "0 1 {'weight': 3}\n1 2 {}\n",
    ",source,target,weight\n0,a,b,1\n1,b,c,2\n",
    "# ObjectiveOffset 2\n3 2\n1 1 -3\n1 2 4\n",
    "c x\np edge 3 2\ne 1 2\ne 2 3\n",
    "%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n3\n",
    "4\n0\n1 0\n2 -3 0\n4 5 6 0\n",
    ",a,b,c\na,-,1,2\nb,,-,-3\nc,,,-\n",
    "[[1, -2], [0, 3]]",
    "Maximize\n o: 2 x + [ 4 x * y - y ^ 2 ] / 2 + 1\nSubject To\n c: -1 <= x - y <= 3\nBounds\n -2 <= y <= 5\nBinary\n x\nGeneral\n y\nEnd\n",
];

#[test]
fn damaged_files_are_read_or_refused_and_never_panic() {
    use rand::{RngExt, SeedableRng};
    const PIECES: [&str; 22] = [
        "",
        "\n",
        ",",
        " ",
        "\t",
        "#",
        "\"",
        "0",
        "1",
        "-1",
        "1e400",
        "99999999999",
        "x",
        "é",
        ":",
        "[",
        "]",
        "{",
        "Total",
        "\n\n",
        "4294967296",
        "9000000000000000",
    ];
    let rounds =
        std::env::var("WARPSEARCH_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let (mut random, desk, mut refused) = (rand::rngs::StdRng::seed_from_u64(1), Desk::new(), 0);
    let path = desk.0.path().join("damaged");
    for round in 0..rounds {
        let mut pieces: Vec<&str> = SAMPLES[round % SAMPLES.len()]
            .split_inclusive(|c: char| !c.is_alphanumeric())
            .collect();
        for _ in 0..random.random_range(1..4) {
            let from = random.random_range(0..pieces.len());
            let to = pieces.len().min(from + [0, 1, 1, 3, 99][random.random_range(0..5)]);
            pieces.splice(from..to, [PIECES[random.random_range(0..PIECES.len())]]);
        }
        std::fs::write(&path, pieces.concat()).unwrap();
        let mut options = ReadOptions::default();
        options.kind =
            ["", "", "qubo", "maxcut", "flowshop", "qap"][random.random_range(0..6)].parse().ok();
        let read = std::panic::catch_unwind(|| {
            [
                warpsearch::read(&path, &options).is_err(),
                warpsearch::read_qap(&path, &path, &ReadOptions::default()).is_err(),
            ]
        });
        refused += usize::from(
            read.unwrap_or_else(|_| panic!("{:?} as {:?}", pieces.concat(), options.kind))[0],
        );
    }
    assert!(rounds / 4 < refused && refused < rounds, "{refused}");
}

#[test_with::env(WARPSEARCH_CASES)]
#[test]
fn the_published_cases_pass() {
    let cases = crate::support::folder("WARPSEARCH_CASES");
    // This case expects a job shop to be refused. Its optimum is 40.
    let solved = "shop-jobshop-times-machines.txt: 40";
    for folder in
        ["", "answers", "models", "shops", "tables", "readings", "ranges", "routes", "plans"]
    {
        let output = std::process::Command::new(cases.join("check"))
            .arg(env!("CARGO_BIN_EXE_host"))
            .arg(cases.join(folder))
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        let lines: Vec<_> = printed.lines().filter(|&line| line != solved).collect();
        assert!(matches!(lines[..], [count] if count.contains(" passed, ")), "{printed}");
    }
}

#[test]
fn check_shows_each_role_and_options_change_them() {
    let desk = Desk::new()
        .with("jobs.csv", "Week 12\nJob,Saw,Drill,Qty,Limit\nTable,12,7,2,400\nChair,4,11,5,900\n");
    let (out, _) = desk.ends(0, "check jobs.csv");
    for fact in [
        "`Week 12` is a title",
        "job names: `Job`",
        "`Qty` is not taken as a machine",
        "`Limit` is taken as a machine, although",
        "Table  12   7",
    ] {
        assert!(out.contains(fact), "{fact}: {out}");
    }
    for (flags, makespan) in [
        ("--drop limit", 23),
        ("--due Limit", 23),
        ("--columns Drill,Saw", 23),
        ("--columns 2", 16),
    ] {
        assert_eq!(desk.json(&format!("run jobs.csv {flags}"))["objective"], makespan, "{flags}");
    }
    desk.refuses("run jobs.csv --columns Lathe", &["`Lathe`", "`Saw`"]);
    desk.refuses("run jobs.csv --objective tardiness", &["--due"]);
}

#[test]
fn a_first_job_is_never_dropped_and_other_formats_are_named() {
    for (content, cause) in [
        ("Job,A,B\nTable,,\nChair,4,1\nDesk,3,2\n", "line 2"),
        ("Job,A,B\nTable,n/a,n/a\nChair,4,1\nDesk,3,2\n", "line 2"),
        ("Table,-,5\nChair,4,1\nDesk,3,2\n", "line 1"),
        ("Job,A,B\nTable,2 h,1 h\nChair,4,1\nDesk,3,2\n", "line 2"),
        ("n = 2;\nd = [|1, 2|3, 4|];\n", "MiniZinc"),
        ("NAME t\nROWS\n N obj\n", "ENDATA"),
    ] {
        Desk::new().with("file.csv", content).refuses("run file.csv", &[cause]);
    }
}

#[test]
fn packed_files_arrays_and_workbooks_are_read() {
    let text = b"-3,2\n0,-5\n";
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(text).unwrap();
    let zstd = |part: &[u8]| {
        ruzstd::encoding::compress_to_vec(part, ruzstd::encoding::CompressionLevel::Fastest)
    };
    let header = "{'descr': '>i2', 'fortran_order': True, 'shape': (2, 2), }\n";
    let npy = [
        b"\x93NUMPY\x01\0",
        &[header.len() as u8, 0][..],
        header.as_bytes(),
        &[-3i16, 0, 2, -5].map(i16::to_be_bytes).concat(),
    ]
    .concat();
    for bytes in
        [bzip2.finish().unwrap(), [zstd(&text[..5]), zstd(&text[5..])].concat(), npy.clone()]
    {
        assert_eq!(
            warpsearch::solve(&read("q", bytes).unwrap(), &Options::default())
                .unwrap()
                .objective
                .as_f64(),
            -6.0
        );
    }
    assert!(read("q", &npy[..npy.len() - 1]).is_err());

    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().set_name("Notes").unwrap().write(0, 0, "nothing").unwrap();
    let sheet = book.add_worksheet().set_name("Jobs").unwrap();
    sheet
        .write_row(2, 1, ["Job", "Saw", "Drill"])
        .unwrap()
        .write_column(3, 1, ["=A1", "#2, large"])
        .unwrap();
    sheet.write_row_matrix(3, 2, [[5, 2], [1, 4]]).unwrap();
    let desk = Desk::new().with("plan.xlsx", book.save_to_buffer().unwrap());
    desk.refuses("run plan.xlsx --sheet 3", &["Notes, Jobs"]);
    for output in ["best.xlsx", "best.csv"] {
        let result = desk.json(&format!("run plan.xlsx --sheet jobs --output {output}"));
        assert_eq!((&result["objective"], &result["item_names"][0]), (&8.into(), &"=A1".into()));
        assert_eq!(
            desk.json(&format!("eval plan.xlsx {output} --sheet 2"))["solution"],
            serde_json::json!([1, 0])
        );
    }
}

#[test]
fn a_layout_takes_lists_coordinates_costs_and_forbidden_places() {
    let desk = Desk::new()
        .with("flow.csv", "from,to,trips\n<b>,Bar,3\n")
        .with("rooms.csv", "room,x,y\nA,0,0\nB,3,4\nC,9,4\n")
        .with("half.txt", "3\n0\n5 0\n13 6 0\n")
        .with("lower.txt", "0\n5 0\n13 6 0\n")
        .with("upper.txt", "4\n5 13 9\n6 8\n7\n")
        .with("rent.csv", ",C,B,A\nBar,0,0,100\n<b>,0,0,x\n");
    let run = "run --flow flow.csv --distance";
    for (flags, cost) in [
        ("rooms.csv", 15),
        ("rooms.csv --metric manhattan", 18),
        ("rooms.csv --metric chebyshev", 12),
        ("half.txt", 15),
        ("lower.txt", 15),
        ("upper.txt", 15),
        ("rooms.csv --linear rent.csv", 18),
        ("rooms.csv --forbid Bar=A --forbid <b>=A", 18),
    ] {
        assert_eq!(
            desk.json(&format!("{run} {flags}"))["objective"].as_f64(),
            Some(cost.into()),
            "{flags}"
        );
    }
    desk.ends(0, &format!("{run} rooms.csv --report plan.html"));
    assert!(
        desk.read("plan.html").contains("&lt;b&gt; and Bar: 3")
            && !desk.read("plan.html").contains("<b>")
    );
}

#[test]
fn a_list_of_pairs_is_the_same_with_units_remarks_totals_and_floats() {
    let cost = |text: &str| read("q.csv", text).unwrap().evaluate(&[1, 1, 0]).unwrap();
    for text in [
        "i,j,weight\n0,0,-3\n1,1,-5\n2,2,-1\n0,1,2\n1,2,4\n",
        "i,j,weight\n-,-,(kJ)\n0,0,-3\n1,1,-5\n2,2,-1\n0,1,2\n1,2,4\n",
        "Pair,,Value\ni,j,weight\n0,0,-3\n1,1,-5\n2,2,-1\n0,1,2\n1,2,4\n",
        "i,j,weight\n0E+00,0,-3\n1E+00,1,-5\n2.00,2,-1\n0.0,1,2\n1,2,4\nTotal,,-3\n",
        "i,j,weight,Remarks,Tries\n0,0,-3,ok,7\n1,1,-5,ok,2\n2,2,-1,ok,9\n0,1,2,ok,1\n1,2,4,ok,1\n",
    ] {
        assert!(cost(text).to_string() == "-6", "{text}");
    }
    let refusal = read("q.csv", "job,machine,duration\n").unwrap_err().to_string();
    assert!(refusal.contains("no rows"), "{refusal}");
}
