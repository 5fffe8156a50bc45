//! Job shops from tables and files, with calendars and plans. Each value is worked out by hand.

use crate::support::Desk;

const ROUTES: &str =
    "job,step,machine,duration\nA,1,Saw,3\nA,2,Mill,4\nA,2,Lathe,6\nB,1,Mill,5\nB,2,Saw,2\n";
const PLAN: &str =
    "job,step,machine,start,end\nA,1,Saw,0,3\nB,1,Mill,0,5\nA,2,Mill,5,9\nB,2,Saw,5,7\n";
const HOURS: &str = "job,step,machine,minutes\nA,1,Saw,300\nA,2,Oven,60\n";
/// A Friday.
const START: &str = "--start 2026-03-06T13:00";

#[test]
fn a_long_table_is_read_however_it_is_headed_and_sorted() {
    for table in [
        ROUTES,
        &format!("{ROUTES}Total,8,,20\n"),
        "Duration;Work Centre;OP_NO;Order No\n2;Saw;20;B\n6;Lathe;20;A\n5;Mill;10;B\n4;Mill;20;A\n3;Saw;10;A\n",
        "product,order,operation,resource,run time\nx,A,OP20,Mill,4\nx,A,OP20,Lathe,6\nx,A,OP10,Saw,3\ny,B,OP10,Mill,5\ny,B,OP20,Saw,2\n",
        "job,operation,machine,time\nA,cut,Saw,3\nA,turn,Mill,4\nA,turn,Lathe,6\nB,turn,Mill,5\nB,cut,Saw,2\n",
        "job,step,machine,qty,set-up,min/pc\nA,1,Saw,2,1,1\nA,2,Mill,2,,2\nA,2,Lathe,2,5,0.5\nB,1,Mill,10,2,0.3\nB,2,Saw,10,1,0.1\n",
    ] {
        let result = Desk::new().with("shop.csv", table).json("run shop.csv");
        assert_eq!(
            (&result["problem"], &result["objective"], &result["optimal"]),
            (&"jobshop".into(), &9.into(), &true.into()),
            "{table}"
        );
        assert_eq!(result["plan"].as_array().unwrap().len(), 4);
    }
    let desk = Desk::new()
        .with("shop.csv", ROUTES.replace("job,step,machine,duration", "was,wann,wo,wie"));
    assert_eq!(desk.json("run shop.csv --columns was,wo,wie --step wann")["objective"], 9);
    let slip = Desk::new().with("shop.csv", ROUTES.replace("1,Mill", "1,mill"));
    assert!(slip.ends(0, "run shop.csv").1.contains("`Mill` and `mill` are taken as different"));
    desk.refuses("run shop.csv --step wann", &["--columns"]);
    for (row, cause) in
        [("A,2,Mill,1", "twice"), ("A,,Mill,1", "`step` is empty"), ("A,3,Mill,-1", "negative")]
    {
        Desk::new()
            .with("shop.csv", format!("{ROUTES}{row}\n"))
            .refuses("run shop.csv", &["shop.csv", "line 7", cause]);
    }
}

#[test]
fn the_benchmarks_formats_are_told_apart() {
    for (name, content, makespan) in [
        ("pairs.txt", "2 2\n0 3 1 4\n1 5 0 2\n", 9),
        ("from-one.txt", "2 2\n1 3 2 4\n2 5 1 2\n", 9),
        ("ragged.txt", "3 4\n0 3 1 4 -1 -1\n1 5 0 2 2 1 -1 -1\n3 1 -1 -1\n", 9),
        (
            "taillard.txt",
            "Nb of jobs, Nb of Machines, Time seed\n2 2 7\nTimes\n3 4\n5 2\nMachines\n1 2\n2 1\n",
            9,
        ),
        ("shop.fjs", "2 3 1.25\n2 1 1 3 2 2 7 3 6\n2 1 2 5 1 1 2\n", 9),
        ("fjs.txt", "2 3\n2 1 1 3 2 2 7 3 6\n2 1 2 5 1 1 2\n", 9),
        ("steps.txt", "2\n3\n2 2\n3 0 0\n0 7 6\n0 5 0\n2 0 0\n", 9),
        ("stages.txt", "3\n2\n1 2\n1 5\n1 5\n1 5\n", 11),
    ] {
        let result = Desk::new().with(name, content).json(&format!("run {name}"));
        assert_eq!(
            (&result["problem"], &result["objective"]),
            (&"jobshop".into(), &makespan.into()),
            "{name}"
        );
    }
    for (content, cause) in [
        ("2 3\n2 1 1 3 2 2 7\n2 1 2 5 1 1 2\n", "line 2: step 2"),
        ("2 3\n1 1 9 3\n2 1 2 5 1 1 2\n", "line 2: 9 is none of the 3 machines"),
        ("3 3\n1 1 1 3\n2 1 2 5 1 1 2\n", "ends after 2 jobs"),
    ] {
        Desk::new().with("shop.fjs", content).refuses("run shop.fjs", &[cause]);
    }
}

