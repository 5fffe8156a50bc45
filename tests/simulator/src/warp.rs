//! One warp: its registers, and its lanes' paths through the code.

use crate::alu::Register;
use crate::chain::LoadChain;
use crate::decode::Op;
use crate::launch::{Block, Launch};
use crate::module::Initial;
use crate::{Fault, WARP, lanes};
use rand::RngExt;

/// Lanes that are at the same instruction, and where they wait for the path below them.
struct Path {
    at: usize,
    mask: u32,
    rejoin: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Running,
    /// At the barrier that is this instruction.
    Waiting(usize),
    Finished,
}

pub struct Warp {
    pub registers: Vec<Register>,
    paths: Vec<Path>,
    /// The lanes that exist.
    members: u32,
    /// Lane 0's number in the grid.
    pub first_thread: u32,
    pub activity: Activity,
    /// Atomic loads since the launch last got anywhere, and when that was.
    pub polls: (u32, u64),
    pub chain: LoadChain,
}

impl Warp {
    pub fn new(launch: &Launch<'_>, block: u32, first: u32) -> Self {
        let shape = launch.shape;
        let register = |initial: &Initial| match *initial {
            Initial::Garbage => [0xDEAD_BEEF_DEAD_BEEF; WARP],
            Initial::Literal(value) => [value; WARP],
            Initial::Thread => std::array::from_fn(|lane| u64::from(first) + lane as u64),
            Initial::Threads => [shape.threads.into(); WARP],
            Initial::Block => [block.into(); WARP],
            Initial::Blocks => [shape.blocks.into(); WARP],
        };
        let members = u32::MAX >> (WARP as u32).saturating_sub(shape.threads - first);
        Self {
            registers: launch.kernel.initial.iter().map(register).collect(),
            paths: vec![Path { at: 0, mask: members, rejoin: launch.kernel.code.len() }],
            members,
            first_thread: block * shape.threads + first,
            activity: Activity::Running,
            polls: (0, 0),
            chain: LoadChain::new(launch.kernel.initial.len()),
        }
    }

    /// Runs up to `quantum` instructions.
    pub fn run(
        &mut self,
        launch: &mut Launch<'_>,
        block: &mut Block,
        quantum: u32,
    ) -> Result<(), Fault> {
        let polls = self.polls;
        for _ in 0..quantum {
            while self.paths.pop_if(|path| path.at == path.rejoin).is_some() {}
            let Some(&Path { at, .. }) = self.paths.last() else {
                self.activity = Activity::Finished;
                break;
            };
            let (kernel, warp) = (launch.kernel, self.first_thread);
            self.step(launch, block, at).map_err(|fault| {
                format!(
                    "{}: {fault}, in the warp of thread {warp} at `{}`",
                    kernel.name, kernel.code[at].text
                )
            })?;
            if self.activity != Activity::Running || self.polls != polls {
                break;
            }
        }
        Ok(())
    }

    pub fn write(&mut self, register: usize, values: Register, mask: u32) {
        let register = &mut self.registers[register];
        if mask == u32::MAX {
            *register = values;
        } else {
            lanes(mask).for_each(|lane| register[lane] = values[lane]);
        }
    }

    fn step(&mut self, launch: &mut Launch<'_>, block: &mut Block, at: usize) -> Result<(), Fault> {
        let kernel = launch.kernel;
        let instruction = &kernel.code[at];
        let (operands, kind) = (&instruction.operands[..], instruction.kind);
        let path = self.paths.last_mut().expect("a running warp has a path");
        path.at += 1;
        launch.counts.instructions += 1;
        launch.device.time += 1;
        self.chain.issue(instruction);
        let mask = instruction.guard.map_or(path.mask, |(predicate, wanted)| {
            let set = (0..WARP)
                .fold(0, |set, lane| set | (self.registers[predicate][lane] as u32 & 1) << lane);
            path.mask & if wanted { set } else { !set }
        });
        match instruction.op {
            _ if mask == 0 => {}
            Op::Alu(alu) => {
                let source =
                    |index: usize| &self.registers[operands[index.min(operands.len() - 1)]];
                self.write(operands[0], alu.apply(kind, [source(1), source(2), source(3)]), mask);
            }
            Op::Unpack => {
                let whole = self.registers[operands[2]];
                self.write(operands[0], whole, mask);
                self.write(operands[1], whole.map(|value| value >> (kind.bits / 2)), mask);
            }
            Op::Branch(target) => self.branch(launch, at, target, mask),
            Op::Return => self.branch(launch, at, kernel.code.len(), mask),
            Op::Trap => return Err("trap".into()),
            Op::Barrier if mask != self.members => {
                return Err("divergent barrier: only some lanes arrive".into());
            }
            Op::Barrier => self.activity = Activity::Waiting(at),
            Op::Fence => lanes(mask).for_each(|lane| {
                block.known.fence(self.first_thread + lane as u32, launch.device.time)
            }),
            Op::Collective(collective) => {
                self.collective(launch, block, collective, operands, mask)?
            }
            Op::MultiplyTiles => self.multiply_tiles(operands, mask)?,
            Op::Load { .. } | Op::Store(_) | Op::Atomic(_) | Op::Texture => {
                self.access(launch, block, instruction, mask)?
            }
        }
        Ok(())
    }

    /// Sends the lanes of `taken` to `target`. If others stay, the two sides run in random order.
    fn branch(&mut self, launch: &mut Launch<'_>, at: usize, target: usize, taken: u32) {
        let path = self.paths.last_mut().expect("a running warp has a path");
        if taken == path.mask {
            path.at = target;
            return;
        }
        let rejoin = launch.kernel.rejoin[at];
        let mut sides = [
            Path { at: target, mask: taken, rejoin },
            Path { at: at + 1, mask: path.mask & !taken, rejoin },
        ];
        path.at = rejoin;
        self.paths.pop_if(|path| path.at == path.rejoin);
        sides.swap(0, launch.device.random.random_range(0..2));
        self.paths.extend(sides.into_iter().filter(|side| side.at != rejoin));
    }
}
