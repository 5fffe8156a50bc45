//! Vectors of signs with a bit per entry, so that the host can hold as many as a GPU searches.

const WORD: usize = i32::BITS as usize;

/// Entry i is bit i % 32 of word i / 32, which is set for −1. The spare bits are 0.
pub fn pack(signs: &[i32]) -> Vec<i32> {
    let word = |signs: &[i32]| signs.iter().rfold(0, |word, &sign| word << 1 | i32::from(sign < 0));
    signs.chunks(WORD).map(word).collect()
}

pub fn unpack(words: &[i32], size: usize) -> Vec<i32> {
    let masks: [i32; WORD] = std::array::from_fn(|bit| 1 << bit);
    let mut signs = Vec::with_capacity(words.len() * WORD);
    for word in words {
        signs.extend(masks.map(|mask| if word & mask == 0 { 1 } else { -1 }));
    }
    signs.truncate(size);
    signs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_entry_is_the_lowest_bit() {
        let signs: Vec<i32> =
            (0..35).map(|i| if [0, 31, 33].contains(&i) { -1 } else { 1 }).collect();
        assert_eq!(pack(&signs), [i32::MIN + 1, 2]);
        assert_eq!(unpack(&pack(&signs), 35), signs);
    }
}
