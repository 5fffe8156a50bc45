//! One launch: as many blocks as fit are resident, and their warps take turns at random.

use crate::counts::Counts;
use crate::device::{Device, Shape};
use crate::memory::Region;
use crate::module::Kernel;
use crate::races::Knowledge;
use crate::warp::{Activity, Warp};
use crate::{Fault, WARP};
use rand::RngExt;
use rand::seq::SliceRandom;

/// A warp that polls this often while nothing else happens is taken to wait for ever.
const PATIENCE: u32 = 100;
/// Instructions without a store or a barrier before the watchdog ends the launch.
const WATCHDOG: u64 = 200_000_000;

pub struct Launch<'a> {
    pub device: &'a mut Device,
    pub kernel: &'a Kernel,
    pub shape: Shape,
    pub parameters: Vec<u8>,
    /// The address of the module's constant bank.
    pub constant: u64,
    pub counts: Counts,
    /// When memory last changed or a barrier last opened.
    pub progress_at: u64,
}

pub struct Block {
    pub shared: Region,
    pub known: Knowledge,
}

impl Launch<'_> {
    pub fn run(mut self, resident_limit: usize) -> Result<Counts, Fault> {
        self.device.time += 1;
        let launched_at = self.device.time;
        self.progress_at = launched_at;
        let mut queue: Vec<u32> = (0..self.shape.blocks).collect();
        queue.shuffle(&mut self.device.random);
        let mut resident: Vec<(Block, Vec<Warp>)> = Vec::new();
        loop {
            while resident.len() < resident_limit
                && let Some(block) = queue.pop()
            {
                let known = Knowledge {
                    launched_at,
                    block,
                    block_threads: self.shape.threads,
                    ..Knowledge::default()
                };
                let warps = (0..self.shape.threads)
                    .step_by(WARP)
                    .map(|first| Warp::new(&self, block, first));
                resident.push((
                    Block { shared: Region::new(self.shape.shared), known },
                    warps.collect(),
                ));
            }
            if resident.is_empty() {
                return Ok(self.close());
            }
            let chosen = self.device.random.random_range(0..resident.len());
            let (block, warps) = &mut resident[chosen];
            let (start, count) = (self.device.random.random_range(0..warps.len()), warps.len());
            let running = (start..start + count)
                .map(|warp| warp % count)
                .find(|&warp| warps[warp].activity == Activity::Running);
            if let Some(warp) = running {
                let quantum = self.device.random.random_range(1..200);
                warps[warp].run(&mut self, block, quantum)?;
                if warps[warp].polls.0 > PATIENCE || self.device.time - self.progress_at > WATCHDOG
                {
                    self.detect_deadlock(&resident)?;
                }
                continue;
            }
            if warps.iter().any(|warp| warp.activity != warps[0].activity) {
                return Err(format!(
                    "{}: divergent barrier: the warps of block {} do not all reach the same one",
                    self.kernel.name, block.known.block
                ));
            }
            self.device.time += 1;
            self.progress_at = self.device.time;
            let longest = warps.iter().map(|warp| warp.chain.length).fold(0, u32::max);
            warps.iter_mut().for_each(|warp| warp.chain.wait_for(longest));
            if warps[0].activity == Activity::Finished {
                self.counts.chained_loads = self.counts.chained_loads.max(longest.into());
                resident.swap_remove(chosen);
            } else {
                self.counts.barriers += 1;
                block.known.barrier(self.device.time);
                warps.iter_mut().for_each(|warp| warp.activity = Activity::Running);
            }
        }
    }

    fn detect_deadlock(&self, resident: &[(Block, Vec<Warp>)]) -> Result<(), Fault> {
        let spins = |warp: &Warp| warp.polls.0 > PATIENCE && warp.polls.1 == self.progress_at;
        let stuck = |(_, warps): &(Block, Vec<Warp>)| {
            let mut running =
                warps.iter().filter(|warp| warp.activity == Activity::Running).peekable();
            running.peek().is_some() && running.all(spins)
        };
        if resident.iter().all(stuck) || self.device.time - self.progress_at > WATCHDOG {
            let (name, blocks) = (&self.kernel.name, self.shape.blocks);
            return Err(format!(
                "{name}: deadlock, with {} of {blocks} blocks resident",
                resident.len()
            ));
        }
        Ok(())
    }

    fn close(mut self) -> Counts {
        self.counts.launches = 1;
        for region in self.device.global.regions.values_mut() {
            region.atomics.clear();
            let class =
                if region.is_state { &mut self.counts.state } else { &mut self.counts.global };
            class.add(std::mem::take(&mut region.traffic));
        }
        self.counts
    }
}
