//! What a result says of itself: the verdict, the proof, and the methods.

use crate::support::Desk;

fn model(rows: &str) -> Desk {
    Desk::new().with(
        "m.lp",
        format!("Maximize\n obj: x + y + z\nSubject To\n{rows}\nBinary\n x y z\nEnd\n"),
    )
}

#[test]
fn the_text_says_what_converged_means() {
    let says = |desk: Desk, status, words, facts: &[&str]| {
        let (out, _) = desk.ends(status, words);
        assert!(facts.iter().all(|fact| out.contains(fact)), "{out}");
    };
    says(model("c: x + y <= 1"), 0, "run m.lp", &["optimal     yes", "converged: proved optimal"]);
    says(model("c: 2 x + 2 y = 1"), 3, "run m.lp", &["the problem is infeasible", "violated    c"]);
    says(
        model("c: 2 x + 2 y = 1"),
        3,
        "run m.lp --without exact,dives,core",
        &["no solution within all constraints was found"],
    );
    says(
        Desk::new(),
        0,
        "run qap15 --alg hc-qap --starts 1",
        &["not proved", "nothing left to try"],
    );
}

#[test]
fn run_and_eval_take_the_tolerance() {
    let desk = model("c: 0.6667 x + 0.6667 y + 0.6667 z <= 2").with("all", "1 1 1");
    assert_eq!(desk.json("run m.lp")["objective"], 2);
    assert_eq!(desk.json("run m.lp --tolerance 1e-4")["objective"], 3);
    assert_eq!(desk.json("eval m.lp all")["feasible"], false);
    assert_eq!(desk.json("eval m.lp all --tolerance 1e-4")["feasible"], true);
    desk.refuses("run m.lp --tolerance -1", &["tolerance"]);
}

#[test]
fn no_row_of_an_lp_file_is_lost_or_run_into_the_next() {
    assert_eq!(
        model("\\* open\n a: x + y <= 1\n\\* closed *\\ z <= 0").json("run m.lp")["objective"],
        2
    );
    assert_eq!(model("a: 1 <= x + y\n + z <= 2").json("run m.lp")["objective"], 2);
    model("2 >= x + y\n - z >= 0").refuses("run m.lp", &["m.lp", "line 5", "line 4"]);
    model("a: x <= 1 - y\n - z >= 0").refuses("run m.lp", &["m.lp", "line 4", "right side"]);
    model("a: 1 <= x + y >= 0").refuses("run m.lp", &["m.lp", "line 4", "both sides"]);
}

#[test]
fn the_result_credits_its_methods_and_leaves_out_those_named() {
    let names = |result: &serde_json::Value| -> Vec<String> {
        let methods = result["methods"].as_array().unwrap().iter();
        methods.map(|method| method["name"].as_str().unwrap().into()).collect()
    };
    let (desk, run) = (Desk::new(), "run ta021 --iterations 300 --seed 1");
    let result = desk.json(run);
    assert_eq!(names(&result), ["beam", "iterated-greedy"]);
    assert_eq!(result["methods"][0]["backend"], "cpu");
    assert!(
        result["methods"][0]["improvements"].as_u64() > Some(0)
            && result["methods"][0]["seconds"].as_f64() > Some(0.0)
    );
    assert_eq!(names(&desk.json(&format!("{run} --without beam"))), ["iterated-greedy"]);
    assert_eq!(names(&desk.json(&format!("{run} --alg ig-fsp"))), ["ig-fsp"]);
    assert!(desk.ends(0, &format!("{run} --verbose --report r.html")).1.contains("improvements"));
    assert!(desk.read("r.html").contains("<td>iterated-greedy</td>"));
    assert!(
        desk.ends(0, &format!("{run} --without beam,iterated-greedy,memetic"))
            .1
            .contains("starting point")
    );
    desk.refuses(&format!("{run} --without beams"), &["`beams`", "iterated-greedy"]);
}

#[test]
fn a_schedule_too_long_for_a_sheet_is_refused_before_the_search() {
    let desk = Desk::new()
        .with("shop.txt", format!("16384 64\n{}", ("7 ".repeat(64) + "\n").repeat(16384)));
    desk.refuses("run shop.txt --time-limit 1000 --output plan.xlsx", &["1048576 rows", ".csv"]);
}
