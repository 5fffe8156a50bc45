//! How a file separates its cells and writes its numbers.

use warpsearch_base::number::LARGEST_EXACT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// A space stands for any run of white space.
    pub separator: u8,
    pub decimal_comma: bool,
}

fn is_numeric(token: &str) -> bool {
    token.trim_matches('"').replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// True for `1,234` with the mark `,`: a thousand and more, or a little over one.
pub fn may_be_thousands(token: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    token.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(whole, part)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && part.len() == 3
            && digits(whole)
            && digits(part)
    })
}

/// What a spreadsheet shows for a formula that failed, such as `#REF!`, `#NAME?` or `#N/A`.
pub fn is_error_value(cell: &str) -> bool {
    let is_cause = |cause: &str| cause.chars().all(|c| c.is_uppercase() || "/0¡¿".contains(c));
    match cell.strip_prefix('#') {
        Some(rest) => {
            ["N/A", "n/a", "NV", "N/D"].contains(&rest)
                || rest
                    .strip_suffix(['!', '?'])
                    .is_some_and(|cause| cause.len() > 2 && is_cause(cause))
        }
        None => cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok()),
    }
}

/// A quick test for most names. It is false for `nan`, `inf`, `none`, `tbd`, `Err:502` and `PT5M`.
#[inline]
pub fn is_word(cell: &str) -> bool {
    let is_special = |start: &[u8]| {
        [b"na", b"n/", b"no", b"nu", b"in", b"tb", b"er"]
            .iter()
            .any(|it| start.eq_ignore_ascii_case(*it))
            || (start[0] == b'P' && cell.contains('T'))
    };
    cell.starts_with(char::is_alphabetic) && !cell.as_bytes().get(..2).is_some_and(is_special)
}

const NO_NUMBER: &str = "is not a number";
/// For the value of a formula that failed.
pub const FAILED_FORMULA: &str = "is the error of a formula; mend it in the spreadsheet";

impl Dialect {
    pub const SPACES: Self = Self { separator: b' ', decimal_comma: true };
    pub const COMMAS: Self = Self { separator: b',', decimal_comma: false };

    /// From the first lines. Those that end in a number decide, since titles are free text.
    pub fn sniff(lines: &[&str]) -> Self {
        let padding = [' ', '\t', ',', ';', '|', '"'];
        let numeric =
            |line: &&str| line.trim_end_matches(padding).ends_with(|c: char| c.is_ascii_digit());
        let mut data: Vec<&str> = lines.iter().copied().filter(numeric).collect();
        if data.len() < lines.len().div_ceil(3) {
            data = lines.to_vec();
        }
        let unquoted = |line: &str| line.split('"').step_by(2).collect::<String>();
        let data: Vec<String> = data.into_iter().map(unquoted).collect();
        let common =
            |mark: char| 2 * data.iter().filter(|line| line.contains(mark)).count() > data.len();
        // `1 2 3,5`: white space between numbers, and commas within them.
        let spaced = |line: &String| {
            let tokens: Vec<_> = line.split_ascii_whitespace().collect();
            tokens.len() > 1
                && tokens[1..].iter().all(|token| is_numeric(token) && !token.ends_with(','))
                && !tokens[0].ends_with(',')
                && (is_numeric(tokens[0]) || !tokens[0].contains(','))
                && (is_numeric(tokens[0])
                    || tokens[1..].iter().filter(|token| token.contains(',')).count() != 1
                    || tokens.len() > 3)
        };
        let commas_separate =
            common(',') && !data.iter().filter(|line| line.contains(',')).all(spaced);
        // Tabs that only pad stand beside the real separator. Otherwise they separate, and a name may hold anything.
        let pads = |mark: char| {
            let cells =
                || data.iter().flat_map(|line| line.split('\t')).filter(|cell| !cell.is_empty());
            let is_joined = |cell: &&str| {
                let mut parts = cell.split(mark);
                cell.len() > 1
                    && cell.contains(mark)
                    && (cell.ends_with(mark)
                        || (mark != ','
                            && parts.next_back().is_some_and(|last| is_numeric(last.trim()))))
            };
            3 * cells().filter(is_joined).count() >= cells().count()
        };
        // In `A,T1;T2,4,6` the semicolon stands within a cell.
        let numbers = |mark: char| {
            data.iter().flat_map(|line| line.split(mark)).filter(|it| is_numeric(it.trim())).count()
        };
        let commas = |line: &str| line.matches(',').count();
        let is_within = |mark: char| {
            let top = unquoted(lines[0]);
            let is_header = !top.contains(mark)
                && commas(&top) > 1
                && data.iter().all(|it| commas(it) == commas(&top));
            common(',') && top.contains(',') && (is_header || numbers(',') > numbers(mark))
        };
        let separator = match [';', '|'].into_iter().find(|&it| common(it) && !is_within(it)) {
            _ if common('\t') => {
                [';', '|', ','].into_iter().find(|&mark| common(mark) && pads(mark)).unwrap_or('\t')
                    as u8
            }
            Some(mark) => mark as u8,
            None if commas_separate => b',',
            None => b' ',
        };
        Self { separator, decimal_comma: separator != b',' }
    }

    /// The number in a cell, or why there is none.
    #[inline]
    pub fn number(self, cell: &str) -> Result<f64, &'static str> {
        let (negative, digits) = match cell.as_bytes() {
            [b'-', digits @ ..] => (true, digits),
            digits => (false, digits),
        };
        if (1..=15).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit) {
            let value = digits.iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
            return Ok(if negative { -value } else { value } as f64);
        }
        self.unusual_number(cell)
    }

    fn unusual_number(self, cell: &str) -> Result<f64, &'static str> {
        if is_word(cell) {
            return Err(NO_NUMBER);
        }
        let parsed = cell.parse::<f64>().or_else(|_| {
            let plain =
                cell.trim_matches(|c: char| c == '"' || c.is_whitespace()).replace('\u{2212}', "-");
            // In a comma-separated file, only a quoted cell can hold a comma.
            let comma = self.decimal_comma || !may_be_thousands(&plain, ',');
            if comma { plain.replacen(',', ".", 1).parse() } else { plain.parse() }
        });
        match parsed {
            Ok(value) if !value.is_finite() => Err("is not a finite number"),
            Ok(value) if value.abs() >= LARGEST_EXACT => {
                Err("is too large for exact arithmetic (the limit is 2^53)")
            }
            Ok(value) => Ok(value),
            Err(_)
                if cell.contains([',', '.'])
                    && cell.bytes().all(|b| b",.-0123456789".contains(&b)) =>
            {
                Err("is not a plain number; write it without thousands separators")
            }
            Err(_) if is_error_value(cell) => Err(FAILED_FORMULA),
            Err(_) => Err(NO_NUMBER),
        }
    }
}
