//! How a file separates its cells and writes its numbers.

use crate::number::LARGEST_EXACT;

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
        let separator = match [';', '\t', '|'].into_iter().find(|&mark| common(mark)) {
            Some('\t') if data.iter().any(|line| line.contains(",\t")) => b',',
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
            Err(_) => Err("is not a number"),
        }
    }
}
