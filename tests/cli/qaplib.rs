use crate::support::{Desk, benchmarks};

#[test_with::env(WARPSEARCH_BENCHMARKS)]
#[test]
fn every_qaplib_file_is_read_and_every_solution_costs_what_it_should() {
    let folder = benchmarks();
    let inverse = ["esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"];
    let zero_based = ["tai40a", "dre15", "dre30", "dre56", "dre90"];
    let (desk, table) =
        (Desk::new(), std::fs::read_to_string(folder.join("best-known.csv")).unwrap());
    let rows: Vec<Vec<&str>> = table
        .lines()
        .filter(|row| row.starts_with("qap,"))
        .map(|row| row.split(',').collect())
        .collect();
    assert_eq!(rows.len(), 146);
    for row in rows {
        let (file, name, best) = (folder.join(row[1]), row[3], row[5].parse::<i64>().unwrap());
        let solution = file.with_file_name(format!("{name}.sln"));
        if !solution.exists() {
            let result = desk
                .json(&format!("run {} --alg hc-qap --iterations 5 --backend cpu", file.display()));
            assert!(result["objective"].as_i64().unwrap() >= best);
            continue;
        }
        let result = desk.json(&format!("eval {} {}", file.display(), solution.display()));
        assert_eq!(
            result["objective"],
            if name == "tai100a" { 21_052_466 } else { best },
            "{name}"
        );
        let notes = result["notes"].to_string();
        assert_eq!(notes.contains("inverse"), inverse.contains(&name), "{name}");
        assert_eq!(notes.contains("0-based"), zero_based.contains(&name), "{name}");
        assert_eq!(notes.contains("wrong cost"), name == "kra32", "{name}");
    }
}

#[test]
fn bad_files_are_refused_with_their_line_and_cause() {
    for (content, causes) in [
        ("2\n0 1\n1 0\n0 5\n5\n", ["line 5", "promises 8"]),
        ("2\n0 1\n1 x\n0 5\n5 0\n", ["line 3", "`x` is not a number"]),
        ("2\n0 1\n1 0\n0 nan\n5 0\n", ["line 4", "not a finite number"]),
        ("2\n0 1\n1 0\n0 5\n5 0\n7\n", ["line 6", "more than"]),
        ("19000\n0 1 2 3 4\n", ["line 2", "promises 722000000"]),
        ("99999999999\n0 1 2 3 4\n", ["line 1", "limit"]),
        ("-2\n0 1\n", ["line 1", "whole number"]),
        ("", ["line 1", "no data"]),
    ] {
        Desk::new()
            .with("bad.dat", content)
            .refuses("run bad.dat", &["bad.dat", causes[0], causes[1]]);
    }
}

#[test]
fn a_generated_file_is_the_built_in_instance() {
    let desk = Desk::new();
    desk.ends(0, "generate qap9 --output nine.dat");
    let [file, name] = ["nine.dat", "qap9"].map(|source| {
        desk.json(&format!("run {source} --alg ts-qap --iterations 9 --seed 3 --backend cpu"))
    });
    assert_eq!((&file["objective"], &file["solution"]), (&name["objective"], &name["solution"]));
    desk.refuses("generate tai20a", &["not a built-in instance"]);
}
