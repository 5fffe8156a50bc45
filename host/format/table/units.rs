//! Units of time.

use super::headings::words;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub seconds: f64,
}

pub const SECONDS: Unit = Unit { name: "seconds", seconds: 1.0 };
pub const MINUTES: Unit = Unit { name: "minutes", seconds: 60.0 };

const SPELLINGS: [(Unit, &str); 5] = [
    (SECONDS, "s sec secs second seconds sek sekunden"),
    (MINUTES, "m min mins minute minutes minuten minutos minuti '"),
    (Unit { name: "hours", seconds: 3600.0 }, "h hr hrs hour hours std stunden heures horas ore"),
    (Unit { name: "days", seconds: 86_400.0 }, "d day days tage jours dias giorni"),
    (Unit { name: "weeks", seconds: 604_800.0 }, "wk week weeks wochen"),
];

impl Unit {
    pub fn named(word: &str) -> Option<Self> {
        let is_spelt = |known: &str| known.eq_ignore_ascii_case(word.trim_end_matches('.'));
        SPELLINGS.iter().find(|(_, list)| list.split(' ').any(is_spelt)).map(|entry| entry.0)
    }

    /// As in `cut (min)` or `due_hours`. A single letter counts only in brackets, since `Oven H` is a name.
    pub fn of_heading(heading: &str) -> Option<Self> {
        let (words, is_bracketed) = (words(heading), heading.trim_end().ends_with([')', ']']));
        let last =
            words.last().filter(|last| words.len() > 1 && (is_bracketed || last.len() > 1))?;
        Self::named(last)
    }
}
