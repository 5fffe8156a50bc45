//! The longest paths through steps that follow each other on a machine. Two stretches join in constant
//! time, and so each move within a block is estimated in constant time.

/// A path may come in and go out by the machine at the stretch's ends, or by any step's job.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    /// In and out by the machine.
    through: i64,
    /// In by a job, and out by the machine.
    entering: i64,
    /// In by the machine, and out by a job.
    leaving: i64,
    /// In and out by jobs.
    crossing: i64,
}

impl Stretch {
    /// One step, with the longest paths to it and from it in its job.
    #[inline(always)]
    pub fn of(head: i64, time: i64, tail: i64) -> Self {
        Self {
            through: time,
            entering: head + time,
            leaving: time + tail,
            crossing: head + time + tail,
        }
    }

    /// With a set-up and another stretch behind it.
    #[inline(always)]
    pub fn then(self, gap: i64, next: Self) -> Self {
        Self {
            through: self.through + gap + next.through,
            entering: next.entering.max(self.entering + gap + next.through),
            leaving: self.leaving.max(self.through + gap + next.leaving),
            crossing: self.crossing.max(next.crossing).max(self.entering + gap + next.leaving),
        }
    }

    /// The longest of all, given those to it and from it on its machine.
    #[inline(always)]
    pub fn longest(self, head: i64, tail: i64) -> i64 {
        self.crossing.max(head + self.leaving).max(self.entering.max(head + self.through) + tail)
    }
}