#[test]
fn a_flow_shop_keeps_its_meaning_until_an_option_widens_it() {
    // In one order it takes 14. If B overtakes A before the third machine, 12.
    let desk = Desk::new().with("jobs.csv", "job,M1,M2,M3,M4\nA,1,4,4,1\nB,4,1,1,4\n");
    for (flags, kind, makespan) in [
        ("", "flowshop", 14),
        ("--free-order", "jobshop", 12),
        ("--start 5", "jobshop", 19),
        ("--machines M3=2,m4=2", "jobshop", 11),
    ] {
        let result = desk.json(&format!("run jobs.csv {flags}"));
        assert_eq!(
            (&result["problem"], &result["objective"]),
            (&kind.into(), &makespan.into()),
            "{flags}"
        );
    }
    desk.ends(0, "run jobs.csv --free-order -o free.csv");
    assert_eq!(desk.json("eval jobs.csv free.csv --free-order")["feasible"], true);
    assert_eq!(desk.json("eval jobs.csv free.csv")["feasible"], false);
    desk.refuses("run jobs.csv --machines M9=2", &["`M9` is no machine", "`M1`"]);
    desk.refuses("run jobs.csv --machines M1=0", &["1 or more"]);
    desk.refuses("run jobs.csv --free-order --blocking", &["--blocking", "--free-order"]);
}

#[test]
fn orders_are_joined_to_their_routings() {
    let desk = Desk::new()
        .with("orders.csv", "Order,Product,Qty,Due (h)\n1,pin,30,1\n2,cap,10,2\n")
        .with("routings.csv", "product,step,machine,setup (min),time (min/pc)\npin,1,Saw,10,2\ncap,1,Saw,0,1\ncap,2,Mill,5,5\n")
        .with("setups.csv", "from,to,time\npin,cap,7\ncap,pin,0\n");
    // The pins end after 70 minutes, and the caps after 70 + 10 + 55. The other way round, after 80 and 65.
    let run = "run orders.csv --routings routings.csv --objective tardiness";
    assert_eq!(desk.json(run)["objective"], 20);
    assert_eq!(
        desk.json("run orders.csv --routings routings.csv --setups setups.csv")["objective"],
        80
    );
    desk.with("orders.csv", "Order,Product\n1,pin\n2,nut\n")
        .refuses(run, &["line 3", "`nut` has no routing"]);
}

#[test]
fn work_pauses_outside_the_shifts() {
    for (calendar, end) in [
        ("machine,days,from,to\n*,Mon-Fri,08:00,16:00\n", "2026-03-09 11:00"),
        ("machine,days,from,to\nsaw,Mon-Fri,08:00,16:00\n", "2026-03-09 11:00"),
        ("machine,days,from,to\n*,Mon-Fri,08:00,16:00\nOven,Tue,22:00,06:00\n", "2026-03-10 23:00"),
        ("from,to,break\n08:00,16:00,14:00-14:20\n", "2026-03-07 11:20"),
        (
            "machine,days,from,to,type\n*,Mon-Fri,8,16,work\n*,,09:00,09:30,break\n",
            "2026-03-09 11:30",
        ),
        (
            "machine,days,from,to\n*,Mon-Fri,08:00,16:00\n*,2026-03-09..2026-03-17,,\n",
            "2026-03-18 11:00",
        ),
        (
            "machine,days,from,to\n*,Mon-Fri,08:00,16:00\nSaw,2026-03-07,06:00,12:00\n",
            "2026-03-09 09:00",
        ),
    ] {
        let desk = Desk::new().with("shop.csv", HOURS).with("shifts.csv", calendar);
        let flags = format!("--calendar shifts.csv {START}");
        desk.ends(0, &format!("run shop.csv {flags} -o plan.csv --report page.html"));
        assert!(
            desk.read("plan.csv").trim_end().ends_with(end),
            "{calendar}{}",
            desk.read("plan.csv")
        );
        assert!(desk.read("page.html").contains("class=\"closed\""));
        assert_eq!(desk.json(&format!("eval shop.csv plan.csv {flags}"))["feasible"], true);
    }
    for (row, cause) in [
        ("Saw,Mun,08:00,16:00", "names no days"),
        ("Saw,Mon,8h00x,16:00", "no time of day"),
        ("Saw,daily,,", "closed all week"),
    ] {
        let desk = Desk::new()
            .with("shop.csv", HOURS)
            .with("shifts.csv", format!("machine,days,from,to\n{row}\n"));
        desk.refuses(
            &format!("run shop.csv --calendar shifts.csv {START}"),
            &["shifts.csv", "line 2", cause],
        );
        desk.refuses("run shop.csv --calendar shifts.csv", &["--start"]);
    }
}

