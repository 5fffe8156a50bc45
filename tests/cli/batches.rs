//! Stacks and several files.

use crate::support::{Desk, npy, numbers};
use serde_json::Value;

fn results(lines: &str) -> Vec<(String, f64)> {
    let result = |line| {
        let json: Value = serde_json::from_str(line).unwrap();
        (json["instance"].as_str().unwrap().into(), json["objective"].as_f64().unwrap())
    };
    lines.lines().map(result).collect()
}

/// Each pays 9 for taking both variables.
const STACK: [f64; 12] = [-1., 9., 0., -2., -3., 9., 0., -2., 1., 9., 0., 1.];

#[test]
fn a_stack_gives_a_line_for_each_matrix_and_an_index_chooses_one() {
    let desk = Desk::new().with("q.npy", npy(&[3, 2, 2], &STACK));
    let expected =
        [("q[0]", -2.0), ("q[1]", -3.0), ("q[2]", 0.0)].map(|(name, value)| (name.into(), value));
    assert_eq!(results(&desk.ends(0, "run q.npy").0), expected);
    assert_eq!(desk.ends(0, "run q.npy --output all.jsonl").0, "");
    assert_eq!(results(&desk.read("all.jsonl")), expected);
    assert_eq!(results(&desk.ends(0, "run q.npy --maximize").0)[2].1, 11.0);
    assert_eq!(desk.json("run q.npy --index 2")["objective"], -3);
    desk.refuses("run q.npy --output all.csv", &["a line of JSON for each"]);
    desk.refuses("run q.npy --report all.html", &["--report is for one instance"]);
}

#[test]
fn a_bad_matrix_is_named_by_its_index() {
    let mut stack = STACK;
    stack[9] = f64::NAN;
    Desk::new().with("q.npy", npy(&[3, 2, 2], &stack)).refuses("run q.npy", &["q.npy[2]"]);
}

#[test]
fn stacks_of_qaps_equal_their_single_runs() {
    let entries = numbers(3 * 2 * 25, 1, 9, 1);
    let side =
        |side: usize| Vec::from_iter(entries.chunks(25).skip(side).step_by(2).flatten().copied());
    let desk = Desk::new()
        .with("pairs.npy", npy(&[3, 2, 5, 5], &entries))
        .with("flow.npy", npy(&[3, 5, 5], &side(0)))
        .with("distance.npy", npy(&[3, 5, 5], &side(1)));
    let proved = [1, 2, 3].map(|index| desk.json(&format!("run pairs.npy --index {index}")));
    for words in ["run pairs.npy --seed 1", "run --flow flow.npy --distance distance.npy --seed 1"]
    {
        let found: Vec<_> = results(&desk.ends(0, words).0).into_iter().map(|it| it.1).collect();
        assert_eq!(found, proved.each_ref().map(|json| json["objective"].as_f64().unwrap()));
    }
}

#[test]
fn several_files_may_be_of_any_kinds() {
    let desk = Desk::new().with("q.npy", npy(&[3, 2, 2], &STACK));
    let found = results(&desk.ends(0, "run qap12 q.npy ta001 --seed 1 --iterations 3000").0);
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.1)), [224_416., -2., -3., 0., 1278.]);
    desk.refuses("run q.npy missing.dat", &["missing.dat"]);
}
