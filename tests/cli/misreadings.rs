//! Tables that could pass for something else.

use crate::support::Desk;

/// By Johnson's rule, their makespan is 36.
const JOBS: [&str; 5] = ["a,5,9", "b,8,3", "c,2,6", "d,7,7", "e,4,9"];

fn with_column(heading: &str, cells: &str) -> Desk {
    let rows: String =
        JOBS.iter().zip(cells.split(' ')).map(|(job, cell)| format!("{job},{cell}\n")).collect();
    Desk::new().with("jobs.csv", format!("job,cut,weld,{heading}\n{rows}"))
}

fn notes(result: &serde_json::Value) -> String {
    result["notes"].to_string()
}

#[test]
fn counts_categories_ids_and_dates_are_no_machines() {
    for (heading, cells) in [
        ("batch size", "10 20 10 50 20"),
        ("paint type", "1 2 1 3 2"),
        ("PO number", "17 4 88 23 9"),
        ("Auftragsnr", "17 4 88 23 9"),
        ("Beleg", "47112 47131 47109 47260 47188"),
        ("Stichtag", "46083 46085 46083 46090 46086"),
        ("earliest start", "0 0 0 0 0"),
        ("promised", "40 30 20 50 60"),
    ] {
        let result = with_column(heading, cells).json("run jobs.csv");
        assert_eq!(result["objective"], 36, "{heading}");
        assert!(notes(&result).contains(heading), "{heading}: {result}");
    }
    assert_eq!(with_column("earliest start", "9 9 9 9 9").json("run jobs.csv")["objective"], 45);
    let numbered = "Beleg,cut,weld\n8812,5,9\n1043,8,3\n5527,2,6\n3001,7,7\n9174,4,9\n";
    let result = Desk::new().with("jobs.csv", numbered).json("run jobs.csv");
    assert_eq!((&result["objective"], &result["item_names"][1]), (&36.into(), &"1043".into()));
}

#[test]
fn a_doubtful_machine_gets_a_note_and_a_plain_one_none() {
    for (heading, cells, is_doubtful) in [
        ("Sorte", "1 2 1 1 2", true),
        ("oven", "3600 3900 3600 3700 3650", true),
        ("type of steel", "4 7 5 9 6", true),
        ("finish", "4 7 5 9 6", false),
        ("cut to size", "4 7 5 9 6", true),
        ("paint", "4 7 5 9 6", false),
    ] {
        let result = with_column(heading, cells).json("run jobs.csv");
        assert_eq!(result["place_names"][2], heading);
        assert_eq!(notes(&result).contains("although"), is_doubtful, "{heading}");
    }
}

#[test]
fn times_in_several_units_are_converted_and_bare_ones_beside_them_refused() {
    let makespan =
        |table: &str| Desk::new().with("jobs.csv", table).json("run jobs.csv")["objective"].clone();
    assert_eq!(makespan("job,cut,weld\na,90 min,2 h\n"), 210);
    assert_eq!(makespan("job,cut,weld (h)\na,1:30,2\n"), 210);
    assert_eq!(makespan("job,cut,weld\na,1h 30min,PT2H\n"), 210);
    assert_eq!(makespan("job,cut (mm:ss),weld (s)\na,1:30,120\n"), 210);
    assert_eq!(makespan("job,cut\na,1h 30min\nb,2 Stunden\n"), 210);
    Desk::new()
        .with("jobs.csv", "job,cut,weld\na,1:30,2:00\nb,0:30,2\n")
        .refuses("run jobs.csv", &["line 3", "unit"]);
    let desk = Desk::new()
        .with("jobs.csv", "job,cut (min)\na,10\nb,20\n")
        .with("setups.csv", "from,to,cut (h)\na,b,1\nb,a,2\n");
    assert_eq!(desk.json("run jobs.csv --setups setups.csv")["objective"], 90);
}

#[test]
fn a_failed_formula_is_refused_by_its_line() {
    for (heading, cells) in
        [("paint", "#REF! #REF! #REF! #REF! #REF!"), ("due", "#N/A 30 20 50 60")]
    {
        with_column(heading, cells)
            .refuses("run jobs.csv --objective tardiness", &["line 2", "formula"]);
    }
    let edges = Desk::new().with("edges.csv", "from,to,weight\na,b,1\nb,#N/A,2\n");
    edges.refuses("run edges.csv", &["line 3", "formula"]);
}

