//! Constraints, dates, set-ups and several answers, from files.

use crate::support::Desk;
use serde_json::json;

const MODEL: &str = "\\ A comment\nMaximize\n profit: 3 x + 2 y[1,2] - n + [ 4 x * n - 2 n ^ 2 ] / 2 + 7\nSubject To\n room: 2 x + y[1,2]\n + n <= 3\n -1 <= x - y[1,2] <= 0\nBounds\n -2 <= n <= 5\nBinaries\n x y[1,2]\nGeneral\n n\nEnd\n";

#[test]
fn an_lp_file_gives_the_best_values_of_brute_force() {
    let points = (0..32)
        .map(|at| (at & 1, at >> 1 & 1, (at >> 2) - 2))
        .filter(|(x, y, n)| 2 * x + y + n <= 3 && x <= y);
    let mut values: Vec<i32> =
        points.map(|(x, y, n)| 3 * x + 2 * y - n + 2 * x * n - n * n + 7).collect();
    values.sort_by(|a, b| b.cmp(a));
    let desk = Desk::new().with("model.lp", MODEL).with("bad", "1 0 5\n");
    let result = desk.json("run model.lp --keep 6 --output best.csv --report page.html");
    assert_eq!(
        result["solutions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|found| found["objective"].clone())
            .collect::<Vec<_>>(),
        values[..6]
    );
    assert_eq!(
        (&result["item_names"], &result["feasible"]),
        (&json!(["x", "y[1,2]", "n"]), &json!(true))
    );
    assert_eq!(desk.json("eval model.lp best.csv")["objective"], values[0]);
    assert_eq!(desk.json("eval model.lp bad")["violated"], json!(["room", "c2"]));
}

#[test]
fn an_infeasible_model_names_its_rows_and_has_its_own_status() {
    let desk = Desk::new().with("model.lp", MODEL.replace("<= 3", "<= -3"));
    let result: serde_json::Value =
        serde_json::from_str(&desk.ends(3, "run model.lp --json").0).unwrap();
    assert_eq!((&result["feasible"], &result["violated"]), (&json!(false), &json!(["room"])));
}

#[test]
fn what_an_lp_file_cannot_have_is_refused_by_name() {
    for (from, to, causes) in [
        ("General\n n\n", "", ["line 3", "`n` is continuous"]),
        ("+ n <= 3", "+ n <= 3 -> x = 1", ["line 5", "`room` is an indicator"]),
        ("End\n", "", ["line 13", "cut off"]),
        ("End\n", "SOS\n s: S1:: x:1\nEnd\n", ["line 15", "special ordered sets"]),
    ] {
        Desk::new().with("model.lp", MODEL.replace(from, to)).refuses("run model.lp", &causes);
    }
}

#[test]
fn dates_and_set_ups_show_in_the_schedule() {
    let desk = Desk::new()
        .with("jobs.csv", "job,saw,paint,release,due,weight\na,2,3,1,6,5\nb,4,1,0,5,2\n")
        .with("list.csv", "machine,from,to,minutes\npaint,a,b,4\nsaw,b,a,1\n")
        .with("matrices.txt", "0 0\n1 0\n\n0 4\n0 0\n");
    for setups in ["list.csv", "matrices.txt"] {
        let result = desk.json(&format!("run jobs.csv --objective tardiness --setups {setups} --output plan.csv --report plan.html"));
        assert_eq!(
            (&result["objective"], result.get("lower_bound")),
            (&json!(12), Some(&json!(12)))
        );
        assert_eq!(
            desk.read("plan.csv"),
            "job,machine,start,end,setup,tardiness\na,saw,1,3,0,0\na,paint,3,6,0,0\nb,saw,3,7,0,0\nb,paint,10,11,4,6\n"
        );
        assert!(
            ["b is late by 6", "set-up for b: 4"]
                .iter()
                .all(|text| desk.read("plan.html").contains(text))
        );
    }
}

#[test_with::env(WARPSEARCH_HARD)]
#[test]
fn the_improved_orders_have_the_values_that_they_claim() {
    let rows = include_str!("../../instances/improved.csv")
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect::<Vec<_>>());
    assert_eq!(rows.clone().count(), 49);
    let hard = crate::support::folder("WARPSEARCH_HARD");
    for row in rows {
        let [source, objective, listed, value, _, _, order] = row[..] else { panic!("{row:?}") };
        let source = hard.join(source).display().to_string();
        let found = Desk::new()
            .with("order", order)
            .json(&format!("eval {source} order --objective {objective}"));
        assert!(
            found["objective"] == value.parse::<u64>().unwrap()
                && value.parse::<u64>().unwrap() < listed.parse().unwrap(),
            "{source}"
        );
    }
}
