//! Shops with rules, set-ups and calendars. Each value is worked out by hand.

use crate::support::Desk;

const JOBS: &str = "job,product,saw,drill\na,red,1,6\nb,blue,1,1\nc,red,5,1\n";

fn desk() -> Desk {
    Desk::new().with("jobs.csv", JOBS).with("order", "1 2 3")
}

#[test]
fn a_blocked_job_holds_its_machine_and_the_schedule_says_so() {
    // With buffers c is sawn from 2 to 7. Without, b holds the saw until 7.
    for (rule, makespan) in [("", 9), ("--blocking", 13), ("--no-wait", 13)] {
        assert_eq!(desk().json(&format!("eval jobs.csv order {rule}"))["objective"], makespan);
    }
    let desk = Desk::new().with("two.csv", "job,saw,drill,release\na,1,6,0\nb,1,1,1\n");
    let result = desk.json("run two.csv --blocking --output plan.csv --report page.html");
    assert_eq!((&result["objective"], &result["rule"]), (&8.into(), &"blocking".into()));
    let plan = desk.read("plan.csv");
    assert!(plan.lines().next().unwrap().contains("blocked"), "{plan}");
    assert!(
        plan.lines().any(|line| line.starts_with("b,saw,") && line.ends_with(",1,2,5")),
        "{plan}"
    );
    assert!(desk.read("page.html").contains("class=\"blocked\""));
    desk.refuses("run two.csv --blocking --no-wait", &["--blocking", "--no-wait"]);
}

#[test]
fn set_ups_are_read_as_plants_keep_them() {
    let tables = [
        // b is sawn from 3 to 4 and drilled from 9 to 10, and c from 7 to 12 and from 13 to 14.
        (",red,blue\nred,0,2\nblue,3,0\n", 14),
        ("from,to,time\nred,blue,2\nblue,red,3\n", 14),
        ("from,to,saw,drill\na,b,2,0\nb,c,3,0\n", 13),
        ("from,to,drill,saw\na,b,2,0\nb,c,3,0\n", 14),
        (",red,blue\nstart,10,0\nred,0,2\nblue,3,0\n", 24),
    ];
    for (table, makespan) in tables {
        let result =
            desk().with("setups.csv", table).json("eval jobs.csv order --setups setups.csv");
        assert_eq!(result["objective"], makespan, "{table}");
    }
    let desk = desk().with("diagonal.csv", ",a,b,c\na,4,0,0\nb,0,0,0\nc,0,0,0\n");
    assert!(
        desk.ends(0, "eval jobs.csv order --setups diagonal.csv")
            .1
            .contains("from a job to itself")
    );
    let desk = desk.with("stranger.csv", "from,to,saw,lathe\na,b,2,0\n");
    desk.refuses("eval jobs.csv order --setups stranger.csv", &["stranger.csv", "line 1", "lathe"]);
}

#[test]
fn dates_count_from_the_start_and_the_schedule_is_in_dates() {
    let table = |due: &str| format!("job,saw (h),drill (min),due\na,2,30,{due}\nb,1,60,\n");
    let desk = Desk::new()
        .with("iso.csv", table("2026-03-02 08:00"))
        .with("doubt.csv", table("02/03/2026 08:00"));
    let result =
        desk.json("run iso.csv --objective tardiness --start 2026-03-02T06:00 --output plan.csv");
    assert_eq!(result["solution"], serde_json::json!([0, 1]));
    assert_eq!(result["objective"], 30, "in minutes, the finest unit");
    assert!(desk.read("plan.csv").contains("2026-03-02 08:30"), "{}", desk.read("plan.csv"));
    let serial = Desk::new().with("serial.csv", table("46083.5"));
    assert!(serial.ends(0, "run serial.csv --start 2026-03-02").1.contains("spreadsheet's dates"));
    desk.refuses("run iso.csv --objective tardiness", &["iso.csv", "--start"]);
    desk.refuses(
        "run doubt.csv --objective tardiness --start 2026-03-02",
        &["line 2", "day", "month"],
    );
}

#[test]
fn weights_count_in_the_flowtime_only_when_asked_for() {
    let desk = Desk::new().with("jobs.csv", "job,saw,weight\na,1,1\nb,2,10\n").with("order", "1 2");
    assert_eq!(
        desk.json("eval jobs.csv order --objective flowtime --weights weight")["objective"],
        31
    );
    assert_eq!(desk.json("eval jobs.csv order --objective flowtime")["objective"], 4);
    assert!(desk.ends(0, "eval jobs.csv order --objective flowtime").1.contains("--weights"));
}

#[test]
fn the_layouts_of_the_literature_are_one_instance_each() {
    let (times, dates) = ("2 2\n0 1 1 6\n0 1 1 1\n", "Reldue\n-1 5 -1 2\n3 4 -1 3\n");
    let files = [
        (format!("{times}{dates}"), 2 * 2 + 3 * 4),
        (format!("{times}{dates}LB 8\n"), 2 * 2 + 3 * 4),
        (format!("{times}SSD\nM0\n0 9\n0 0\nM1\n0 1\n0 0\n{dates}"), 2 * 2 + 3 * 8),
        ("2\n3\n5 4\n1 6 0\n1 1 0\n".into(), 2 + 4),
    ];
    for (file, tardiness) in files {
        let desk = Desk::new().with("shop", &file).with("order", "1 2");
        assert_eq!(
            desk.json("eval shop order --objective tardiness")["objective"],
            tardiness,
            "{file}"
        );
    }
    let hybrid = Desk::new().with("shop", "3\n2\n2 3\n1 6\n1 1\n5 1\n");
    hybrid.refuses("run shop --problem flowshop", &["line 3", "hybrid"]);
}

#[test]
fn a_shift_calendar_is_refused_by_name() {
    let shifts = "machine,shift start,shift end\nsaw,06:00,14:00\ndrill,06:00,22:00\n";
    Desk::new().with("shifts.csv", shifts).refuses("run shifts.csv", &["line 2", "--calendar"]);
}
