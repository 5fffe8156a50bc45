//! The instructions that the lanes of a warp run together. The last operand of each names them.

use crate::launch::{Block, Launch};
use crate::warp::Warp;
use crate::{Fault, WARP, lanes};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collective {
    ShuffleXor,
    ShuffleFrom,
    Ballot,
    /// `redux.sync.min`, from sm_80 on.
    Minimum {
        signed: bool,
    },
    /// Only this one orders the lanes' accesses to memory.
    Barrier,
}

impl Warp {
    pub fn collective(
        &mut self,
        launch: &Launch<'_>,
        block: &mut Block,
        collective: Collective,
        operands: &[usize],
        mask: u32,
    ) -> Result<(), Fault> {
        let operand = |index: usize| &self.registers[operands[index]];
        if lanes(mask).any(|lane| operand(operands.len() - 1)[lane] as u32 != mask) {
            return Err(
                "divergent shuffle, vote or barrier: its mask is not the lanes that arrive".into(),
            );
        }
        let result = match collective {
            Collective::Barrier if mask != u32::MAX => {
                return Err("unknown instruction: a barrier for part of a warp".into());
            }
            Collective::Barrier => {
                block.known.warp_barrier(self.first_thread, launch.device.time);
                return Ok(());
            }
            Collective::Ballot => {
                [lanes(mask).fold(0, |votes, lane| votes | (operand(1)[lane] & 1) << lane); WARP]
            }
            Collective::Minimum { signed } => {
                let key = |&word: &u32| word ^ u32::from(signed) << 31;
                let words = lanes(mask).map(|lane| operand(1)[lane] as u32);
                [words.min_by_key(key).unwrap_or(0).into(); WARP]
            }
            Collective::ShuffleXor | Collective::ShuffleFrom => {
                let own = |lane: usize| if collective == Collective::ShuffleXor { lane } else { 0 };
                let source = |lane: usize| (own(lane) ^ operand(2)[lane] as usize) % WARP;
                if lanes(mask).any(|lane| mask >> source(lane) & 1 == 0) {
                    return Err("divergent shuffle: it reads a lane that does not arrive".into());
                }
                if lanes(mask).any(|lane| operand(3)[lane] != 31) {
                    return Err("unknown instruction: a shuffle within part of a warp".into());
                }
                std::array::from_fn(|lane| operand(1)[source(lane)])
            }
        };
        self.write(operands[0], result, mask);
        Ok(())
    }
}
