//! The longest chain of global loads that a warp must wait for, one after another.
//!
//! Time is counted in loads. Between two branches an instruction waits only for its operands, since
//! `ptxas` may reorder there. A branch or a barrier waits until all before it have been issued.

use crate::collective::Collective;
use crate::decode::{Instruction, Op, Space};

pub struct LoadChain {
    /// When each register has its value.
    ready: Vec<u32>,
    /// When the last branch was passed.
    passed: u32,
    /// When the latest instruction so far was issued.
    pub length: u32,
}

impl LoadChain {
    pub fn new(registers: usize) -> Self {
        Self { ready: vec![0; registers], passed: 0, length: 0 }
    }

    pub fn issue(&mut self, instruction: &Instruction) {
        let (results, loads) = match instruction.op {
            Op::Load { space, .. } => (instruction.count, u32::from(space == Space::Global)),
            Op::Texture => (4, 1),
            Op::Atomic(_) => (1, 1),
            Op::MultiplyTiles => (4, 0),
            Op::Unpack => (2, 0),
            Op::Collective(Collective::Barrier) => (0, 0),
            Op::Alu(_) | Op::Collective(_) => (1, 0),
            Op::Store(_) | Op::Fence | Op::Barrier | Op::Branch(_) | Op::Return | Op::Trap => {
                (0, 0)
            }
        };
        let (results, sources) = instruction.operands.split_at(results);
        let guard = instruction.guard.as_ref().map(|(predicate, _)| predicate);
        let issued = sources
            .iter()
            .chain(guard)
            .map(|&source| self.ready[source])
            .fold(self.passed, u32::max);
        results.iter().for_each(|&result| self.ready[result] = issued + loads);
        self.length = self.length.max(issued);
        if matches!(instruction.op, Op::Branch(_) | Op::Collective(Collective::Barrier)) {
            self.passed = self.length;
        }
    }

    /// At a barrier, every warp waits for the one with the longest chain.
    pub fn wait_for(&mut self, longest: u32) {
        (self.passed, self.length) = (longest, longest);
    }
}
