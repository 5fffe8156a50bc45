//! The flow-shop kernels on one copy of the inputs.

use super::times::Times;
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_kernels::flowshop::{
    Anneal, Diagonals, Evaluate, Insertion, MOVES, Method, Model, Shop, Sweeps,
};
use warpsearch_kernels::{Kernel, Layout, Word};
use warpsearch_runtime::backend::{Buffer, Domain, Program, Teams};

pub struct Programs<W> {
    shop: Shop<W>,
    inputs: Arc<Buffer>,
}

impl<W: Word + Pod> Programs<W> {
    pub fn new(times: &Times) -> Self {
        let (mut lines, pitch) = (0, times.machines.next_multiple_of(4));
        let (n, m) = (times.jobs, times.machines);
        let suits_taillard = times.suits_taillard();
        // Taillard's method takes the set-ups of many jobs at once, and the others those of all machines.
        let setup_strides =
            if suits_taillard { [m * (n + MOVES), n + MOVES, 1] } else { [(n + 1) * m, 1, m] };
        let setups = times.families.last().map_or(0, |last| (last + 1) * setup_strides[0]);
        let shop = Shop {
            jobs: times.jobs as u32,
            machines: times.machines as u32,
            pitch: pitch as u32,
            sums: times.flowtime.into(),
            rule: times.rule,
            setup_strides: setup_strides.map(|stride| stride as u32),
            // Job number n stands for none, and has no times.
            times: Layout::take(&mut lines, (times.jobs + 1) * pitch),
            dates: Layout::take(&mut lines, 4 * times.dates.len()),
            families: Layout::take(&mut lines, times.families.len()),
            setups: Layout::take(&mut lines, setups),
            setups_into: Layout::take(&mut lines, if suits_taillard { setups } else { 0 }),
        };
        let mut inputs = Buffer::zeroed(lines);
        for (words, row) in inputs.array_mut(shop.times).chunks_mut(pitch).zip(times.rows()) {
            words.iter_mut().zip(row).for_each(|(word, &time)| *word = W::wrap(time));
        }
        for (words, dates) in inputs.array_mut(shop.dates).chunks_mut(4).zip(&times.dates) {
            words.copy_from_slice(&[dates.release, dates.due, dates.weight, 0].map(W::wrap));
        }
        let [by_first, by_machine, by_second] = setup_strides;
        inputs
            .array_mut(shop.families)
            .iter_mut()
            .zip(&times.families)
            .for_each(|(word, &family)| *word = family as i32);
        let mut is_done = vec![false; times.families.last().map_or(0, |last| last + 1)];
        for (first, &family) in times.families.iter().enumerate() {
            if std::mem::replace(&mut is_done[family], true) {
                continue;
            }
            for (table, is_reversed) in [(shop.setups, false), (shop.setups_into, true)] {
                let words = inputs.array_mut(table);
                // No set-up leads to job number n.
                for second in 0..if words.is_empty() || is_reversed && first == n { 0 } else { n } {
                    let (before, after) =
                        if is_reversed { (second, first) } else { (first, second) };
                    for (machine, &setup) in times.setups_between(before, after).iter().enumerate()
                    {
                        words[family * by_first + machine * by_machine + second * by_second] =
                            W::wrap(setup);
                    }
                }
            }
        }
        Self { shop, inputs: Arc::new(inputs) }
    }

    fn program<K: Kernel>(&self, teams: Teams, kernel: impl FnOnce(&mut Layout) -> K) -> Program {
        let jobs = self.shop.jobs as usize;
        let mut layout = Layout::new(jobs);
        Program::new(kernel(&mut layout), &self.inputs, layout, jobs, Domain::Permutations, teams)
    }

    /// Over all places.
    pub(super) fn insertion(&self, method: Method, removals: u32) -> Program {
        self.insertion_within(method, removals, self.shop.jobs)
    }

    pub(super) fn neh(&self) -> Program {
        self.insertion(Method::Neh, 0).priced_by(self.insertion(Method::Descent, 0))
    }

    pub(super) fn insertion_within(&self, method: Method, removals: u32, window: u32) -> Program {
        let removals = removals.min(self.shop.jobs - 1);
        self.program(Teams::ONE_WARP, |layout| {
            let model = Model::new(self.shop, !self.shop.suits_taillard(), layout);
            Insertion::new(model, method, removals, window, layout)
        })
    }

    pub(super) fn anneal(&self) -> Program {
        self.program(Teams::ONE_WARP, |layout| Anneal(Model::new(self.shop, true, layout)))
    }

    pub(super) fn sweeps(&self, first_temperature: f32) -> Program {
        self.program(Teams::ONE_WARP, |layout| {
            Sweeps::new(Model::new(self.shop, false, layout), first_temperature, layout)
        })
    }

    /// The anti-diagonal kernel with p lanes.
    pub fn evaluate(&self, lanes: u32) -> Program {
        self.program(Teams::of(lanes as usize), |layout| Evaluate {
            diagonals: Diagonals::new(self.shop, lanes, layout),
            order: layout.best,
        })
    }
}
