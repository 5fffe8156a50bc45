//! Palubeckis' instances p3000.1 to p7000.3.

use crate::Qubo;
use warpsearch_base::{Result, Sense};
use warpsearch_family::random::Lehmer;

pub(crate) fn named(name: &str) -> Result<Qubo> {
    by_name(name).expect("the instance is built in")
}

pub fn by_name(name: &str) -> Option<Result<Qubo>> {
    let (size, number) = name.strip_prefix('p')?.split_once('.')?;
    // The density in percent, and the seed's thousands.
    let (density, seed) = match (size, number) {
        ("3000" | "4000" | "5000" | "6000" | "7000", "1") => (50, 1),
        ("3000" | "4000" | "5000" | "6000" | "7000", "2") => (80, 2),
        ("3000" | "4000" | "5000", "3") => (80, 3),
        ("3000" | "4000" | "5000", "4") | ("6000" | "7000", "3") => (100, 4),
        ("3000" | "4000" | "5000", "5") => (100, 5),
        _ => return None,
    };
    let n: u32 = size.parse().ok()?;
    Some(palubeckis(n, density, u64::from(n) * 10 + seed * 1000))
}

fn palubeckis(n: u32, density: u32, seed: u64) -> Result<Qubo> {
    let mut random = Lehmer(seed);
    let value = |random: &mut Lehmer| ((random.draw() * 201) >> 31) as f64 - 100.0;
    // His program compares in single precision, and that changes a few entries.
    let present = |random: &mut Lehmer| {
        (random.draw() as f64 / (1u64 << 31) as f64 * 100.0) as f32 <= density as f32
    };
    let mut terms = Vec::with_capacity((n as usize).pow(2) / 199 * density as usize);
    for i in 0..n {
        for j in i..n {
            if i == j || present(&mut random) {
                let entry = value(&mut random);
                terms.extend((entry != 0.0).then_some((
                    i,
                    j,
                    if i == j { entry } else { 2.0 * entry },
                )));
            }
        }
    }
    Ok(Qubo::new(n as usize, terms, 0.0)?.with_sense(Sense::Maximize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_instances_have_their_published_non_zeros_and_sums() {
        for (name, count, sum) in [
            ("p3000.1", 2_241_409, 16_079.0),
            ("p3000.2", 3_582_771, 110_306.0),
            ("p3000.3", 3_583_931, 32_547.0),
            ("p4000.5", 7_961_934, 263_534.0),
            ("p7000.3", 24_381_591, 332_239.0),
        ] {
            let Some(Ok(qubo)) = by_name(name) else { panic!("{name}") };
            let entries =
                qubo.terms.iter().map(|&(i, j, value)| if i == j { value } else { value / 2.0 });
            assert_eq!((qubo.terms.len(), entries.sum::<f64>()), (count, sum), "{name}");
        }
    }
}
