//! MPS files, the habits of LP writers, and the formats that are refused.

use crate::support::Desk;
use serde_json::json;

/// In the fixed format, with a space in two names.
const FIXED: &str = "\
* A comment
NAME          PLAN
OBJSENSE
    MAX
ROWS
 N  GAIN
 L  AT MOST
 E  BAND
 G  CURVE
COLUMNS
    M1        'MARKER'                 'INTORG'
    X 1       GAIN                3.   AT MOST             2.
    X 1       BAND                1.
    Y         GAIN               -1.   AT MOST             1.
    Y         BAND               -1.
    B         GAIN                2.   CURVE               1.
    M2        'MARKER'                 'INTEND'
    OVER      GAIN              -1.5   AT MOST            -1.
RHS
    RHS       AT MOST            4.5   GAIN               -7.
    RHS       BAND                2.   CURVE             -12.
RANGES
    RNG       BAND               -3.
BOUNDS
 UP BND       X 1                 5.
 LO BND       Y                  -2.
 UI BND       Y                   4.
QUADOBJ
    X 1       Y                   1.
    Y         Y                  -1.
QCMATRIX      CURVE
    X 1       Y                 -0.5
    Y         X 1               -0.5
ENDATA
";

fn best_by_formula() -> f64 {
    let points = (0..=5).flat_map(|x| (-2..=4).flat_map(move |y| (0..=1).map(move |b| [x, y, b])));
    let feasible = points.filter(|[x, y, b]| (-1..=2).contains(&(x - y)) && b - x * y >= -12);
    let gain = |[x, y, b]: [f64; 3]| {
        7.0 + 3.0 * x - y + 2.0 * b + x * y - y * y / 2.0 - 1.5 * (2.0 * x + y - 4.5).max(0.0)
    };
    feasible.map(|point| gain(point.map(f64::from))).fold(f64::MIN, f64::max)
}

#[test]
fn an_mps_file_gives_the_best_value_of_its_formula_in_either_spacing() {
    let free = FIXED
        .replace("AT MOST", "a_row_with_a_long_name")
        .replace("X 1", "x[1]")
        .replace("    ", "\t");
    let whole_matrix = free.replace("QUADOBJ\n", "QMATRIX\n Y x[1] 1\n");
    for (name, text) in [("fixed.mps", FIXED), ("free.txt", &free), ("whole.mps", &whole_matrix)] {
        let desk = Desk::new().with(name, text);
        let result = desk.json(&format!("run {name} --output best.csv --report page.html"));
        assert_eq!(
            (result["objective"].as_f64(), &result["optimal"]),
            (Some(best_by_formula()), &json!(true)),
            "{name}"
        );
        assert_eq!(result["item_names"].as_array().unwrap().len(), 3);
        let again = desk.json(&format!("eval {name} best.csv"));
        assert_eq!(
            (&again["objective"], &again["continuous"]),
            (&result["objective"], &result["continuous"])
        );
        assert!(
            desk.read("best.csv")
                .contains(&format!("OVER,{}", result["continuous"]["OVER"].as_f64().unwrap()))
        );
    }
}

#[test]
fn a_damaged_mps_file_is_refused_with_its_line() {
    for (from, to, causes) in [
        ("ENDATA\n", "", ["line 33", "cut off"]),
        ("    Y         BAND ", "    Y         BEND ", ["line 15", "`BEND` is not among the ROWS"]),
        (" UP BND", " SC BND", ["line 25", "semi-continuous"]),
        ("    RHS       BAND", "    RHS2      BAND", ["line 21", "second set"]),
        ("4.5", "4,5", ["line 20", "`4,5` is not a number"]),
        (" E  BAND", " E  GAIN", ["line 8", "declared twice"]),
        ("QUADOBJ", "SOS", ["line 29", "special ordered sets"]),
    ] {
        Desk::new().with("plan.mps", FIXED.replace(from, to)).refuses("run plan.mps", &causes);
    }
}

#[test]
fn keywords_and_marks_may_stand_in_names() {
    let model = "Maximize\n gain: 2 bin + 3 end + st\n + 4 gen\nSubject To\n at-most/5: bin + end\n + st + gen <= 5\n 2nd: end - st <= 1\nBounds\n gen <= 1\nGenerals\n bin\n end st\n gen\nEnd\n";
    let result = Desk::new().with("names.lp", model).json("run names.lp");
    assert_eq!(
        (&result["objective"], &result["item_names"]),
        (&json!(13), &json!(["bin", "end", "st", "gen"]))
    );
}

#[test]
fn a_variable_that_is_fixed_at_one_keeps_its_entry_in_a_solution() {
    let model = "min\n obj: -2 x + 5 ONE_VAR_CONSTANT\ns.t.\n c: x <= 1\nbounds\n 1 <= ONE_VAR_CONSTANT <= 1\nbinary\n x\nend\n";
    let result = Desk::new().with("model.lp", model).json("run model.lp");
    assert_eq!(
        (&result["solution"], &result["continuous"]),
        (&json!([1, 1]), &json!({"ONE_VAR_CONSTANT": 1.0}))
    );
}

#[test]
fn other_formats_for_models_are_refused_by_name() {
    for (name, text, format) in [
        ("a.lp", "/* plan */\nmax: 3 a;\ncap: a <= 4;\nint a;\n", "lp_solve"),
        ("a.txt", "* #variable= 1 #constraint= 1\nmin: +3 x1 ;\n+1 x1 >= 1 ;\n", "OPB"),
        ("a.wcnf", "h 1 2 0\n3 -1 0\n", "WCNF"),
        ("a.txt", "Variables z;\nModel m /all/;\nSolve m using mip minimizing z;\n", "GAMS"),
        ("a.txt", "g3 1 1 0\t# problem a\n 2 1 1 0 0\n", ".nl"),
    ] {
        Desk::new().with(name, text).refuses(&format!("run {name}"), &[format, "line "]);
    }
}
