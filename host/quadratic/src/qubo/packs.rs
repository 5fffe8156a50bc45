//! Shows packs of annealing searches, each in one slot of a batch, as single searches.
//!
//! A pack has a word per variable, with a bit per search. Its solutions come and go packed the other
//! way, with a bit per variable.

use super::signs::cost_of_words;
use std::time::Duration;
use warpsearch_base::Result;
use warpsearch_kernels::{PACK, Slice, State, Status};
use warpsearch_runtime::backend::{Batch, IsOver, Program};
use warpsearch_runtime::engine::{Group, Run};

/// The program of packs of anneals, and each search's best cost within a pack.
#[derive(Clone)]
pub struct PackProgram {
    pub program: Program,
    pub best_costs: State<i32>,
}

struct Packs {
    packs: Box<dyn Batch>,
    best_costs: State<i32>,
    /// Lanes of the first pack that lie before the first search.
    skipped: usize,
    statuses: Vec<Status>,
    size: usize,
    /// The pack that was last read, and its solutions one after another.
    opened: Option<(usize, Vec<u32>)>,
}

/// Transposes squares of 32 × 32 bits. Square s has word s of each of the 32 `rows`.
fn transpose(rows: &mut [u32]) {
    let length = rows.len() / PACK;
    let steps =
        [(16, 0xFFFF), (8, 0x00FF_00FF), (4, 0x0F0F_0F0F), (2, 0x3333_3333), (1, 0x5555_5555)];
    for (distance, mask) in steps {
        for both in rows.chunks_mut(2 * distance * length) {
            let (upper, lower) = both.split_at_mut(distance * length);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let traded = (*upper >> distance ^ *lower) & mask;
                (*upper, *lower) = (*upper ^ traded << distance, *lower ^ traded);
            }
        }
    }
}

impl PackProgram {
    pub fn open(self, run: &Run<'_>, searches: u64) -> Result<Group> {
        let Self { program, best_costs } = self;
        // One more, for a range that starts within a pack. An unused pack costs no memory.
        let packs = run.machine().open(&program, searches.div_ceil(PACK as u64) + 1, false)?;
        let packs =
            if packs.capacity() > 1 { packs } else { run.machine().open(&program, 2, true)? };
        let (size, statuses) = (program.size, Vec::new());
        let packs = Packs { packs, best_costs, skipped: 0, statuses, size, opened: None };
        Ok(Group::packed(Box::new(packs), program))
    }
}

impl Batch for Packs {
    fn capacity(&self) -> usize {
        (self.packs.capacity() - 1) * PACK
    }

    fn restart(&mut self, first: u64, starts: &[Vec<i32>]) -> Result<()> {
        (self.skipped, self.statuses) = (first as usize % PACK, vec![Status::FRESH; starts.len()]);
        let length = self.size.div_ceil(PACK);
        let mut rows = vec![0u32; PACK * length];
        let pack = |pack: usize| {
            for (lane, row) in (pack * PACK..).zip(rows.chunks_mut(length)) {
                match starts.get(lane.wrapping_sub(self.skipped)) {
                    Some(start) => row.copy_from_slice(bytemuck::cast_slice(start)),
                    None => row.fill(0),
                }
            }
            transpose(&mut rows);
            (0..self.size).map(|i| rows[i % PACK * length + i / PACK] as i32).collect()
        };
        let packs: Vec<_> = (0..(self.skipped + starts.len()).div_ceil(PACK)).map(pack).collect();
        self.opened = None;
        self.packs.restart(first / PACK as u64, &packs)
    }

    fn begin(&mut self, slice: &Slice, duration: Duration) -> Result<()> {
        // A lane that holds no search must not end its pack by reaching the target.
        self.packs.begin(&Slice { target: i64::MIN, ..*slice }, duration)
    }

    fn finish(&mut self, is_over: IsOver<'_>) -> Result<()> {
        self.opened = None;
        self.packs.finish(is_over)?;
        self.packs.gather()?;
        let mut lanes = Vec::new();
        for (pack, status) in self.packs.statuses().into_iter().enumerate() {
            let costs = self.packs.read(pack, self.best_costs, 2 * PACK)?;
            let best =
                |words| if status.best == i64::MAX { i64::MAX } else { cost_of_words(words) };
            lanes.extend(costs.chunks(2).map(|words| Status { best: best(words), ..status }));
        }
        self.statuses = lanes[self.skipped..][..self.statuses.len()].to_vec();
        Ok(())
    }

    fn statuses(&self) -> Vec<Status> {
        self.statuses.clone()
    }

    fn read(&mut self, slot: usize, array: State<i32>, length: usize) -> Result<Vec<i32>> {
        let (pack, lane) = ((self.skipped + slot) / PACK, (self.skipped + slot) % PACK);
        let words = length.div_ceil(PACK);
        let rows = match self.opened.take() {
            Some((opened, rows)) if opened == pack => rows,
            _ => {
                let mut rows = vec![0; PACK * words];
                for (i, word) in self.packs.read(pack, array, length)?.into_iter().enumerate() {
                    rows[i % PACK * words + i / PACK] = word as u32;
                }
                transpose(&mut rows);
                rows
            }
        };
        let solution = bytemuck::cast_slice(&rows[lane * words..][..words]).to_vec();
        self.opened = Some((pack, rows));
        Ok(solution)
    }

    fn confirm(&mut self, slot: usize) -> Result<()> {
        self.packs.confirm((self.skipped + slot) / PACK)
    }

    fn write(&mut self, _: State<i32>, _: &[Vec<i32>]) -> Result<()> {
        unreachable!("annealing searches receive nothing")
    }
}
