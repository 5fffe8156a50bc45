//! Formats that are known but not read. Each is refused by its name, so that none is misread.

use crate::text::Text;
use warpsearch_base::Result;

const SAVE_AS_TABLE: &str = "save its numbers as a CSV table";
const SAVE_AS_EDGES: &str = "save it as a list of edges";
const SAVE_AS_LP: &str = "to solve it, convert it to MPS or to the LP format of CPLEX";
/// A format shows within this many lines.
const HEAD_LINES: usize = 200;

/// What a file that is not text is, by its first bytes.
pub fn binary_name(bytes: &[u8]) -> Option<&'static str> {
    let marks: [(&[u8], _); 8] = [
        (b"%PDF", "a PDF document"),
        (b"PAR1", "a Parquet file"),
        (b"\x89HDF", "an HDF5 file"),
        (b"MATLAB 5", "a MATLAB file"),
        (b"DIMOD", "dimod's binary format"),
        (b"\x80\x04\x95", "a Python pickle"),
        (b"\x80\x05\x95", "a Python pickle"),
        (b"7z\xBC\xAF", "a 7-Zip archive"),
    ];
    marks.into_iter().find(|(mark, _)| bytes.starts_with(mark)).map(|(_, name)| name)
}

/// Other formats for models. Some of them begin as an LP file does.
pub fn refuse_models(text: &Text) -> Result<()> {
    let lines = text.raw_lines().map(|(number, line)| (number, line.trim()));
    let head: Vec<_> = lines.filter(|line| !line.1.is_empty()).take(HEAD_LINES).collect();
    let find = |test: &dyn Fn(&str) -> bool| head.iter().find(|line| test(line.1));
    let by_extension = |extension: &str| head.first().filter(|_| text.has_extension(extension));
    let begins = |line: &str, words: &[&str]| {
        words.iter().any(|word| {
            line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        })
    };
    let ends_statements = find(&|line| line.ends_with(';') && !line.starts_with('\\')).is_some();
    let goal = find(&|line| {
        begins(line, &["max:", "min:", "maximize:", "minimize:", "maximise:", "minimise:"])
    });
    let is_nl_header = |line: &str| line.starts_with("g3 ") || line.starts_with("b3 ");
    let is_solve =
        |line: &str| begins(line, &["solve "]) && line.contains(" using ") && line.ends_with(';');
    let known = [
        (by_extension("opb").or(find(&|line| line.starts_with("* #variable="))), "an OPB file"),
        (by_extension("wcnf").or(find(&|line| line.starts_with("p wcnf"))), "a WCNF formula"),
        (by_extension("gms").or(find(&is_solve)), "a GAMS model"),
        (
            by_extension("nl").or(head.first().filter(|line| is_nl_header(line.1))),
            "an AMPL .nl file",
        ),
        (by_extension("zpl"), "a ZIMPL model"),
        (goal.filter(|_| ends_statements), "lp_solve's LP format"),
    ];
    match known.into_iter().find_map(|(line, name)| Some((line?.0, name))) {
        Some((line, name)) => {
            Err(text.error(format!("line {line}: this is {name}, which is not read; {SAVE_AS_LP}")))
        }
        None => Ok(()),
    }
}

pub fn refuse_known(text: &Text) -> Result<()> {
    let head: Vec<_> = text.rows().take(40).collect();
    let starts = |start: &str| head.iter().find(|row| row.text.starts_with(start));
    let first = head.first();
    let assignment = head.iter().find(|row| {
        row.text.split_once('=').is_some_and(|(name, value)| {
            !name.trim().contains([' ', ',', ';'])
                && (value.trim_start().starts_with("[|")
                    || value.trim_start().starts_with("array2d"))
        })
    });
    // QPLIB's second line is a code of three letters, and its third the sense.
    let qplib = head.get(2).filter(|row| {
        ["minimize", "maximize"].iter().any(|sense| row.text.to_lowercase().starts_with(sense))
            && head[1].tokens().next().is_some_and(|code| code.len() == 3)
    });
    let python = first.filter(|row| {
        row.text.starts_with('{') && row.text[1..].trim_start().starts_with(['(', '\''])
            || row.text.starts_with("[(")
            || row.text.starts_with("array([")
    });
    let is_json =
        |line: &str| ["{\"", "[[", "[{"].iter().any(|it| line.starts_with(it)) || line == "{";
    let buried = head.iter().take(2).find(|row| is_json(row.text));
    let known = [
        (
            buried.filter(|_| !text.content.trim_start().starts_with(['{', '['])),
            "JSON below other text",
            "remove all that is not JSON",
        ),
        (
            assignment.or(first.filter(|_| text.has_extension("dzn") || text.has_extension("mzn"))),
            "a MiniZinc file",
            SAVE_AS_TABLE,
        ),
        (qplib, "QPLIB's own format", SAVE_AS_LP),
        (python, "a Python literal", "pass it to the Python package, or save it as JSON rows"),
        (starts("EDGE_WEIGHT_TYPE"), "a TSPLIB file", SAVE_AS_TABLE),
        (starts("p cnf"), "a CNF formula", "state it as a QUBO"),
        (
            starts("param ").filter(|row| row.text.contains(":=")),
            "an AMPL data file",
            SAVE_AS_TABLE,
        ),
        (starts("*Vertices").or(starts("*vertices")), "a Pajek network", SAVE_AS_EDGES),
        (starts("graph ["), "a GML graph", SAVE_AS_EDGES),
        (starts("<graphml"), "a GraphML graph", SAVE_AS_EDGES),
        (
            starts("<?xml").or(starts("<!DOCTYPE")).or(starts("<html")),
            "an XML or HTML page",
            SAVE_AS_TABLE,
        ),
        (
            starts("version https://git-lfs"),
            "a Git LFS pointer",
            "fetch the file that it stands for",
        ),
    ];
    match known.into_iter().find_map(|(row, name, advice)| Some((row?, name, advice))) {
        Some((row, name, advice)) => {
            Err(row.error(format!("this is {name}, which is not read; {advice}")))
        }
        None => Ok(()),
    }
}
