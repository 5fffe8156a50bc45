//! Formats that are known but not read. Each is refused by its name, so that none is misread.

use super::text::Text;
use crate::Result;

const SAVE_AS_TABLE: &str = "save its numbers as a CSV table";
const SAVE_AS_EDGES: &str = "save it as a list of edges";
const SAVE_AS_LP: &str = "convert it to the LP format";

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

pub fn refuse_known(text: &Text) -> Result<()> {
    let head: Vec<_> = text.rows().take(40).collect();
    let starts = |start: &str| head.iter().find(|row| row.text.starts_with(start));
    let word = |word: &str| head.iter().find(|row| row.text == word);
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
    let known = [
        (
            assignment.or(first.filter(|_| text.has_extension("dzn") || text.has_extension("mzn"))),
            "a MiniZinc file",
            SAVE_AS_TABLE,
        ),
        (qplib, "QPLIB's own format", SAVE_AS_LP),
        (python, "a Python literal", "pass it to the Python package, or save it as JSON rows"),
        (word("ROWS").filter(|_| starts("NAME").is_some()), "an MPS file", SAVE_AS_LP),
        (starts("EDGE_WEIGHT_TYPE"), "a TSPLIB file", SAVE_AS_TABLE),
        (starts("p cnf").or(starts("p wcnf")), "a CNF formula", "state it as a QUBO"),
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
