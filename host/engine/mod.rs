//! The run, its budget, the portfolio, populations and the GPU partner. It knows no problem.

mod advance;
mod allowance;
mod archive;
pub mod bits;
mod budget;
mod ending;
mod growth;
mod halt;
mod incumbent;
mod launcher;
mod link;
mod memetic;
mod method;
mod multistart;
mod nested;
mod partner;
mod population;
mod portfolio;
mod random;
mod run;
mod searches;
mod tally;
mod temperatures;
#[cfg(test)]
mod testing;
mod translation;
mod union_find;
mod units;
mod word;

pub use advance::{Group, Phase};
pub use allowance::{Allowance, Pace};
pub use growth::Growth;
pub use halt::{Check, Flow, guarded, unchecked};
pub use incumbent::{Individual, solutions_of};
pub use launcher::{Launcher, LocalSearch};
pub use link::Site;
pub use memetic::{Epoch, Evolution, Memetic};
pub use method::{Listing, Method, Opened, Prospect, Turn};
pub use multistart::{Schedule, multistart, multistart_program};
pub use partner::with_partner;
pub use population::Genetics;
pub use portfolio::{FAILURE, run_portfolio};
pub use random::{host_stream, random_permutation};
pub use run::{Observer, Run};
pub use searches::FIXED_WIDTH;
pub use temperatures::{cooling, metropolis_accepts};
#[cfg(test)]
pub use testing::with_run;
pub use union_find::UnionFind;
pub use units::Units;
pub(crate) use word::with_word;
