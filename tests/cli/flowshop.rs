use crate::support::Desk;

/// Three jobs on two machines. The one best order, 2 3 1, ends at 11.
const SHOPS: [(&str, &str); 10] = [
    ("machines", "3 2\n5 1 3\n2 4 4\n"),
    ("jobs", "3 2\n5 2\n1 4\n3 4\n"),
    ("pairs", "3 2\n0 5 1 2\n0 1 1 4\n0 3 1 4\n"),
    (
        "taillard",
        "number of jobs, number of machines, initial seed :\n3 2 123456 11 10\nprocessing times :\n5 1 3\n2 4 4\n",
    ),
    ("bare.csv", "5,2\n1,4\n3,4\n"),
    ("header.csv", "saw,drill\n5,2\n1,4\n3,4\n"),
    ("numbered.csv", "job,1,2\n7,5,2\n8,1,4\n9,3,4\n"),
    ("remarks.csv", "saw,job,drill,remark\n5,a,2,late\n1,b,4,ok\n3,c,4,ok\n"),
    ("both.csv", "id,name,saw,drill\n7,a,5,2\n8,b,1,4\n9,c,3,4\n"),
    ("turned.csv", "machine,a,b,c\nsaw,5,1,3\ndrill,2,4,4\n"),
];

#[test]
fn every_layout_gives_the_same_shop() {
    for (name, content) in SHOPS {
        let result = Desk::new()
            .with(name, content)
            .json(&format!("run {name} --alg neh-fsp --backend cpu"));
        assert_eq!(
            (&result["objective"], &result["solution"]),
            (&11.into(), &serde_json::json!([1, 2, 0])),
            "{name}"
        );
    }
}

#[test]
fn a_square_shop_says_what_its_rows_were_taken_for() {
    let desk = Desk::new().with("square", "2 2\n7 9\n3 0\n").with("order", "1 2");
    let (out, err) = desk.ends(0, "eval square order");
    assert!(out.contains(" 16") && err.contains("--rows jobs"), "{out}{err}");
    assert_eq!(desk.json("eval square order --rows jobs --objective flowtime")["objective"], 32);
}

#[test]
fn an_instance_is_chosen_by_index_or_name() {
    let desk = Desk::new().with("two", "Prose.\n+++\ninstance one\n+++\nA 1x2 shop\n1 2\n0 3 1 4\n+++\ninstance two\n+++\nAnother\n1 2\n0 5 1 0.5\n+++ END +++\n");
    for (flag, makespan) in [("", 7.0), ("--index 2", 5.5), ("--name TWO", 5.5)] {
        assert_eq!(desk.json(&format!("run two --backend cpu {flag}"))["objective"], makespan);
    }
    desk.refuses("run two --index 3", &["holds 2"]);
}

#[test]
fn the_schedule_has_the_users_names_as_text_and_can_be_read_back() {
    let desk = Desk::new().with("jobs.csv", "job,saw,drill\n=cmd(),5,2\n\"a, b\",1,4\n#3,3,4\n");
    desk.ends(0, "run jobs.csv --backend cpu --output schedule.csv");
    let expected = "job,machine,start,end\n\"a, b\",saw,0,1\n\"a, b\",drill,1,5\n#3,saw,1,4\n#3,drill,5,9\n'=cmd(),saw,4,9\n'=cmd(),drill,9,11\n";
    assert_eq!(desk.read("schedule.csv"), expected);
    assert_eq!(desk.json("eval jobs.csv schedule.csv")["solution"], serde_json::json!([1, 2, 0]));
}

#[test]
fn bad_files_are_refused_with_their_line_and_cause() {
    for (name, content, causes) in [
        ("shop", "5 4\n1 2 3 4 5\n1 2 3 4 5\n", ["line 3", "promises 4"]),
        ("shop", "5 2\n1 2 3 4 5\n1 2 x 4 5\n", ["line 3", "not a number"]),
        ("a.csv", "job,a,b\nx,1,2\ny,1\nz,1,2\n", ["line 3", "2 cells"]),
        ("a.csv", "job,a,b\nx,1,2\ny,,2\nz,1,2\n", ["line 3", "empty"]),
        ("a.csv", "job,a,b\nx,1,2\ny,-1,2\nz,1,2\nw,1,1\n", ["line 3", "negative"]),
        ("a.csv", "1,2,3\n4,5,6\n7,8,9\n", ["could be", "--problem"]),
    ] {
        Desk::new().with(name, content).refuses(&format!("run {name}"), &causes);
    }
    Desk::new().refuses("run ta001 --maximize", &["minimised"]);
}

#[test]
fn a_size_line_may_have_the_machines_first() {
    let desk = Desk::new().with("shop", "2 4\n5 1 3 9\n2 4 4 0\n");
    assert!(desk.ends(0, "run shop").1.contains("--rows machines"));
    assert_eq!(desk.json("run shop --rows machines")["size"], 4);
}
