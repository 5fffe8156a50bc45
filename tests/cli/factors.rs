//! Files of polynomials, cost tables and graphs to colour. Each value is worked out by hand.

use crate::support::Desk;

const TERMS: &str = "3 4\n5\n-2 1 2 3\n1.5 1\n1 2 2\n";
const WHEEL: &str = "c a wheel\np edge 6 10\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\ne 6 1\ne 6 2\ne 6 3\ne 6 4\ne 6 5\n";
/// The first two must differ, the first's value 0 costs 4, its value 1 costs 1, and (1, 0, 0) costs 7.
const TABLES: &str = "tiny 3 3 4 10\n2 2 3\n2 0 1 0 2\n0 0 10\n1 1 99999999999999999999\n1 0 1 1\n0 4\n3 0 1 2 0 1\n1 0 0 7\n1 2 2 1\n0 0\n";

#[test]
fn a_polynomial_says_what_its_variables_are() {
    for (comment, flags, value) in [
        ("# minimise; binary 0/1\n", "", 5.0),
        ("# minimise; spins -1/+1\n", "", 2.5),
        ("# Maximize, binary\n", "", 7.5),
        ("", "--problem ising --maximize", 9.5),
    ] {
        let desk = Desk::new().with("terms.poly", format!("{comment}{TERMS}"));
        let result = desk.json(&format!("run terms.poly {flags} -o best.csv --report page.html"));
        assert!(
            result["objective"].as_f64() == Some(value) && result["optimal"] == true,
            "{result}"
        );
        assert_eq!(
            desk.json(&format!("eval terms.poly best.csv {flags}"))["objective"],
            result["objective"]
        );
    }
    Desk::new().with("terms.poly", TERMS).refuses("run terms.poly", &["line 1", "`spins`"]);
    for (from, to, causes) in [
        ("2 2\n", "2 4\n", ["line 6", "1 to 3"]),
        ("3 4", "3 5", ["line 6", "promises 5"]),
        ("1.5", "x", ["line 5", "number"]),
    ] {
        Desk::new()
            .with("t.poly", format!("# spins\n{}", TERMS.replace(from, to)))
            .refuses("run t.poly", &causes);
    }
}

#[test]
fn cost_tables_keep_what_they_forbid_and_their_upper_bound() {
    let desk = Desk::new().with("tiny.wcsp", TABLES).with("same.txt", "1 1 0\n");
    for flags in ["", "--without exact"] {
        assert_eq!(desk.json(&format!("run tiny.wcsp {flags}"))["objective"], 3);
    }
    assert_eq!(desk.json("eval tiny.wcsp same.txt")["feasible"], false);
    let desk = desk.with("tiny.wcsp", TABLES.replace("4 10", "4 3"));
    assert!(desk.ends(3, "run tiny.wcsp --json").0.contains("\"proved_infeasible\":true"));
    desk.ends(3, "run tiny.wcsp --without exact");
    for (from, to, causes) in [
        ("1 0 0 7", "1 0 3 7", ["line 9", "below 3"]),
        ("2 2 3\n", "2 -2 3\n", ["line 2", "not read"]),
        ("3 3 4", "3 3 5", ["line 11", "ends before"]),
        ("3 3 4", "3 3 3", ["line 10", "follows the 3"]),
    ] {
        Desk::new().with("tiny.wcsp", TABLES.replace(from, to)).refuses("run tiny.wcsp", &causes);
    }
}

#[test]
fn a_graph_in_any_format_can_be_coloured() {
    let desk = Desk::new()
        .with("wheel.col", WHEEL)
        .with("friends.csv", "from,to,weight\nann,bob,-2\nbob,cy,3\nann,cy,1\n");
    for (words, kind, value) in [
        ("wheel.col", "colouring", 4),
        ("wheel.col --colours 3", "network", 1),
        ("wheel.col --problem maxcut", "maxcut", 7),
        ("friends.csv --colours 2", "network", -2),
        ("friends.csv --problem colouring", "colouring", 3),
    ] {
        let result = desk.json(&format!("run {words} -o best.csv"));
        assert!(
            result["problem"] == kind && result["objective"] == value && result["optimal"] == true,
            "{result}"
        );
        assert_eq!(desk.json(&format!("eval {words} best.csv"))["objective"], value);
    }
    assert_eq!(desk.json("run wheel.col --without exact --target 4")["stop_reason"], "target");
    desk.refuses("run wheel.col --colours 0", &["1 or more"]);
    desk.refuses("run qap12 --colours 3", &["--colours"]);
}

#[test_with::env(WARPSEARCH_HARD)]
#[test]
fn the_published_optima_are_reached() {
    let folder = crate::support::folder("WARPSEARCH_HARD").join("polynomials");
    for (file, value) in [("autocorr_bern40-10.poly", -8248), ("labs40.poly", 108)] {
        let desk = Desk::new().with(file, std::fs::read(folder.join(file)).unwrap());
        let result =
            desk.json(&format!("run {file} --seed 1 --iterations 3000000 --target {value}"));
        assert_eq!(result["objective"], value);
    }
}
