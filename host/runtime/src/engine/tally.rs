//! What a result tells besides the best solution.

use std::collections::BTreeMap;
use warpsearch_base::MethodAccount;
use warpsearch_base::hardware::Usage;

#[derive(Clone, Default)]
pub struct Tally {
    pub starts: u64,
    pub statistics: BTreeMap<&'static str, u64>,
    /// In the kernels' form, until they are reported.
    pub samples: Vec<Vec<i32>>,
    pub temperatures: Option<(f64, f64)>,
    pub methods: Vec<MethodAccount>,
    /// The place in `methods` of the one that is at work.
    pub working: Option<usize>,
    /// By how much a partner has lowered the best cost, in all.
    pub partner_gain: u64,
    pub notes: Vec<String>,
    /// What a partner's GPU has taken.
    pub partner_usage: Option<Usage>,
}

impl Tally {
    /// The place of a method's account, which is opened if it has none.
    pub fn account_of(&mut self, name: &str) -> usize {
        self.methods.iter().position(|account| account.name == name).unwrap_or_else(|| {
            self.methods.push(MethodAccount::new(name));
            self.methods.len() - 1
        })
    }

    pub fn credit_improvement(&mut self) {
        if let Some(working) = self.working {
            self.methods[working].improvements += 1;
        }
    }
}
