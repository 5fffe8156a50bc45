//! The order of work in different streams. None waits for another, unless an event makes it.

use super::streams::{Position, Streams};
use crate::Fault;
use crate::memory::base_of;
use std::collections::HashMap;

/// The last write to an allocation, and each stream's last read since.
#[derive(Default)]
struct Uses {
    write: Option<Position>,
    reads: HashMap<u64, Position>,
}

#[derive(Default)]
pub struct Order {
    uses: HashMap<u64, Uses>,
    /// For a stream and another: up to where the first waits for the second.
    follows: HashMap<(u64, u64), u64>,
}

impl Order {
    pub fn follow(&mut self, stream: u64, event: Position) {
        let followed = self.follows.entry((stream, event.stream)).or_default();
        *followed = event.queued.max(*followed);
    }

    /// Records that the work at `now` reads or writes the allocation with this address.
    pub fn touch(
        &mut self,
        streams: &Streams,
        now: Position,
        address: u64,
        writes: bool,
    ) -> Result<(), Fault> {
        let is_before = |earlier: &Position| {
            let followed = self.follows.get(&(now.stream, earlier.stream));
            earlier.stream == now.stream
                || streams.has_passed(*earlier)
                || followed.is_some_and(|&followed| followed >= earlier.queued)
        };
        let uses = self.uses.entry(base_of(address)).or_default();
        if !uses.write.iter().chain(uses.reads.values().filter(|_| writes)).all(is_before) {
            return Err("two streams use an allocation, and nothing orders them".into());
        }
        match writes {
            true => *uses = Uses { write: Some(now), reads: HashMap::new() },
            false => _ = uses.reads.insert(now.stream, now),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_in_one_stream_needs_an_order_with_any_use_in_another() {
        for [first_writes, second_writes] in [[false; 2], [false, true], [true, false], [true; 2]] {
            for remedy in ["none", "the host waits", "an event"] {
                let (mut streams, mut order) = (Streams::default(), Order::default());
                (1..=2).for_each(|stream| streams.create(stream));
                let first = streams.queue(1).unwrap();
                order.touch(&streams, first, 1 << 36, first_writes).unwrap();
                match remedy {
                    "the host waits" => streams.wait(first).unwrap(),
                    "an event" => order.follow(2, first),
                    _ => {}
                }
                let second = streams.queue(2).unwrap();
                assert_eq!(
                    order.touch(&streams, second, 1 << 36, second_writes).is_err(),
                    remedy == "none" && (first_writes || second_writes)
                );
            }
        }
    }
}
