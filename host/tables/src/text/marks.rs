//! Telling a comment or a quotation from a name that starts like one.

pub(super) fn is_marked(line: &str) -> bool {
    ["#", "%", "//"].iter().any(|mark| line.starts_with(mark))
}

pub(super) fn is_comment(line: &str) -> bool {
    is_marked(line) && !is_named_row(line, line.rsplit([',', ';', '\t']))
}

/// `#7,3,4` is a row about job #7, and a comment would have a space after its mark.
pub(super) fn is_named_row<'a>(
    start: &str,
    backwards: impl Iterator<Item = &'a str> + Clone,
) -> bool {
    let cells = || backwards.clone();
    let amounts = || cells().filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())).count();
    !start.as_bytes().get(1).is_some_and(|second| b" #%".contains(second))
        && cells().nth(1).is_some()
        && (cells().next().is_some_and(|last| last.trim().parse::<f64>().is_ok())
            || (amounts() > 1 && 2 * amounts() + 2 >= cells().count()))
}

/// Between tabs, a quotation mark on its own is a name, as that of a key is.
pub(super) fn names_a_quote(line: &str) -> bool {
    line.contains('\t') && line.split('\t').any(|cell| cell == "\"")
}
