//! The shop's rule: when a job starts, ends and leaves on each machine.

use crate::Index;
use core::ops::{Add, Sub};

/// What a job does between two machines.
#[repr(u32)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rule {
    /// It waits in a buffer.
    #[default]
    Buffered,
    /// It stays on its machine until the next is ready.
    Blocking,
    /// It goes straight on, and so starts late enough for that.
    NoWait,
}

/// A job that comes next. Its times may be numbers, or vectors for several jobs or orders.
pub struct Arrival<T, Time, Ready, Later> {
    /// How many machines there are. There is at least one.
    pub machines: Index,
    /// It cannot start before this.
    pub release: T,
    /// Its time on a machine.
    pub time: Time,
    /// When a machine is ready for it: when the last job left, and the set-up after that.
    pub ready: Ready,
    /// The later of two times.
    pub later: Later,
}

/// A job's stay on one machine.
#[derive(Clone, Copy)]
pub struct Stay<T> {
    /// When its work starts.
    pub start: T,
    /// When that ends.
    pub end: T,
    /// When it leaves the machine.
    pub leave: T,
}

impl Rule {
    /// Takes a job through the machines, and returns its end on the last. A machine is not asked
    /// whether it is ready once it has been visited, so `visit` may overwrite that.
    #[inline(always)]
    pub fn pass<T: Copy + Add<Output = T> + Sub<Output = T>>(
        self,
        job: Arrival<T, impl Fn(Index) -> T, impl Fn(Index) -> T, impl Fn(T, T) -> T>,
        mut visit: impl FnMut(Index, Stay<T>),
    ) -> T {
        let Arrival { machines, release: mut at, time, ready, later } = job;
        if self == Self::Blocking {
            at = later(at, ready(0));
            for machine in 0..machines {
                let end = at + time(machine);
                let leave =
                    if machine + 1 < machines { later(end, ready(machine + 1)) } else { end };
                visit(machine, Stay { start: at, end, leave });
                at = leave;
            }
            return at;
        }
        if self == Self::NoWait {
            // It ends when it would with buffers, and starts its whole time before that.
            for machine in 0..machines {
                at = later(at, ready(machine)) + time(machine);
            }
            for machine in 0..machines {
                at = at - time(machine);
            }
        }
        for machine in 0..machines {
            let start = later(at, ready(machine));
            at = start + time(machine);
            visit(machine, Stay { start, end: at, leave: at });
        }
        at
    }
}