#[test]
fn two_columns_of_text_need_evidence_to_be_a_graph() {
    for table in [
        "Auftrag,Dauer\nTisch,12 Minütchen\nStuhl,7 Minütchen\n",
        "job,colour\na,red\nb,blue\nc,red\n",
    ] {
        Desk::new().with("sheet.csv", table).refuses("run sheet.csv", &["sheet.csv", "line"]);
    }
    let result = Desk::new().with("pairs.txt", "ann bob\ncat dan\n").json("run pairs.txt");
    assert!(result["objective"] == 2 && notes(&result).contains("no graph"));
    assert!(
        Desk::new().with("path.txt", "ann bob\nbob cat\n").json("run path.txt")["notes"].is_null()
    );
}

#[test]
fn a_pivot_table_gives_the_answer_of_its_list() {
    let desk = Desk::new()
        .with("line.csv", ",p,q,r,s\np,0,1,2,3\nq,1,0,1,2\nr,2,1,0,1\ns,3,2,1,0\n")
        .with("half.csv", "from,q,r,s\np,1,2,3\nq,,1,2\nr,,,1\n");
    for (list, pivot) in [
        ("a,b,5\na,d,9\nb,c,2\nc,d,4", "from,b,c,d\na,5,,9\nb,,2,\nc,,,4\n"),
        (
            "a,b,5\na,c,3\na,d,9\nb,d,4",
            "Row Labels,b,c,d,Grand Total\na,5,3,9,17\nb,0,0,4,4\nGrand Total,5,3,13,21\n",
        ),
        ("a,b,5\nb,a,1\nd,a,7\nd,c,2\nb,c,6", ",a,b,c\na,,5,\nb,1,,6\nd,7,,2\n"),
        (
            "1,2,5\n1,4,9\n2,3,2\n3,4,4",
            "from,2,3,4,All\n1,5,,9,14\n2,,2,,2\n3,,,4,4\nAll,5,2,13,20\n",
        ),
    ] {
        std::fs::write(desk.0.path().join("list.csv"), format!("from,to,flow\n{list}\n")).unwrap();
        std::fs::write(desk.0.path().join("pivot.csv"), pivot).unwrap();
        let expected = desk.json("run --flow list.csv --distance line.csv");
        let result = desk.json("run --flow pivot.csv --distance half.csv");
        assert_eq!(
            (&result["objective"], &result["size"]),
            (&expected["objective"], &4.into()),
            "{pivot}"
        );
        assert!(notes(&result).contains("pivot.csv is taken as a pivot table"), "{result}");
    }
    let desk = desk.with("slip.csv", "from,b,c,d\na,about 5,,9\nb,,2,\nc,,,4\n");
    desk.refuses("run --flow slip.csv --distance line.csv", &["line 2", "about 5"]);
    let desk = desk.with("cut-off.csv", ",a,b,c\na,0,5,3\nb,1,0,6\n");
    desk.refuses("run --flow cut-off.csv --distance line.csv", &["square"]);
}

#[test]
fn names_may_be_separators_or_the_headings_of_a_list() {
    for names in [
        [",", ";", "\""],
        ["|", "#", "."],
        ["Lee, A", "Ng; B", "Oz,"],
        ["a;x", "b;y", "c;z"],
        ["u", "v", "w"],
    ] {
        let [a, b, c] = names;
        let desk = Desk::new().with(
            "keys.tsv",
            format!("\t{a}\t{b}\t{c}\n{a}\t0\t1\t2\n{b}\t1\t0\t4\n{c}\t2\t4\t0\n"),
        );
        let files = "--flow keys.tsv --distance keys.tsv";
        let result = desk.json(&format!("run {files} --output plan.csv"));
        assert_eq!(
            (&result["item_names"], &result["objective"]),
            (&names.to_vec().into(), &24.into())
        );
        assert_eq!(desk.json(&format!("eval {files} plan.csv"))["objective"], 24);
    }
}

#[test]
fn a_qaplib_file_may_have_a_bound_of_zero_beside_its_size() {
    for n in [2, 3, 4] {
        let matrix: String =
            (0..n).map(|row| vec![(row + 1).to_string(); n].join(" ") + "\n").collect();
        let result = Desk::new()
            .with("small.txt", format!("{n} 0 99\n{matrix}\n{matrix}"))
            .json("run small.txt");
        assert_eq!((&result["problem"], &result["size"]), (&"qap".into(), &n.into()));
    }
}

