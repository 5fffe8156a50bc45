//! Files as people, Windows and spreadsheets save them.

use crate::support::Desk;
use std::io::Write;

const CLEAN: &str = "job,saw,drill\nTür,5.5,2\nshelf,1,1000\ndesk,3,12\n";

fn essence(mut result: serde_json::Value) -> [serde_json::Value; 4] {
    ["objective", "solution", "item_names", "place_names"].map(|field| result[field].take())
}

#[test]
fn every_spelling_gives_the_result_of_the_clean_file() {
    let run = |bytes: &[u8]| {
        essence(
            Desk::new().with("jobs.csv", bytes).json("run jobs.csv --alg neh-fsp --backend cpu"),
        )
    };
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(CLEAN.as_bytes()).unwrap();
    let texts = [
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "  "),
        CLEAN.replace(',', ", "),
        CLEAN.replace('\n', "\n\n,,\n# a comment\n"),
        format!("Plan for week 12\n\n{CLEAN}"),
        CLEAN.trim_end().into(),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace("1000", "1e3").replace("12", "12.0"),
    ];
    let others = [
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_be_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        packed.finish().unwrap(),
    ];
    let expected = run(CLEAN.as_bytes());
    assert_eq!((&expected[0], &expected[2][0]), (&1015.into(), &"Tür".into()));
    for bytes in texts.map(String::into_bytes).into_iter().chain(others) {
        assert_eq!(run(&bytes), expected, "{}", String::from_utf8_lossy(&bytes));
    }
    let desk = Desk::new().with("jobs.csv", CLEAN);
    let piped = desk
        .command("run - --alg neh-fsp --backend cpu --json")
        .stdin(std::fs::File::open(desk.0.path().join("jobs.csv")).unwrap())
        .output();
    assert_eq!(essence(serde_json::from_slice(&piped.unwrap().stdout).unwrap()), expected);
}

#[test]
fn a_guessed_code_page_is_named_and_can_be_changed() {
    let desk = Desk::new().with("jobs.csv", b"job,a,b\n\xC4\xE0,1,2\n");
    assert!(desk.ends(0, "run jobs.csv --backend cpu").1.contains("windows-1252"));
    assert_eq!(
        desk.json("run jobs.csv --backend cpu --encoding windows-1251")["item_names"][0],
        "Да"
    );
}

#[test]
fn what_is_ambiguous_or_not_text_is_refused() {
    Desk::new()
        .with("a.csv", "job\ta\tb\nx\t1,250\t2\n")
        .refuses("run a.csv", &["line 2", "thousands"]);
    Desk::new()
        .with("a.csv", "job;a;b\nx;1.250;2\n")
        .refuses("run a.csv", &["line 2", "thousands"]);
    Desk::new().with("a.csv", b"1\0,\x002\0").refuses("run a.csv", &["byte-order mark"]);
    Desk::new().with("a.xlsx", b"PK\x03\x04\0\0").refuses("run a.xlsx", &["save the sheet as CSV"]);
}

#[test]
fn a_qap_from_two_named_matrices_with_spare_locations_and_a_fixed_facility() {
    let desk = Desk::new()
        .with("flow.csv", ",Kitchen,Bar\nKitchen,0,2.5\nBar,1,0\n")
        .with("distance.txt", "Cellar Hall Roof\n0 1 4\n1 0 3\n4 3 0\n")
        .with("fixed.csv", "facility,location\nBar,Roof\n");
    let run = "run --flow flow.csv --distance distance.txt --iterations 99 --backend cpu";
    assert_eq!(desk.json(run)["objective"], 3.5);
    for fix in ["Bar=Roof", "2=3", "fixed.csv"] {
        let (out, _) = desk.ends(0, &format!("{run} --fix {fix} --output best.csv"));
        assert!(out.contains("10.5") && out.contains("Kitchen: Hall"), "{out}");
        assert_eq!(desk.read("best.csv"), "facility,location\nKitchen,Hall\nBar,Roof\n");
    }
    assert_eq!(
        desk.json("eval --flow flow.csv --distance distance.txt best.csv")["objective"],
        10.5
    );
    desk.refuses(&format!("{run} --fix Bar=Cellar --init best.csv"), &["fixed location"]);
    desk.refuses(&format!("{run} --fix Pub=Roof"), &["`Pub`"]);
}

