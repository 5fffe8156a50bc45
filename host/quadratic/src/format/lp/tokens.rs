//! The words of an LP file.

use std::collections::HashSet;
use warpsearch_base::Result;
use warpsearch_tables::text::{Text, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// The model's name.
    Problem,
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Binary,
    General,
    /// Semi-continuous variables, special ordered sets and the like.
    Unsupported(&'static str),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Section(Section),
    Name(&'a str),
    Number(f64),
    /// `<` for any spelling of ≤, and likewise `>` and `=`.
    Relation(char),
    Sign(f64),
    /// One of `:[]*^/`, or `→` for `->`.
    Mark(char),
}

/// A name ends at one of these.
const MARKS: &str = "+-<>=:*^";
const GUROBI_BANNER: &str = "\\ LP format - for model browsing";

const KEYWORDS: [(Section, &str); 12] = [
    (Section::Problem, "problem,prob"),
    (Section::Minimize, "minimize,minimise,minimum,min"),
    (Section::Maximize, "maximize,maximise,maximum,max"),
    (Section::Constraints, "subject to,such that,lazy constraints,user cuts,s. t.,s.t,st.,st"),
    (Section::Bounds, "bounds,bound"),
    (Section::Binary, "binaries,binary,bin"),
    (Section::Unsupported("general constraints"), "general constraints,general constrs,gencons"),
    (Section::General, "generals,general,gen,integers,integer,ints,int"),
    (
        Section::Unsupported("semi-continuous variables"),
        "semi - continuous,semi continuous,semis,semi",
    ),
    (Section::Unsupported("special ordered sets"), "sos"),
    (Section::Unsupported("piecewise-linear terms"), "pwlobj,pwl"),
    (Section::End, "end"),
];

/// What follows a keyword, in which a space stands for any spacing.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    keyword.split(' ').try_fold(line, |rest, word| {
        let (start, rest) = rest.trim_start().split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then_some(rest)
    })
}

/// The section that a line opens, and the rest of the line.
pub fn section(line: &str, open: Option<Section>) -> Option<(Section, &str)> {
    let initial = line.bytes().next()?.to_ascii_lowercase();
    // Most lines begin with a sign, a number or a name that no keyword does.
    if !b"begilmpsu".contains(&initial) {
        return None;
    }
    let mut spellings = KEYWORDS
        .iter()
        .flat_map(|&(section, words)| words.split(',').map(move |word| (section, word)))
        .filter(|(_, word)| word.as_bytes()[0] == initial);
    let is_head = matches!(open, None | Some(Section::Problem));
    spellings.find_map(|(section, word)| {
        let rest = after(line, word).filter(|_| section != Section::Problem || open.is_none())?;
        // `end: x <= 1` and `bin <= 3` use the word as a name.
        let is_name =
            !is_head && rest.trim_start().starts_with([':', '<', '>', '=']) && rest.trim() != ":";
        // Gurobi says how lazy its constraints are.
        let is_level = word == "lazy constraints" && rest.trim().parse::<i8>().is_ok();
        (!is_name && (rest.is_empty() || rest.starts_with([' ', '\t', ':'])))
            .then(|| (section, if is_level { "" } else { rest.strip_prefix(':').unwrap_or(rest) }))
    })
}

/// The lines with their numbers, without comments. Every comment ends with its line, `\*` too.
pub fn lines(text: &Text) -> impl Iterator<Item = (usize, &str)> {
    text.raw_lines()
        .map(|(number, line)| (number, line.split('\\').next().unwrap_or_default().trim()))
        .filter(|(_, line)| !line.is_empty())
}

/// Whether a line that begins with a keyword goes on with the section that is open, in which the
/// word is the name of a variable.
fn is_variable(
    section: Section,
    rest: &str,
    word: &str,
    open: Option<Section>,
    names: &HashSet<&str>,
) -> bool {
    let goes_on = rest.trim_start().starts_with(['+', '-', '*', '^'])
        || rest.trim().eq_ignore_ascii_case("free");
    match open {
        Some(Section::Binary | Section::General) => names.contains(word),
        Some(Section::Problem) => false,
        Some(_) => goes_on && (names.contains(word) || section != Section::Constraints),
        None => false,
    }
}

/// A constraint's name at the start of a line, which may hold marks, and the rest of the line.
fn label(line: &str) -> Option<(&str, &str)> {
    let (name, rest) = line.split_once(':')?;
    let is_one_word =
        !name.trim_end().contains(char::is_whitespace) && !name.contains(['<', '>', '=']);
    let is_whole = name.matches('[').count() == name.matches(']').count();
    (is_one_word && is_whole && !name.is_empty() && !name.starts_with(['+', '-']))
        .then(|| (name.trim_end(), rest))
}

/// The words in the sections of integers that would not pass for one name elsewhere, such as `1st` or `a-b`.
fn odd_names(text: &Text) -> HashSet<&str> {
    let (mut names, mut open) = (HashSet::new(), None);
    for (_, line) in lines(text) {
        let (section, rest) =
            section(line, open).map_or((open, line), |(it, rest)| (Some(it), rest));
        open = section;
        let is_odd = |word: &&str| {
            word.parse::<f64>().is_err()
                && next(word, MARKS) != Some((Token::Name(word), word.len()))
        };
        if matches!(open, Some(Section::Binary | Section::General)) {
            names.extend(rest.split_whitespace().filter(is_odd).filter(|word| word.len() > 1));
        }
    }
    names
}