#[test]
fn a_unit_may_stand_after_a_heading_below_it_or_in_a_column() {
    for (table, is_doubtful) in [
        ("job,cut (min/piece),weld (h/piece)\na,90,2\n", false),
        ("job,cut（min）,weld（h）\na,90,2\n", false),
        ("job,cut_min,weld_h\na,90,2\n", true),
        ("job,cut,weld\n,min,h\na,90,2\nb,0,0\n", false),
        ("job,cut,weld\n-,(min),[h]\na,90,2\nb,0,0\n", false),
        ("job,cut (ms),weld (s)\na,90,0.12\n", false),
        ("job,cut,unit\na,90,min\nb,2,h\n", false),
        ("job,cut (min),weld\na,90,120\n", true),
        ("job,line_c,line_d\na,90,120\n", false),
        ("job,cut (kg),weld (kg)\na,90,120\n", false),
        ("job,cut (min),weld (h),weight (kg),length (m),rate (pcs/h)\na,90,2,7,8,9\n", true),
    ] {
        let (out, err) = Desk::new().with("jobs.csv", table).ends(0, "run jobs.csv");
        assert!(out.contains("objective   210\n"), "{table}: {out}");
        assert_eq!(err.contains("note:"), is_doubtful, "{table}: {err}");
    }
}

#[test]
fn a_rising_first_column_is_an_id_if_it_dwarfs_the_times_and_else_doubtful() {
    let run = |ids: [u32; 5]| {
        let rows: String =
            JOBS.iter().zip(ids).map(|(job, id)| format!("{id}{}\n", &job[1..])).collect();
        Desk::new().with("jobs.csv", format!("WO,cut,weld\n{rows}")).json("run jobs.csv")
    };
    for ids in [[231, 245, 260, 302, 317], [4100, 4200, 4300, 4400, 4500]] {
        assert_eq!(run(ids)["objective"], 36);
    }
    assert!(notes(&run([3, 5, 8, 9, 12])).contains("rise like ids"));
}

#[test]
fn a_long_table_may_name_each_job_in_its_first_row_alone() {
    let table = "job,machine,time,due\n101,cut,5,20\n,weld,9,\n102,cut,8,10\n,weld,3,\n";
    let result = Desk::new().with("jobs.csv", table).json("run jobs.csv --objective tardiness");
    assert_eq!((&result["size"], &result["objective"]), (&2.into(), &3.into()));
}

#[test]
fn a_merged_due_date_holds_for_each_row_and_a_merged_time_for_none() {
    use rust_xlsxwriter::{Format, Workbook};
    let merging = |column: u16| {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["job", "cut", "due"]).unwrap();
        sheet.write_column(1, 0, ["a", "b"]).unwrap();
        sheet.write_row_matrix(1, 1, [[4, 4], [4, 4]]).unwrap();
        sheet.merge_range(1, column, 2, column, "", &Format::new()).unwrap();
        sheet.write(1, column, 4).unwrap();
        Desk::new().with("jobs.xlsx", book.save_to_buffer().unwrap())
    };
    assert_eq!(merging(2).json("run jobs.xlsx --objective tardiness")["objective"], 4);
    merging(1).refuses("run jobs.xlsx", &["line 3", "empty"]);
}

#[test]
fn a_header_alone_and_nested_records_are_refused_by_their_cause() {
    Desk::new().with("jobs.csv", "job,cut,weld\n").refuses("run jobs.csv", &["line 1", "no rows"]);
    let desk = Desk::new().with("flow.csv", "from,to,trips\n").with("line.csv", "0,1\n1,0\n");
    desk.refuses("run --flow flow.csv --distance line.csv", &["flow.csv", "no rows"]);
    let nested = r#"[{"job": "a", "pack": 1, "times": {"cut": 5, "weld": 3}}]"#;
    Desk::new().with("jobs.json", nested).refuses("run jobs.json", &["entry 1", "record"]);
}

#[test]
fn an_empty_last_heading_does_not_shift_the_others() {
    let desk = Desk::new()
        .with("jobs.csv", "job,cut,due,\na,5,90,rush\nb,8,70,later\n")
        .with("line.csv", "z,y,x,\n4,1,0,x\n3,0,1,y\n0,3,4,z\n")
        .with("flow.csv", "from,to,trips\na,b,1\nb,c,1\n");
    assert_eq!(desk.json("run jobs.csv")["objective"], 13);
    assert_eq!(desk.json("run --flow flow.csv --distance line.csv")["objective"], 4);
}
