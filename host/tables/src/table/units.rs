//! Units of time.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub seconds: f64,
}

pub const SECONDS: Unit = Unit { name: "seconds", seconds: 1.0 };
pub const MINUTES: Unit = Unit { name: "minutes", seconds: 60.0 };

const SPELLINGS: [(Unit, &str); 6] = [
    (Unit { name: "milliseconds", seconds: 0.001 }, "ms msec milliseconds"),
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
}
