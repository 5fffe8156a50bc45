//! Working hours. A machine's own clock counts only the time in which it works.

use crate::{Element, Index, Input, Team};

/// Each machine's shifts up to the `horizon`. The last `period` of that repeats for ever.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hours {
    /// See above.
    pub horizon: i64,
    /// See above.
    pub period: i64,
    /// For each machine its first shift, which opens at 0, and the entry after its last. Without
    /// this array, all machines always work.
    pub spans: Input<i32>,
    /// When each shift opens.
    pub opens: Input<i64>,
    /// The machine's clock at that time.
    pub clocks: Input<i64>,
    /// Each machine's work in a period.
    pub periodic: Input<i64>,
}

impl Hours {
    /// The machine's last shift whose entry in `array` is at most `value`.
    #[inline(always)]
    fn last_shift<T: Team>(&self, team: T, machine: Index, array: Input<i64>, value: i64) -> Index {
        let mut first = self.spans.get(team, 2 * machine).index();
        let mut count = self.spans.get(team, 2 * machine + 1).index() - first;
        while count > 1 {
            let half = count / 2;
            first += if array.get(team, first + half) <= value { half } else { 0 };
            count -= half;
        }
        first
    }

    /// What the machine's clock shows at a time.
    #[inline(always)]
    pub(super) fn clock<T: Team>(&self, team: T, machine: Index, time: i64) -> i64 {
        let periods = periods_past(time, self.horizon, self.period);
        let time = time - periods * self.period;
        let shift = self.last_shift(team, machine, self.opens, time);
        let running = self.clocks.get(team, shift) + time - self.opens.get(team, shift);
        running.min(self.clocks.get(team, shift + 1)) + periods * self.periodic.get(team, machine)
    }

    /// The first time at which it shows `clock`, which is above 0.
    #[inline(always)]
    pub(super) fn time<T: Team>(&self, team: T, machine: Index, clock: i64) -> i64 {
        let listed = self.clocks.get(team, self.spans.get(team, 2 * machine + 1).index());
        let periodic = self.periodic.get(team, machine);
        let periods = periods_past(clock - 1, listed, periodic);
        let clock = clock - periods * periodic;
        let shift = self.last_shift(team, machine, self.clocks, clock - 1);
        self.opens.get(team, shift) + clock - self.clocks.get(team, shift) + periods * self.period
    }
}

/// How many periods bring a value below the end.
#[inline(always)]
fn periods_past(value: i64, end: i64, period: i64) -> i64 {
    if value < end { 0 } else { ((value - end) as u64 / (period as u64).max(1)) as i64 + 1 }
}
