//! Spans of time that one cell writes in several parts.

use super::units::Unit;

const DAY: f64 = 86_400.0;

/// Of `1:05`, `1:05:30.5`, `1h 5min`, pandas's `2 days 01:05:00`, or ISO 8601's `PT1H5M`.
pub fn seconds(text: &str) -> Option<f64> {
    if let Some(parts) = text.strip_prefix('P') {
        let (days, time) = parts.split_once('T')?;
        // Before the `T`, an `M` is a month, and `P1T2` is a name.
        let is_plain = (days.is_empty() || days.ends_with('D')) && time.ends_with(['H', 'M', 'S']);
        return is_plain.then(|| Some(with_units(days)? + with_units(time)?))?;
    }
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    match text.rsplit_once(' ') {
        Some((days, time)) if time.contains(':') => Some(
            with_units(days.trim_end_matches(',')).filter(|days| days % DAY == 0.0)? + clock(time)?,
        ),
        _ if text.contains(':') => clock(text),
        _ => with_units(text),
    }
}

fn clock(text: &str) -> Option<f64> {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let sixtieth =
        |part: &str| part.parse::<f64>().ok().filter(|&value| value < 60.0 && is_digits(part));
    let mut parts = text.split(':');
    let hours = f64::from(parts.next()?.parse::<u32>().ok()?);
    let minutes =
        parts.next().filter(|part| part.len() <= 2 && !part.contains('.')).and_then(sixtieth)?;
    let seconds = parts.next().map_or(Some(0.0), sixtieth)?;
    let sum = warpsearch_base::decimal::Arithmetic::default().add_product(
        seconds,
        60.0 * hours + minutes,
        60.0,
    );
    parts.next().is_none().then_some(sum)
}

/// The sum of numbers that each have a unit, from the largest down.
fn with_units(mut text: &str) -> Option<f64> {
    let (mut sum, mut last) = (0.0, f64::INFINITY);
    let is_digit = |c: char| c.is_ascii_digit() || c == '.';
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(|c| !is_digit(c))?);
        let (unit, rest) = rest.split_at(rest.find(is_digit).unwrap_or(rest.len()));
        let unit = Unit::named(unit.trim()).filter(|unit| unit.seconds < last)?;
        sum = warpsearch_base::decimal::Arithmetic::default().add_product(
            sum,
            number.parse().ok()?,
            unit.seconds,
        );
        (text, last) = (rest, unit.seconds);
    }
    Some(sum)
}

#[cfg(test)]
mod tests {
    use super::seconds;

    #[test]
    fn each_spelling_gives_its_seconds_and_a_name_gives_none() {
        for text in [
            "1:05",
            "1:5",
            "1:5:0",
            "01:05:00.0",
            "1h 5min",
            "1h5m",
            "PT1H5M",
            "PT01H05M00S",
            "0 days 01:05:00",
        ] {
            assert_eq!(seconds(text), Some(3900.0), "{text}");
        }
        assert_eq!(["P1DT2H", "1 day, 2:00:00"].map(seconds), [Some(93_600.0); 2]);
        assert_eq!(seconds("0:01:00.1"), Some(60.1));
        for text in [
            "PT",
            "P1T2",
            "PT5",
            "P1MT2H",
            "Paint",
            "1:60",
            "1:2.5",
            "5m 1h",
            "2026-03-02 06:00",
            "1:-5",
            "3D print",
        ] {
            assert_eq!(seconds(text), None, "{text}");
        }
    }
}
