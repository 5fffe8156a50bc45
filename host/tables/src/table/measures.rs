//! What the headings say that their columns are measured in.

use super::headings::words;
use super::units::{MINUTES, Unit};
use unicode_normalization::UnicodeNormalization;

const NOT_OF_TIME: &str = "kg lb lbs mm cm km ft ml pcs pieces stk eur usd gbp kw kwh rpm";
const SIGNS: [char; 5] = ['%', '€', '$', '£', '°'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    Unstated,
    Time(Unit),
    /// As in `due_h`, where the letter might be part of a name.
    Letter(Unit),
    /// Such as kilograms, or pieces per hour.
    Other,
}

impl Measure {
    pub fn unit(self) -> Option<Unit> {
        match self {
            Self::Time(unit) | Self::Letter(unit) => Some(unit),
            _ => None,
        }
    }

    /// As in `cut (min)`, `cut [min/piece]` or `due_hours`.
    pub fn of(heading: &str) -> Self {
        let heading: String = heading.trim_end().nfkc().collect();
        let bracketed = heading.strip_suffix([')', ']']).and_then(|it| it.rsplit_once(['(', '[']));
        let (amount, per) = match bracketed {
            Some((_, inside)) => inside.split_once('/').unwrap_or((inside, "")),
            None => (&heading[..], ""),
        };
        let (amount, per) = amount.split_once(" per ").unwrap_or((amount, per));
        let words = words(amount);
        // A lone `min` or `Days` may be a name.
        let is_unit = bracketed.is_some() || !per.is_empty() || words.len() > 1;
        let last = words.last().filter(|last| is_unit || last.len() > "days".len());
        let is_other = |word: &String| NOT_OF_TIME.split(' ').any(|known| known == word);
        // `Oven (200 °C)` is a machine, and `hh:mm` a time.
        let is_foreign = !amount.contains(|c: char| c.is_ascii_digit() || c == ':')
            && (amount.contains(SIGNS)
                || words.iter().skip(usize::from(bracketed.is_none())).any(is_other));
        match last.and_then(|last| Unit::named(last)) {
            _ if is_foreign => Self::Other,
            Some(unit) if bracketed.is_some() || words[words.len() - 1].len() > 1 => {
                Self::Time(unit)
            }
            // `Oven H` is a name.
            Some(unit) if amount.ends_with(char::is_lowercase) => Self::Letter(unit),
            _ if Unit::named(per.trim()).is_some() => Self::Other,
            _ => Self::Unstated,
        }
    }

    /// A heading's neighbours may show that its letter is no unit of time.
    pub fn of_all(headings: &[String]) -> Vec<Self> {
        let own: Vec<Self> = headings.iter().map(|heading| Self::of(heading)).collect();
        let words: Vec<Vec<String>> = headings.iter().map(|heading| words(heading)).collect();
        let letter = |at: usize| match &words[at][..] {
            [stem @ .., last] if last.len() == 1 && last.starts_with(char::is_alphabetic) => {
                Some((stem, last.as_str()))
            }
            _ => None,
        };
        // As in `line_c, line_d`.
        let is_in_series = |at: usize| {
            let stem = |at: usize| letter(at).map(|(stem, _)| stem);
            (0..own.len()).any(|other| other != at && stem(other) == stem(at))
        };
        let spells_minutes =
            (0..own.len()).any(|at| own[at] == Self::Time(MINUTES) && letter(at).is_none());
        let judged = |(at, &measure): (usize, &Self)| match (measure, letter(at)) {
            (Self::Letter(_), _) if is_in_series(at) => Self::Unstated,
            // Beside `min`, an `m` is a metre.
            (Self::Time(_), Some((_, "m"))) if spells_minutes && !headings[at].contains(':') => {
                Self::Other
            }
            _ => measure,
        };
        own.iter().enumerate().map(judged).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::MINUTES;
    use super::Measure::{self, *};

    #[test]
    fn a_heading_gives_a_time_another_measure_or_nothing() {
        for (expected, headings) in [
            (
                Time(MINUTES),
                "cut (min)|cut [m]|cut_minutes|cut / min|cut (in min)|cut (min/pc)|minutes (min per piece)",
            ),
            (Letter(MINUTES), "cut_m|cut in m"),
            (Other, "weight (kg)|length_mm|scrap %|rate (parts/h)|parts per hour|price [€]"),
            (Unstated, "min|Oven H|Oven (200 °C)|Saw 300 mm|cut (hh:mm)|Saw (big)|kg|"),
        ] {
            headings.split('|').for_each(|it| assert_eq!(Measure::of(it), expected, "{it}"));
        }
        let all = |headings: [&str; 2]| Measure::of_all(&headings.map(String::from));
        assert_eq!(all(["line_c", "line_d"]), [Unstated; 2]);
        assert_eq!(all(["cut (min)", "length (m)"]), [Time(MINUTES), Other]);
    }
}