pub fn split(text: &Text) -> Result<Vec<(usize, Token<'_>)>> {
    let (mut tokens, mut open, mut keywords) = (Vec::new(), None, HashSet::new());
    // Gurobi sets every sign apart, and lets a name hold any.
    let is_spaced = text.raw_lines().take(3).any(|(_, line)| line.starts_with(GUROBI_BANNER));
    let (marks, odd_names) = (if is_spaced { ":" } else { MARKS }, odd_names(text));
    let is_whole_name = |word: &&str| {
        odd_names.contains(word)
            || (is_spaced
                && word.starts_with(|c: char| c.is_ascii_digit())
                && word.parse::<f64>().is_err()
                && !word.ends_with(':'))
    };
    let last_line = lines(text).last().map(|(line, _)| line);
    for (line, mut rest) in lines(text) {
        if let Some((section, after)) = section(rest, open)
            && (Some(line) == last_line
                || !is_variable(section, after, &rest[..rest.len() - after.len()], open, &keywords))
        {
            if after.trim_start().to_lowercase().starts_with("multi-objectives") {
                return Err(
                    text.error(format!("line {line}: several objectives are not supported"))
                );
            }
            tokens.extend((section != Section::Problem).then_some((line, Token::Section(section))));
            (rest, open) = (after.trim_start(), Some(section));
        }
        let declares = matches!(open, Some(Section::Binary | Section::General));
        if open == Some(Section::Problem) {
            continue;
        }
        if let Some((name, after)) =
            label(rest).filter(|_| !declares && open != Some(Section::Bounds))
            && !rest.split_whitespace().next().is_some_and(|word| odd_names.contains(word))
        {
            tokens.extend([(line, Token::Name(name)), (line, Token::Mark(':'))]);
            rest = after.trim_start();
        }
        while !rest.is_empty() {
            let word = (is_spaced || !odd_names.is_empty()).then(|| rest.split_whitespace().next());
            let whole = word.flatten().filter(is_whole_name).map(|it| (Token::Name(it), it.len()));
            let (token, length) = whole.or_else(|| next(rest, marks)).ok_or_else(|| {
                text.error(format!("line {line}: {} is not a finite number", quoted(rest)))
            })?;
            tokens.push((line, token));
            // A keyword that stands as a variable is one until it has been declared.
            match token {
                Token::Name(name) if declares => _ = keywords.remove(name),
                Token::Name(name) if is_keyword(name) => _ = keywords.insert(name),
                _ => {}
            }
            rest = rest[length..].trim_start();
        }
    }
    Ok(tokens)
}

fn is_keyword(name: &str) -> bool {
    !name.ends_with(|c: char| c.is_ascii_digit())
        && section(name, Some(Section::Constraints)).is_some()
}

/// The token at the start of the text, and its length. A name ends at one of the `marks`.
fn next<'a>(text: &'a str, marks: &str) -> Option<(Token<'a>, usize)> {
    Some(match text.as_bytes() {
        [b'-', b'>', ..] => (Token::Mark('→'), 2),
        [sign @ (b'<' | b'>'), b'=', ..] | [b'=', sign @ (b'<' | b'>'), ..] => {
            (Token::Relation(char::from(*sign)), 2)
        }
        [b'=', b'=', ..] => (Token::Relation('='), 2),
        [sign @ (b'<' | b'>' | b'='), ..] => (Token::Relation(char::from(*sign)), 1),
        [b'+', ..] => (Token::Sign(1.0), 1),
        [b'-', ..] => (Token::Sign(-1.0), 1),
        [mark @ (b':' | b'[' | b']' | b'*' | b'^' | b'/'), ..] => {
            (Token::Mark(char::from(*mark)), 1)
        }
        bytes @ [b'0'..=b'9' | b'.', ..] => {
            let digits = |from: usize| {
                from + bytes[from..]
                    .iter()
                    .take_while(|byte| byte.is_ascii_digit() || **byte == b'.')
                    .count()
            };
            let length = match bytes[digits(0)..] {
                [b'e' | b'E', b'0'..=b'9', ..] => digits(digits(0) + 1),
                [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(digits(0) + 2),
                _ => digits(0),
            };
            (
                Token::Number(text[..length].parse().ok().filter(|value: &f64| value.is_finite())?),
                length,
            )
        }
        _ => {
            // Brackets within a name, as in `x[1,2]`, belong to it.
            let mut depth = 0;
            let ends = |c: char| {
                depth += i32::from(c == '[') - i32::from(c == ']');
                c.is_whitespace() || depth < 0 || (depth == 0 && marks.contains(c))
            };
            let length = text.find(ends).unwrap_or(text.len());
            let is_infinite =
                ["inf", "infinity"].iter().any(|word| word.eq_ignore_ascii_case(&text[..length]));
            (
                if is_infinite {
                    Token::Number(f64::INFINITY)
                } else {
                    Token::Name(&text[..length])
                },
                length,
            )
        }
    })
}
