//! The stop rule of a run that was given none: independent searches keep meeting the best cost.

use super::incumbent::Individual;
use super::run::Run;
use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The count in the result.
pub const AGREEING_SEARCHES: &str = "agreeing_searches";

/// If a better solution were half as easy to find, so many searches would all miss it once in 130 runs.
const FEWEST_SEARCHES: usize = 12;
/// A larger problem has more solutions that are nearly the best and easier to find, and so needs one
/// more search for so many entries.
const ENTRIES_PER_SEARCH: usize = 16;
/// While new solutions of the best cost keep turning up, there may well be a better one. So this many
/// count as one that was met before.
const NOVELTIES_PER_REPEAT: usize = 4;

#[derive(Default)]
pub struct Agreement {
    cost: i64,
    /// Those that met it, and the hashes of their solutions.
    pub searches: u64,
    solutions: BTreeSet<u64>,
}

impl Run<'_> {
    /// Hears the results of searches that owe nothing to each other or to the best. True if one has met that.
    pub fn hear_independent<'r>(
        &mut self,
        results: impl IntoIterator<Item = &'r Individual>,
    ) -> bool {
        let (best, mut is_met) = (self.best().cost, false);
        if !self.settings.ends_by_agreement || best >= self.budget.infeasible_from() {
            return false;
        }
        if self.agreement.cost != best {
            self.agreement = Agreement { cost: best, ..Agreement::default() };
        }
        for result in results.into_iter().filter(|result| result.cost == best) {
            let mut hasher = DefaultHasher::new();
            result.solution.hash(&mut hasher);
            self.agreement.solutions.insert(hasher.finish());
            (self.agreement.searches, is_met) = (self.agreement.searches + 1, true);
        }
        is_met
    }

    pub(super) fn has_agreement(&self) -> bool {
        let (Agreement { cost, searches, solutions }, best) = (&self.agreement, self.best());
        let evidence =
            *searches as usize - solutions.len() + solutions.len() / NOVELTIES_PER_REPEAT;
        // The user's starts may all be the same.
        let needed =
            FEWEST_SEARCHES + best.solution.len() / ENTRIES_PER_SEARCH + self.initial().len();
        *cost == best.cost && evidence >= needed
    }
}