#[test]
fn eval_judges_a_plan_by_its_own_times() {
    let eval = |from: &str, to: &str| {
        Desk::new().with("shop.csv", ROUTES).with("plan.csv", PLAN.replace(from, to))
    };
    for (from, to) in [("job,", "Week 9,,,,\njob,"), ("A,2,", "A,2.0,")] {
        assert_eq!(eval(from, to).json("eval shop.csv plan.csv")["objective"], 9);
    }
    let late = eval("5,9", "7,11").json("eval shop.csv plan.csv");
    assert!(
        late["objective"] == 11
            && late["feasible"] == true
            && late["notes"].to_string().contains("cost 9")
    );
    for (from, to, fault) in [
        ("5,9", "4,8", "machine is busy"),
        ("5,9", "5,8", "less working time"),
        ("5,7", "4,6", "step before it"),
        ("0,3", "-1,2", "released"),
    ] {
        let result = eval(from, to).json("eval shop.csv plan.csv");
        assert!(
            result["feasible"] == false && result["violated"].to_string().contains(fault),
            "{result}"
        );
    }
    for (from, to, cause) in [
        ("B,2,Saw,5,7\n", "", "no row for step 2 of `B`"),
        ("B,2,Saw", "B,2,Mill", "line 5"),
        ("B,2", "C,2", "`C`"),
    ] {
        eval(from, to).refuses("eval shop.csv plan.csv", &[cause]);
    }
    for output in ["out.csv", "out.json", "out.xlsx", "out.txt"] {
        let desk = Desk::new().with("shop.csv", ROUTES.replace("\nB", "\n=B"));
        desk.ends(0, &format!("run shop.csv -o {output}"));
        let result = desk.json(&format!("eval shop.csv {output}"));
        assert!(result["objective"] == 9 && result["feasible"] == true, "{output}");
    }
}

#[test]
fn a_new_plan_leaves_begun_work_where_it_is() {
    // B is gone, and C is new. A has begun on the slow lathe, and holds it until 9.
    let today = "job,step,machine,duration\nA,1,Saw,3\nA,2,Mill,4\nA,2,Lathe,6\nC,1,Lathe,1\n";
    let desk = Desk::new()
        .with("today.csv", today)
        .with("old.csv", PLAN.replace("A,2,Mill,5,9", "A,2,Lathe,3,9"));
    for (start, makespan) in [("", 7), ("--start 3", 7), ("--start 4", 10)] {
        assert_eq!(
            desk.json(&format!("run today.csv --init old.csv {start} -o new.csv"))["objective"],
            makespan
        );
        assert_eq!(desk.json(&format!("eval today.csv new.csv {start}"))["feasible"], true);
    }
    assert!(desk.read("new.csv").contains("A,2,Lathe,3,9\nC,1,Lathe,9,10"));

    // The rush order would go first, but the saw is busy until 09:00, and no job overtakes.
    let desk = Desk::new()
        .with("jobs.csv", "job,Saw (h),Paint (h)\nA,3,1\nRUSH,1,5\n")
        .with("old.csv", "job,machine,start,end\nA,Saw (h),2026-03-02 06:00,2026-03-02 09:00\nA,Paint (h),2026-03-02 09:00,2026-03-02 10:00\n");
    for (start, kind, makespan) in [("06:00", "flowshop", 7), ("08:00", "jobshop", 7)] {
        let result = desk
            .json(&format!("run jobs.csv --init old.csv --start 2026-03-02T{start} -o new.csv"));
        assert_eq!((&result["problem"], &result["objective"]), (&kind.into(), &makespan.into()));
    }
    assert!(desk.read("new.csv").contains("A,1,Saw (h),2026-03-02 06:00,2026-03-02 09:00"));
    assert_eq!(desk.json("eval jobs.csv new.csv --start 2026-03-02T08:00")["objective"], 7);
}
