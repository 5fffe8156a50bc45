//! How much fuel the searches of a launch get, so that it takes its slice of time.

/// Little enough for any device. From there the fuel grows until a launch fills its slice.
const FIRST_FUEL: i64 = 1 << 12;
const MOST_FUEL: i64 = 1 << 50;
/// A short launch is mostly overhead, and says little about a much longer one.
const FASTEST_GROWTH: f64 = 4.0;

/// So many searches took so long to burn this fuel each.
#[derive(Clone, Copy)]
pub struct Pace {
    pub fuel: i64,
    pub searches: usize,
    pub seconds: f64,
}

impl Pace {
    /// More searches may have to share the device, and so get less each.
    fn fuel_for(self, searches: usize, seconds: f64) -> i64 {
        let crowding = (self.searches as f64 / searches as f64).min(1.0);
        (self.fuel as f64 * (crowding * seconds / self.seconds).min(FASTEST_GROWTH)) as i64
    }
}

/// A few stragglers have the device to themselves, so their pace is kept apart from the crowd's.
#[derive(Default)]
pub struct Pacer {
    last: Option<Pace>,
    crowd: Option<Pace>,
}

impl Pacer {
    pub fn fuel_for(&self, searches: usize, seconds: f64) -> i64 {
        let paces = self.last.iter().chain(&self.crowd);
        paces.map(|pace| pace.fuel_for(searches, seconds)).fold(FIRST_FUEL, i64::max).min(MOST_FUEL)
    }

    /// `pace` counts the searches that ran out of fuel, of the `live` ones in the batch.
    pub fn learn(&mut self, pace: Pace, live: usize, planned_seconds: f64) {
        let is_late = pace.seconds > planned_seconds;
        // A launch that had fuel left over tells only of an excess.
        if pace.searches == 0 && !is_late {
            return;
        }
        self.last = Some(Pace { searches: pace.searches.max(1), ..pace });
        if is_late || 2 * pace.searches >= live {
            self.crowd = self.last;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SLICE: f64 = 0.05;
    const SEARCHES: usize = 4000;

    /// The time of a launch on a device that runs 100 searches at once.
    fn launch(pacer: &mut Pacer, searches: usize) -> f64 {
        let fuel = pacer.fuel_for(searches, SLICE);
        let seconds = fuel as f64 * 1e-9 * searches.div_ceil(100) as f64;
        pacer.learn(Pace { fuel, searches, seconds }, SEARCHES, SLICE);
        seconds
    }

    #[test]
    fn the_crowd_and_the_stragglers_each_fill_the_slice_and_never_overrun_it() {
        let mut pacer = Pacer::default();
        for searches in [SEARCHES, 3, SEARCHES, 150, SEARCHES] {
            let times: Vec<f64> = (0..8).map(|_| launch(&mut pacer, searches)).collect();
            assert!(times.iter().all(|&time| time < 1.01 * SLICE), "{searches}: {times:?}");
            assert!(times[7] > 0.99 * SLICE, "{searches}: {times:?}");
        }
    }

    #[test]
    fn short_launches_of_stragglers_leave_the_crowd_its_pace() {
        let mut pacer = Pacer::default();
        (0..8).for_each(|_| _ = launch(&mut pacer, SEARCHES));
        let learnt = pacer.fuel_for(SEARCHES, SLICE);
        (0..2).for_each(|_| _ = launch(&mut pacer, 3));
        assert_eq!(pacer.fuel_for(SEARCHES, SLICE), learnt);
    }
}
