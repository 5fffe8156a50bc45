//! Numbers are left out, or get a role on weak evidence, only with a note that names the way to change it.

use crate::support::Desk;

/// By Johnson's rule, their makespan is 36.
const ROWS: &str = "a,5,9\nb,8,3\nc,2,6\nd,7,7\ne,4,9\n";

/// The objective, and the notes.
fn solved(content: &str, flags: &str) -> (f64, String) {
    let result = Desk::new().with("input", content).json(&format!("run input {flags}"));
    (result["objective"].as_f64().unwrap(), result["notes"].to_string())
}

#[track_caller]
fn assert_reads(content: &str, flags: &str, objective: f64, noted: &[&str]) {
    let (found, notes) = solved(content, flags);
    assert_eq!(found, objective, "{content}{notes}");
    assert!(noted.iter().all(|words| notes.contains(words)), "{content}{notes}");
}

#[test]
fn a_name_that_may_be_a_stage_or_a_job_is_one_unless_the_values_say_otherwise() {
    assert_reads("job,Plan,Code,Test\nx,4,20,3\n", "", 27.0, &["`Code` is taken as a machine"]);
    assert_reads("job,Plan,Test,Code\nx,1,3,20\n", "", 4.0, &["`Code` is not taken", "--columns"]);
    assert_reads(&format!("job,cut,weld\n{ROWS}Max,0,9\n"), "", 43.0, &[]);
    assert_reads(&format!("job,cut,weld\n{ROWS}Min,2,3\nMax,8,9\n"), "", 36.0, &["--totals no"]);
    assert_reads("job,cut\na,1\nTotal,7\n", "", 1.0, &["--totals no"]);
    assert_reads("job,cut\na,1\nTotal,7\n", "--totals no", 8.0, &[]);
}

#[test]
fn dates_are_read_with_zones_as_digits_and_under_their_symbols() {
    let table =
        |first: &str, second: &str| format!("job,cut (h),release\na,1,{first}\nb,1,{second}\n");
    // The clocks go forward in that night, so only five hours pass.
    let summer = table("2026-03-29T00:00+01:00", "2026-03-29 06:00:00+0200");
    assert_reads(&summer, "--start 2026-03-29T00:00", 6.0, &["+01:00", "--start"]);
    assert_reads(&summer, "--start 2026-03-28T22:00Z", 7.0, &[]);
    assert_reads(&table("20260329", "20260330"), "--start 2026-03-29", 25.0, &[]);
    assert_reads(&table("202603290600", "202603290930"), "--start 2026-03-29T06:00", 4.5, &[]);
    assert_reads(&table("20260329", "20260330"), "", 2.0, &["calendar dates", "--start"]);
    assert_reads(&table("46110", "46111"), "", 46_112.0, &["if they are dates"]);
    assert_reads(&table("Monday", "Friday"), "", 2.0, &["no release dates that can be read"]);
    let named_zone = table("2026-03-29 06:00 CET", "2026-03-29 07:00 CET");
    Desk::new()
        .with("input", named_zone)
        .refuses("run input --start 2026-03-29", &["line 2", "zone"]);
    assert_reads(
        "job,plan,release,test\nx,1,2,3\n",
        "",
        6.0,
        &["`release` is taken as", "--columns"],
    );
    for header in ["j,p_j,r_j,d_j,w_j", "job,p,r,d,w"] {
        let table = format!("{header}\nx,4,3,5,10\ny,1,0,9,1\n");
        assert_reads(&table, "--objective tardiness --problem flowshop", 20.0, &[]);
    }
    let ranked = "job,cut,due,priority\nx,4,4,1\ny,4,4,3\n";
    assert_reads(ranked, "--objective tardiness", 4.0, &["more urgent", "--weights"]);
}

#[test]
fn machines_that_are_sorted_as_text_go_by_their_numbers() {
    let wide = "job,M1,M10,M2\na,1,9,1\nb,1,1,9\n";
    let in_order = solved("job,M1,M2,M10\na,1,1,9\nb,1,9,1\n", "").0;
    assert_reads(wide, "", in_order, &["--columns"]);
    let long = "job,machine,time\na,M1,1\na,M10,9\na,M2,1\nb,M1,1\nb,M10,1\nb,M2,9\n";
    for (content, flags, order) in [(long, "", "M2"), (wide, "--columns M1,M10,M2", "M10")] {
        let result = Desk::new().with("input", content).json(&format!("run input {flags}"));
        assert_eq!(result["place_names"][1], order);
    }
}

#[test]
fn a_long_table_may_have_ids_and_columns_to_drop() {
    let rows = ROWS.lines().zip(0..).flat_map(|(row, at)| {
        let cells: Vec<&str> = row.split(',').collect();
        [2, 1]
            .map(|step| format!("{},{},{step},{},{at},3\n", cells[0], 10 * at + step, cells[step]))
    });
    let table = format!("job,op_id,op_seq,time,release,pallets\n{}", rows.collect::<String>());
    assert_reads(&table, "--drop release", 36.0, &["`pallets`", "--columns"]);
    assert!(solved(&table, "").0 > 36.0);
}

