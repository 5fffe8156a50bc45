//! Nothing is lost: inputs and logs stay whole, bombs are refused, and old results still open.

use crate::support::Desk;
use std::io::Write;

const JOBS: &str = "job,a,b\nx,1,2\ny,3,4\n";

/// Runs the program in a shell, which calls it `$0`.
fn shell(desk: &Desk, script: &str) -> (Option<i32>, String) {
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_host")])
        .current_dir(desk.0.path())
        .output()
        .unwrap();
    (output.status.code(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
}

#[test]
fn no_output_replaces_an_input_or_a_log() {
    let desk = Desk::new().with("jobs.csv", JOBS).with("fix.csv", "1,2\n").with("log", "earlier\n");
    desk.refuses("run qap4 --fix fix.csv --output fix.csv", &["overwrite"]);
    desk.refuses("run jobs.csv --output ./x --report x", &["different"]);
    assert_eq!(shell(&desk, "$0 run - --output jobs.csv < jobs.csv").0, Some(2));
    assert_eq!(shell(&desk, "$0 run jobs.csv --output /dev/stdout >> log").0, Some(0));
    assert!(desk.read("log").starts_with("earlier\n2 8\n") && desk.read("jobs.csv") == JOBS);
    assert_eq!(desk.ends(0, "run jobs.csv --output -").0, "2 8\n1 2\n");
    assert!(!desk.0.path().join("-").exists());
}

#[test]
fn what_would_exhaust_the_memory_is_refused() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    member.write_all("1 1\n".repeat(1 << 20).as_bytes()).unwrap();
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, 1).unwrap().write(1_000_000, 16_000, 1).unwrap();
    let desk = Desk::new()
        .with("bomb.gz", member.finish().unwrap().repeat(1000))
        .with("corners.xlsx", book.save_to_buffer().unwrap())
        .with("header", "50000000 1\n1 2 1\n")
        .with("line", "1,".repeat(25_000_000));
    for source in ["qap20000", "bomb.gz", "corners.xlsx", "header", "line"] {
        let (status, said) =
            shell(&desk, &format!("ulimit -v 800000; $0 run {source} --backend cpu --threads 1"));
        assert!(status == Some(2) && said.contains("memory"), "{source}: {said}");
    }
    assert_eq!(
        Desk::new().with("marks", "\u{FEFF}".repeat(1_000_000) + JOBS).json("run marks")["objective"],
        8
    );
}

#[test]
fn stored_results_open_and_a_new_one_has_all_their_fields() {
    let (first, second) = (["json", "csv", "sln"], ["json", "csv", "sln", "xlsx"]);
    for (release, forms, instance, name) in [
        ("version-1", &first[..], "qap12", "qap"),
        ("version-1", &first, "graph.csv", "cut"),
        ("version-1", &first, "spins.coo", "ising"),
        ("version-1", &first, "jobs.csv", "shop"),
        ("release-9eefd02", &second, "picnic.lp", "model"),
        ("release-9eefd02", &second, "orders.csv --objective tardiness", "late"),
        ("release-f77cc0d", &second, "qap12", "qap"),
        ("release-f77cc0d", &second, "graph.csv", "cut"),
        ("release-f77cc0d", &second, "picnic.lp", "model"),
        ("release-f77cc0d", &second, "ta001 --no-wait", "shop"),
        ("release-f77cc0d", &second, "orders.csv --objective tardiness", "late"),
    ] {
        let fixtures = &format!("{}/tests/fixtures/{release}", env!("CARGO_MANIFEST_DIR"));
        let stored: serde_json::Value = serde_json::from_str(
            &std::fs::read_to_string(format!("{fixtures}/{name}.json")).unwrap(),
        )
        .unwrap();
        let outcome: warpsearch::Outcome = serde_json::from_value(serde_json::Value::Object(
            stored
                .as_object()
                .unwrap()
                .iter()
                .filter(|(key, value)| {
                    ![
                        "problem",
                        "instance",
                        "sense",
                        "criterion",
                        "rule",
                        "item_names",
                        "place_names",
                    ]
                    .contains(&key.as_str())
                        && !key.contains("gap")
                        && !value.is_null()
                })
                .map(|(key, value)| (key.clone(), value.clone()))
                .collect(),
        ))
        .unwrap();
        assert!(outcome.feasible && outcome.optimal == (stored["optimal"] == true));
        assert_eq!(outcome.methods.len(), stored["methods"].as_array().map_or(0, Vec::len));
        let mut again =
            Desk::new().command(&format!("run {instance} --iterations 50 --keep 2 --json"));
        let again = again.current_dir(fixtures).output().unwrap();
        let again: serde_json::Value = serde_json::from_slice(&again.stdout).unwrap();
        for (field, value) in stored.as_object().unwrap().iter().filter(|it| !it.1.is_null()) {
            let is_alike = std::mem::discriminant(value) == std::mem::discriminant(&again[field]);
            assert!(is_alike, "{release}, {name}: `{field}` is now {}", again[field]);
        }
        for form in forms {
            let output = Desk::new()
                .command(&format!("eval {instance} {name}.{form} --json"))
                .current_dir(fixtures)
                .output()
                .unwrap();
            let read: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(
                (&read["objective"], &read["solution"]),
                (&stored["objective"], &stored["solution"]),
                "{name}.{form}"
            );
        }
    }
}
