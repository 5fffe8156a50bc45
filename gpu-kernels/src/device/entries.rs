//! The entry points, named `{Kernel::NAME}_{team}_{bits}` or `{Stage::NAME}_stage`.

use super::blocks::{block, grid};
use super::memory::Arguments;
use super::thread::thread;
use super::toolchain::entry;
use super::worker::stage;
use crate::factors::{self, Products, Tables};
use crate::{Items, Launch, Slice, beam, constrained, flowshop, plant, qap, qubo};

macro_rules! entries {
    ($($module:ident :: $kernel:ident, $team:ident: $narrow:ident $wide:ident;)*) => {$(
        entries!(@one $module::$kernel<i32>, $team, $narrow);
        entries!(@one $module::$kernel<i64>, $team, $wide);
    )*};
    (@one $kind:ty, $team:ident, $name:ident) => {
        entry! {
            fn $name(kernel: $kind, slice: Slice, launch: Launch, state: u64, scratch: u64) {
                // SAFETY: the host sizes the memory and the launch for this kernel and team.
                unsafe { $team(kernel, Arguments { slice, launch, state, scratch }) }
            }
        }
    };
}

mod sums {
    use super::{Products, Tables, factors};

    pub type ProductsAnneal<W> = factors::Anneal<Products<W>>;
    pub type ProductsTabu<W> = factors::Tabu<Products<W>, W>;
    pub type TablesAnneal<W> = factors::Anneal<Tables<W>>;
    pub type TablesTabu<W> = factors::Tabu<Tables<W>, W>;
}

entries! {
    qap::Descent, thread: qap_descent_thread_32 qap_descent_thread_64;
    qap::Descent, block: qap_descent_block_32 qap_descent_block_64;
    qap::Tabu, thread: qap_tabu_thread_32 qap_tabu_thread_64;
    qap::Tabu, block: qap_tabu_block_32 qap_tabu_block_64;
    qap::Tabu, grid: qap_tabu_grid_32 qap_tabu_grid_64;
    qap::Anneal, thread: qap_anneal_thread_32 qap_anneal_thread_64;
    qap::Anneal, block: qap_anneal_block_32 qap_anneal_block_64;
    qap::Anneal, grid: qap_anneal_grid_32 qap_anneal_grid_64;
    qap::SparseAnneal, thread: qap_sparse_thread_32 qap_sparse_thread_64;
    qubo::Anneal, thread: qubo_anneal_thread_32 qubo_anneal_thread_64;
    qubo::Anneal, block: qubo_anneal_block_32 qubo_anneal_block_64;
    qubo::Replicas, block: qubo_replicas_block_32 qubo_replicas_block_64;
    qubo::Repairing, thread: qubo_repairing_thread_32 qubo_repairing_thread_64;
    qubo::Repairing, block: qubo_repairing_block_32 qubo_repairing_block_64;
    qubo::Tabu, thread: qubo_tabu_thread_32 qubo_tabu_thread_64;
    qubo::Tabu, block: qubo_tabu_block_32 qubo_tabu_block_64;
    qubo::SmallTabu, thread: qubo_small_thread_32 qubo_small_thread_64;
    qubo::SmallTabu, block: qubo_small_block_32 qubo_small_block_64;
    qubo::Evaluate, thread: qubo_evaluate_thread_32 qubo_evaluate_thread_64;
    qubo::Evaluate, block: qubo_evaluate_block_32 qubo_evaluate_block_64;
    flowshop::Anneal, thread: flowshop_anneal_thread_32 flowshop_anneal_thread_64;
    flowshop::Anneal, block: flowshop_anneal_block_32 flowshop_anneal_block_64;
    flowshop::Insertion, thread: flowshop_insertion_thread_32 flowshop_insertion_thread_64;
    flowshop::Insertion, block: flowshop_insertion_block_32 flowshop_insertion_block_64;
    flowshop::Sweeps, thread: flowshop_sweeps_thread_32 flowshop_sweeps_thread_64;
    flowshop::Sweeps, block: flowshop_sweeps_block_32 flowshop_sweeps_block_64;
    flowshop::Evaluate, thread: flowshop_evaluate_thread_32 flowshop_evaluate_thread_64;
    flowshop::Evaluate, block: flowshop_evaluate_block_32 flowshop_evaluate_block_64;
    plant::Tabu, block: plant_tabu_block_32 plant_tabu_block_64;
    plant::Anneal, thread: plant_anneal_thread_32 plant_anneal_thread_64;
    plant::Dispatch, thread: plant_dispatch_thread_32 plant_dispatch_thread_64;
    sums::ProductsAnneal, block: products_anneal_block_32 products_anneal_block_64;
    sums::ProductsTabu, block: products_tabu_block_32 products_tabu_block_64;
    sums::TablesAnneal, block: tables_anneal_block_32 tables_anneal_block_64;
    sums::TablesTabu, block: tables_tabu_block_32 tables_tabu_block_64;
}
entries!(@one constrained::Jumping, thread, constrained_jumping_thread_64);
entries!(@one constrained::Jumping, block, constrained_jumping_block_64);
entries!(@one qubo::Bifurcation, block, qubo_bifurcation_block_32);

macro_rules! stages {
    ($($kind:ty: $name:ident;)*) => {$(
        entry! {
            fn $name(own: $kind, items: Items, state: u64, staged: u64) {
                // SAFETY: the host sizes the memory and the launch from the stage's layout.
                unsafe { stage(own, items, state, staged) }
            }
        }
    )*};
}

stages! {
    beam::Histogram: beam_histogram_stage;
    beam::Count: beam_count_stage;
    beam::Place: beam_place_stage;
    beam::Retrace: beam_retrace_stage;
    beam::Unite: beam_unite_stage;
    beam::Repack: beam_repack_stage;
    beam::Expand<flowshop::beam::Bounds>: flowshop_bounds_stage;
    beam::Expand<flowshop::beam::Flowtime>: flowshop_flowtime_stage;
    beam::Expand<flowshop::beam::Paths>: flowshop_paths_stage;
    flowshop::beam::Reliefs: flowshop_reliefs_stage;
}
