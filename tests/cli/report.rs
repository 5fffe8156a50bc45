use crate::support::Desk;
use std::process::Command;

const HOSTILE: &str = "<img src=x onerror=alert(1)>&amp;";

/// The page as a browser has parsed it.
fn rendered(desk: &Desk) -> String {
    let folder = desk.0.path().display();
    let mut chromium = Command::new("chromium");
    chromium.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom".split(' '));
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&desk.0.path().metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    let output = chromium
        .args([format!("--user-data-dir={folder}/profile"), format!("file://{folder}/page.html")])
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

#[test_with::executable(chromium)]
#[test]
fn each_kind_of_report_has_its_picture_and_shows_names_as_text() {
    let desk = Desk::new()
        .with("jobs.csv", format!("job,saw,{HOSTILE}\n{HOSTILE},5,2\nb,1,4\nc,3,4\n"))
        .with("matrix.csv", format!(",{HOSTILE},b\n{HOSTILE},0,1\nb,-2,0\n"))
        .with("rooms.csv", format!("room,x,y\n{HOSTILE},0,0\nhall,3,4\nattic,9,1\n"))
        .with("edges.csv", format!("from,to\n{HOSTILE},b\nb,c\nc,{HOSTILE}\n"));
    for (source, picture) in [
        ("jobs.csv", "class=\"critical\""),
        ("--flow matrix.csv --distance matrix.csv", "The flows, ordered by location"),
        ("--flow matrix.csv --distance rooms.csv", ">attic</text>"),
        ("matrix.csv", "<th>variable</th>"),
        ("edges.csv", "are cut: 2 of 3"),
    ] {
        desk.ends(0, &format!("run {source} --iterations 50 --backend cpu --report page.html"));
        let page = rendered(&desk);
        assert!(
            page.find(picture).is_some_and(|at| Some(at) < page.find("The run"))
                && !page.contains("NaN"),
            "{source}"
        );
        assert!(
            page.contains("<td>&lt;img src=x onerror=alert(1)&gt;&amp;amp;</td>")
                && !page.contains("<img"),
            "{source}"
        );
    }
}

#[test]
fn a_report_shows_what_each_row_uses_and_a_history_unless_it_is_flat() {
    let model = "Maximize\n 5 a + 4 b + 3 c\nSubject To\n room: 6 a + 3 b + 2 c <= 10\n few: a + b + c >= 1\nBinary\n a b c\nEnd\n";
    let desk = Desk::new().with("model.lp", model).with("one.csv", "job,saw\na,3\n");
    let page = |source: &str| {
        desk.ends(0, &format!("run {source} --report page.html"));
        desk.read("page.html")
    };
    assert!(
        ["9 of at most 10", "2 of at least 1"].iter().all(|use_| page("model.lp").contains(use_))
    );
    assert!(!page("one.csv").contains("over time"));
    let identity: Vec<String> = (1..=12).map(|place| place.to_string()).collect();
    std::fs::write(desk.0.path().join("start.sln"), identity.join(" ")).unwrap();
    let climbed = page("qap12 --init start.sln --iterations 300");
    assert!(climbed.contains("over time") && !climbed.contains("NaN"));
}

#[test]
fn bench_writes_its_table_and_chart() {
    let desk = Desk::new();
    let (out, _) = desk.ends(0, "bench ig-fsp --quick --report page.html");
    let ratio = out.trim_end().rsplit(' ').next().unwrap();
    assert!(
        desk.read("page.html").contains(&format!("<td>{ratio}</td>"))
            && desk.read("page.html").contains("<rect")
    );
}

#[test]
fn help_has_examples_and_completions_know_the_methods() {
    assert!(Desk::new().ends(0, "run --help").0.contains("Examples:"));
    assert!(Desk::new().ends(0, "completions bash").0.contains("pebts-qubo"));
}
