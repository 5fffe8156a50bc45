//! Simulated annealing over random moves.

use super::{Problem, Walk};
use crate::{Index, Kernel, Search, Team, Throw};

/// So many proposals share a temperature, which takes as long to compute as a quick delta. It is a power of two.
const PLATEAU: i64 = 64;

/// A step is a proposal.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anneal<P>(pub Walk<P>);

impl<P: Problem> Kernel for Anneal<P> {
    const NAME: &'static str = "moves_anneal";
    type Word = i64;
    type Progress = ();

    #[inline(always)]
    fn advance<T: Team>(&self, team: T, search: &mut Search, _: &mut ()) {
        let (walk, mut is_unsaved) = (&self.0, false);
        walk.begin(team, search);
        while search.running() {
            let first = search.status.steps & !(PLATEAU - 1);
            let temperature = search.slice.cooling.temperature(first);
            while search.running() && search.status.steps < first + PLATEAU {
                let mut throw = Throw(search.stream.at(search.status.steps as u64));
                let number = throw.below(walk.moves as usize) as Index;
                if let Some(delta) = walk.delta(team, number)
                    && throw.accepts(delta, temperature)
                {
                    walk.make(team, search, (number, delta), &mut is_unsaved);
                }
                search.status.steps += 1;
                search.spend(1, walk.delta_cost as Index);
            }
        }
        walk.save(team, is_unsaved);
    }
}
