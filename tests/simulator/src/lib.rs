//! A GPU simulator that `scripts/simulated` offers as `libcuda.so.1`. It interprets PTX, and treats as an error
//! whatever a real device might get away with. See docs/simulator.md.

mod access;
mod alu;
mod chain;
mod collective;
mod counts;
mod decode;
mod device;
mod driver;
mod flow;
mod launch;
mod memory;
mod module;
mod ptxas;
mod races;
mod tiles;
mod warp;

pub use counts::Counts;
pub use device::{Device, Shape};
pub use module::Module;

/// Threads in a warp.
const WARP: usize = 32;

/// What a kernel or a call did wrong.
pub type Fault = String;

/// The set bits of a mask.
fn lanes(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
