//! QUBO: searches over flips of one variable.
//!
//! The cost is Σ hᵢ xᵢ + Σ_{i<j} Jᵢⱼ xᵢ xⱼ. A solution is stored as signs σ = 1 − 2x, so that
//! flipping variable i changes the cost by σᵢ times its field hᵢ + Σⱼ Jᵢⱼ xⱼ.

mod anneal;
mod bifurcation;
mod choose;
mod evaluate;
mod gated;
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
mod held;
mod limits;
mod model;
mod perturb;
mod product;
mod repair;
mod replicas;
mod rows;
mod small_tabu;
mod stretches;
mod tabu;
#[cfg(any(target_arch = "nvptx64", feature = "rust-cuda"))]
mod tensor;

pub use anneal::Anneal;
pub use bifurcation::{Bifurcation, Digits, FIELD_PARTS, FRACTION_BITS, WALL};
pub use evaluate::{Evaluate, TILE};
pub use model::{Couplings, Model};
pub use repair::{Repairing, Temperature};
pub use replicas::Replicas;
pub use rows::{INFEASIBLE, Rows, SparseLines};
pub use small_tabu::SmallTabu;
pub use stretches::{LONGEST_STRETCH, SLICE_ROWS, Stretches};
pub use tabu::{Tabu, TabuSettings};
