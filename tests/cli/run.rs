use crate::support::{Desk, signal};
use std::process::Stdio;

#[test]
fn json_has_the_documented_fields() {
    let result =
        Desk::new().json("run --alg sa-qap --iterations 1e4 --starts 3 --seed 5 --backend cpu");
    let expected = serde_json::json!({
        "format_version": 1, "problem": "qap", "instance": "tai50a", "size": 50, "sense": "min",
        "algorithm": "sa-qap", "backend": "cpu", "seed": 5, "starts": 3, "iterations": 30000,
        "stop_reason": "iterations", "best_known": 4938796.0,
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(&result[field], value, "{field}");
    }
    assert!(result["seconds"].as_f64().unwrap() >= result["seconds_to_best"].as_f64().unwrap());
    assert_eq!(
        result["history"].as_array().unwrap().last().unwrap()["objective"],
        result["objective"]
    );
    assert!(result["solution"].as_array().unwrap().contains(&0.into()));
}

#[test]
fn the_default_instance_shows_its_gap() {
    let (out, _) = Desk::new().ends(0, "run --alg sa-qap --iterations 100 --backend cpu");
    assert!(
        out.contains("tai50a (qap, size 50, minimize)") && out.contains("4938796 (gap "),
        "{out}"
    );
}

#[test]
fn an_output_file_evaluates_to_the_result_and_restarts_the_search() {
    let desk = Desk::new();
    for file in ["best.sln", "best.json"] {
        let first = desk.json(&format!(
            "run qap20 --alg ts-qap --iterations 500 --backend cpu --output {file}"
        ));
        assert_eq!(desk.json(&format!("eval qap20 {file}"))["objective"], first["objective"]);
        let second = desk.json(&format!(
            "run qap20 --alg sa-qap --iterations 5 --backend cpu --init {file} --output {file}"
        ));
        assert!(second["objective"].as_i64() <= first["objective"].as_i64());
    }
}

#[test]
fn bad_usage_is_refused_before_the_search() {
    let desk = Desk::new().with("twice.sln", "1 2 2").with("two.dat", "2 0 1 1 0 0 1 1 0");
    desk.refuses("run --time-limit 1e6 --output missing/best.sln", &["cannot write"]);
    desk.refuses("run two.dat --output two.dat", &["overwrite"]);
    desk.refuses("run qap3 --init twice.sln", &["twice.sln", "repeats"]);
    desk.refuses("run nothing.dat", &["no such file"]);
    desk.refuses("run --time-limit -1", &["time limit"]);
    desk.refuses("run --starts 0", &["starts"]);
    desk.refuses("run --threads 0", &["threads"]);
}

#[cfg(unix)]
#[test]
fn a_signal_prints_and_saves_the_best_so_far() {
    for name in ["INT", "TERM"] {
        let desk = Desk::new();
        let mut command = desk.command(
            "run qap40 --alg ts-qap --time-limit 600 --backend cpu --json --output best.sln",
        );
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        // The file appears while the run goes on, which also shows that the handler is in place.
        let saved = (0..3000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            desk.0.path().join("best.sln").exists()
        });
        signal(&child, name);
        let output = child.wait_with_output().unwrap();
        let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(
            saved && output.status.code() == Some(130) && result["stop_reason"] == "interrupted"
        );
        assert_eq!(desk.json("eval qap40 best.sln")["objective"], result["objective"]);
    }
}

#[test]
fn the_sample_instances_solve_as_they_should() {
    let desk = Desk::new()
        .with("qap12.dat", include_str!("../../instances/qap12.dat"))
        .with("ta001.txt", include_str!("../../instances/ta001.txt"))
        .with("workshop.csv", include_str!("../../instances/workshop.csv"));
    let run = |source| desk.json(&format!("run {source} --iterations 500 --seed 1 --backend cpu"));
    for (file, name) in [("qap12.dat", "qap12"), ("ta001.txt", "ta001")] {
        assert_eq!(run(file)["solution"], run(name)["solution"], "{file}");
    }
    assert_eq!(run("workshop.csv")["item_names"][0], "table");
}