#[test]
fn what_stands_beside_or_below_a_table_is_no_part_of_it() {
    let noted = "job,cut,weld\na,5,9,,shift,480\nb,8,3\nc,2,6,,ask Ann\nd,7,7\ne,4,9\n";
    assert_reads(noted, "", 36.0, &["`shift` stands beside the table"]);
    assert_reads(
        &format!(
            "job,tools,cut,weld\n{}",
            ROWS.lines().map(|row| row.replacen(',', ",T1;T2,", 1) + "\n").collect::<String>()
        ),
        "",
        36.0,
        &[],
    );
    for twins in [
        "job,cut,weld,,job,cut,weld\na,1,2,,c,5,6\nb,3,4,,d,7,8\n",
        "0,1,2,,0,4,5\n1,0,3,,4,0,6\n2,3,0,,5,6,0\n",
    ] {
        Desk::new().with("input", twins).refuses("run input", &["line 1", "two tables"]);
    }
    let remarked =
        format!("job,cut,weld\n{}All times in minutes\n", ROWS.replace("8,3", "8,3,rush"));
    assert_reads(&remarked, "", 36.0, &["line 3: `rush` is taken as a remark"]);
    assert_reads("job,cut,weld,tools\na,5,9,1;2;3\nb,8,3,4;5;6\n", "", 17.0, &["`tools`"]);
    let stacked = "job,cut,weld\na,1,2\njob,cut,weld\nb,3,4\n";
    Desk::new().with("input", stacked).refuses("run input", &["line 3", "second table"]);
    assert_reads("shop,job,cut\n1,a,4\n1,b,3\n2,a,5\n", "", 12.0, &["names recur", "`shop`"]);
    let two = "3 2\n1 2\n3 4\n5 6\n2 2\n7 7\n7 7\n";
    assert_reads(two, "", 15.0, &["--index"]);
    assert_reads(two, "--index 2", 21.0, &[]);
}

#[test]
fn ratings_floors_and_mistyped_families_do_not_pass_in_silence() {
    let desk = Desk::new()
        .with("ratings.csv", "from,to,closeness\nsaw,paint,A\nsaw,office,X\n")
        .with("flows.csv", "from,to,flow\nsaw,paint,1\n")
        .with("rooms.csv", "room,x,y,floor\np,0,0,0\nq,0,0,4\nr,0,9,0\n")
        .with("jobs.csv", "job,family,cut\na,Oak,1\nb,Ash,1\n")
        .with("setups.csv", "from,to,time\nOak,Ash,5\nAsh,Oka,5\nOka,Oak,0\n");
    desk.refuses("run --flow ratings.csv --distance rooms.csv", &["line 2", "ratings", "--drop"]);
    let layout =
        |flags: &str| desk.json(&format!("run --flow flows.csv --distance rooms.csv {flags}"));
    assert!(
        layout("")["notes"]
            .to_string()
            .contains("`floor` is no part of the distances (change with --axes)")
    );
    assert_eq!(
        (&layout("")["objective"], &layout("--axes x,y,floor")["objective"]),
        (&0.into(), &4.0.into())
    );
    assert!(desk.json("run jobs.csv --setups setups.csv")["notes"].to_string().contains("`Oka`"));
}

#[test]
fn json_objects_and_numbers_on_one_line_are_read() {
    for (content, flags, objective) in [
        (r#"{"Q": [[-1, 2], [0, -3]], "offset": 0.5}"#, "--problem qubo", -2.5),
        (r#"{"Q": {"(0, 0)": -1, "(0, 1)": 2, "(1, 1)": -3}}"#, "--problem qubo", -3.0),
        (
            r#"{"linear": {"a": -1, "b": -3}, "quadratic": {"a,b": 2}, "offset": 1}"#,
            "--problem qubo",
            -2.0,
        ),
        (r#"{"a": {"a": -1, "b": 2}, "b": {"b": -3}}"#, "--problem qubo", -3.0),
        (r#"{"Q": [[-1, 2], [0, -3]], "h": [1, 1]}"#, "--problem qubo --sheet Q", -3.0),
        (r#"{"a": {"cut": 5, "weld": 9}, "b": {"weld": 3, "cut": 8}}"#, "", 17.0),
        (
            r#"{"job": {"0": "a", "1": "b"}, "cut": {"0": 5, "1": 8}, "weld": {"0": 9, "1": 3}}"#,
            "",
            17.0,
        ),
        (r#"{"job": ["a", "b"], "cut": [5, 8], "weld": [9, 3]}"#, "", 17.0),
        (
            r#"{"columns": ["cut", "weld"], "index": ["a", "b"], "data": [[5, 9], [8, 3]]}"#,
            "",
            17.0,
        ),
        ("-1 2 0 -3", "--problem qubo", -3.0),
        ("3 2 1 2 5 2 3 4", "--problem maxcut", 9.0),
        ("5 2 5 8 2 7 4 9 3 6 7 9", "--problem flowshop", 36.0),
        ("5 2\n5 9 8 3 2 6 7 7 4 9", "--problem flowshop --rows jobs", 36.0),
    ] {
        assert_reads(content, flags, objective, &[]);
    }
    assert_reads(
        r#"{"Q": [[-1, 2], [0, -3]], "scale": 9}"#,
        "--problem qubo",
        -3.0,
        &["`scale` of 9"],
    );
    let desk = Desk::new().with("two.json", r#"{"F": [[0, 2], [0, 0]], "D": [[0, 3], [3, 0]]}"#);
    desk.refuses("run two.json", &["`F`, `D`", "--sheet"]);
    let words = "run --flow two.json --sheet F --distance two.json --distance-sheet D";
    assert_eq!(desk.json(words)["objective"], 6);
}

#[test]
fn our_own_workbook_opens_when_a_name_holds_a_line_break() {
    let desk = Desk::new().with("jobs.csv", "job,\"cut\nfast\",weld\n\"a\nb\",5,9\nc,8,3\n");
    desk.ends(0, "run jobs.csv --output plan.xlsx");
    assert_eq!(desk.json("eval jobs.csv plan.xlsx")["objective"], 17);
}