#[test]
fn degenerate_input_needs_no_search() {
    for content in [
        "0",
        "1 5 7",
        "2 0 0 0 0 0 1 1 0",
        "0 0",
        "5 0",
        "4 2\n1 1 3\n2 2 -1",
        "3 2\n0 0 0\n0 0 0 ",
    ] {
        let format = if content.ends_with(' ') { "--format shop" } else { "" };
        let result = Desk::new()
            .with("tiny", content)
            .json(&format!("run tiny --time-limit 1e6 --backend cpu {format}"));
        assert_eq!(
            (&result["stop_reason"], &result["iterations"]),
            (&"converged".into(), &0.into()),
            "{content}"
        );
    }
}

#[test]
fn a_workbook_keeps_its_merged_names_and_tenths_and_hides_its_hidden_sheets() {
    use rust_xlsxwriter::{Format, Workbook};
    let mut book = Workbook::new();
    book.add_worksheet().write_row(0, 0, [7, 7, 7]).unwrap().set_hidden(true);
    let sheet = book.add_worksheet().set_active(true);
    sheet.write_row(0, 0, ["job", "machine", "duration"]).unwrap();
    sheet.write_column(1, 1, ["saw", "drill", "saw", "drill"]).unwrap();
    for (row, job) in [(1, "a"), (3, "b")] {
        sheet.merge_range(row, 0, row + 1, 0, job, &Format::new()).unwrap();
    }
    let days = [1.5, 2.25, 0.5, 3.5].map(|seconds| seconds / 86_400.0);
    sheet.write_column_with_format(1, 2, days, &Format::new().set_num_format("mm:ss.00")).unwrap();
    let desk = Desk::new().with("jobs.xlsx", book.save_to_buffer().unwrap());
    assert_eq!(desk.json("run jobs.xlsx")["objective"], 0.5 + 3.5 + 2.25);
}

#[test]
fn what_fits_no_layout_is_not_solved_as_a_graph() {
    let records =
        r#"[{"job": "a", "times": [5, 9], "due": 22}, {"job": "b", "times": [8, 3], "due": 18}]"#;
    let desk = Desk::new().with("jobs.json", records).with("edges.csv", "source,target,weight\n");
    desk.refuses("run jobs.json", &["jobs.json", "entry 1", "list"]);
    let tagged = r#"[{"job": "a", "saw": 1, "drill": 6, "tags": ["red"]}, {"job": "b", "saw": 1, "drill": 1, "tags": []}]"#;
    assert_eq!(Desk::new().with("jobs.json", tagged).json("run jobs.json")["objective"], 8);
    desk.refuses("run edges.csv", &["edges.csv", "line 1", "no edges"]);
}

#[test]
fn blank_flows_are_none_but_blank_distances_are_missing() {
    let chart = ",a,b,c\na,,3,\nb,,,2\nc,1,,\n";
    let desk = Desk::new()
        .with("chart.csv", chart)
        .with("line.csv", ",x,y,z\nx,0,1,2\ny,1,0,1\nz,2,1,0\n");
    assert_eq!(desk.json("run --flow chart.csv --distance line.csv")["objective"], 3 + 2 + 2);
    desk.refuses("run --flow line.csv --distance chart.csv", &["chart.csv", "line 2"]);
    let desk = desk.with("gap.csv", ",x,y,z\nx,0,,2\ny,1,0,1\nz,2,1,0\n");
    desk.refuses("run --flow line.csv --distance gap.csv", &["gap.csv", "line 2", "empty"]);
}
