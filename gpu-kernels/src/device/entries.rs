//! The entry points, named `{Kernel::NAME}_{team}_{bits}`.

use super::primitives::entry;
use super::teams::{self, Arguments};
use crate::{Launch, Order, qap};

macro_rules! entries {
    ($($module:ident :: $kernel:ident, $team:ident: $narrow:ident $wide:ident;)*) => {$(
        entries!(@one $module::$kernel<i32>, $team, $narrow);
        entries!(@one $module::$kernel<i64>, $team, $wide);
    )*};
    (@one $kind:ty, $team:ident, $name:ident) => {
        entry! {
            fn $name(kernel: $kind, order: Order, launch: Launch, state: *mut u8, scratch: *mut i64) {
                // SAFETY: the host sizes the memory and the launch for this kernel and team.
                unsafe { teams::$team(kernel, Arguments { order, launch, state, scratch }) }
            }
        }
    };
}

entries! {
    qap::Descent, thread: qap_descent_thread_32 qap_descent_thread_64;
    qap::Descent, block: qap_descent_block_32 qap_descent_block_64;
    qap::Tabu, thread: qap_tabu_thread_32 qap_tabu_thread_64;
    qap::Tabu, block: qap_tabu_block_32 qap_tabu_block_64;
    qap::Anneal, thread: qap_anneal_thread_32 qap_anneal_thread_64;
    qap::Anneal, block: qap_anneal_block_32 qap_anneal_block_64;
    qap::Anneal, grid: qap_anneal_grid_32 qap_anneal_grid_64;
}
