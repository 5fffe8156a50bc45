//! The names in a table.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

/// A list that is short enough for a message.
pub fn listed(mut items: Vec<String>) -> String {
    const SHOWN: usize = 12;
    let count = items.len();
    if count > SHOWN {
        items.splice(SHOWN - 2..count - 1, [format!("{} more", count - SHOWN + 1)]);
    }
    if items.is_empty() { "no column".into() } else { items.join(", ") }
}

/// Names, numbered in the order in which they first appear.
#[derive(Default)]
pub struct Names {
    pub names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Names {
    pub fn known(&self, name: &str) -> Option<usize> {
        self.numbers
            .get(name)
            .or_else(|| self.numbers.get(&name.nfc().collect::<String>()))
            .copied()
    }

    /// The first two that differ only in case, spaces or a last full stop.
    pub fn alike(&self) -> Option<(&str, &str)> {
        let mut seen = HashMap::<String, &str>::default();
        self.names.iter().find_map(|name| {
            let letters = name.trim_end_matches('.').nfkc().filter(|it| !it.is_whitespace());
            Some((seen.insert(letters.flat_map(char::to_lowercase).collect(), name)?, &**name))
        })
    }

    pub fn number(&mut self, name: &str) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let composed = if name.is_ascii() { name.into() } else { name.nfc().collect() };
        // An accent may be stored apart from its letter, and it is still the same name.
        *self.numbers.entry(composed).or_insert_with(|| {
            self.names.push(name.into());
            self.names.len() - 1
        })
    }
}
