//! QUBO, Max-Cut and Ising.

use super::MOST_EXACT_VARIABLES;
use crate::exact::{Monomial, Polynomial};
use crate::format::triples;
use crate::pictures::{self, cut};
use crate::problem::{Bounds, Expansion, check_values};
use crate::qubo::energy::{Energy, is_dense};
use crate::qubo::signs::signs_of;
use crate::qubo::tiles::Tiles;
use crate::qubo::{mms, pebts, sampling, search};
use crate::{Qubo, embedded};
use maud::Markup;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Algorithm, Kind, Options, Outcome, Result, Sense, StopReason, Value};
use warpsearch_family::defaults::{Searches, SmallRun, ten_seconds_at};
use warpsearch_family::exact::enumerate::Extent;
use warpsearch_family::exact::tree::{Ranked, Request};
use warpsearch_family::many::{Brief, Flat};
use warpsearch_family::runners_up::{Neighbourhood, Values};
use warpsearch_family::text::{SHOWN_ROWS, aligned};
use warpsearch_family::{Entry, Family, Pricer, SolutionTable, check_length, values_table};
use warpsearch_kernels::PACK;
use warpsearch_runtime::backend::Machine;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run};
use warpsearch_runtime::engine::{Units, unchecked};
use warpsearch_tables::Described;

pub(crate) fn deserved_seconds(size: usize) -> f64 {
    ten_seconds_at(1000.0, 2, size)
}

impl Judge for Qubo {
    fn sense(&self) -> Sense {
        self.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        vec![self.low(); self.size]
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        check_length(solution, self.size).and_then(|()| check_values(solution, self.low()))
    }

    fn objective(&self, solution: &[i32]) -> Value {
        Qubo::objective(self, solution)
    }
}

impl Family for Qubo {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn size(&self) -> usize {
        self.size
    }

    fn places(&self) -> usize {
        0
    }

    fn entry(&self) -> Entry {
        Entry::Value
    }

    fn set_sense(&mut self, sense: Sense) -> Result<()> {
        self.sense = sense;
        Ok(())
    }

    fn rounding(&self) -> Scale {
        self.scale
    }

    fn deserved_seconds(&self) -> f64 {
        deserved_seconds(self.size)
    }

    fn small_run(&self, algorithm: Algorithm) -> SmallRun {
        use Algorithm::*;
        let pairs = self.terms.iter().filter(|&&(i, j, value)| i != j && value != 0.0).count();
        let n = self.size as f64;
        SmallRun {
            step_nanoseconds: match algorithm {
                SaQubo => 10.0,
                SbQubo => 100.0 + 10.0 * n + n * n / 100.0,
                MmsQubo => 2000.0 + n * n,
                Auto if !is_dense(self.size, pairs) => 300.0 + 10.0 * n + pairs as f64,
                _ => 100.0 + n / 3.0,
            },
            searches: match algorithm {
                Auto if is_dense(self.size, self.terms.len()) => Searches::Own(FIXED_WIDTH),
                Auto => Searches::Own(FIXED_WIDTH * PACK as u64),
                PebtsQubo | PitsQubo => Searches::Given(pebts::PROCESSES),
                SbQubo => Searches::Given(PACK as u64),
                MmsQubo => Searches::Given(mms::BATCH),
                _ => Searches::Any,
            },
        }
    }

    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason> {
        // A sample must draw the idle variables too.
        if let Some((used, compact)) =
            self.compacted().filter(|_| run.is_auto() && !options.keep_samples)
        {
            let (places, size, low) = (used.clone(), self.size, self.low());
            let spread = move |values: &[i32]| {
                let mut all = vec![low; size];
                places.iter().zip(values).for_each(|(&at, &value)| all[at as usize] = value);
                all
            };
            run.translate(
                run.units(),
                |start| used.iter().map(|&at| start[at as usize]).collect(),
                spread,
            );
            return compact.search(run, options);
        }
        search::search(run, self, options)
    }

    fn flat(&self, brief: Brief<'_>) -> Result<Option<Flat<'_>>> {
        embedded::flat(self, brief)
    }

    /// Samples without a schedule of the user's are local minima.
    fn polish(&self, options: &Options, outcome: &mut Outcome) -> Result<()> {
        match options.sampling.as_ref().is_some_and(|rules| rules.betas.is_none()) {
            true => unchecked(|_| sampling::descend(self, outcome)),
            false => Ok(()),
        }
    }

    fn extent(&self) -> Option<Extent> {
        let (solutions, numbers) = (libm::exp2(self.size as f64), self.terms.len());
        (self.size <= MOST_EXACT_VARIABLES).then_some(Extent { solutions, numbers })
    }

    fn enumerate(&self, request: Request<'_>) -> Ranked {
        polynomial(self).search(request)
    }

    fn is_proof(&self, _: &[Vec<i32>]) -> bool {
        true
    }

    fn neighbourhood(&self, _: usize) -> Neighbourhood {
        let both = Values { lowest: self.low(), highest: 1, step: (1 - self.low()) as usize };
        let has_mirror_images = self.kind == Kind::MaxCut;
        Neighbourhood {
            has_mirror_images,
            ..Neighbourhood::new(vec![both; self.size], self.terms.len())
        }
    }

    fn pricer(&self, machine: &Machine, _: &Options) -> Result<Option<Box<dyn Pricer>>> {
        let energy = self.scale.exact.then(|| unchecked(|check| Energy::new(self, check)));
        let Some(energy) = energy.transpose()?.filter(|energy| energy.pairs > 0) else {
            return Ok(None);
        };
        Ok(Some(Box::new(InTiles(Tiles::prepare(machine, &energy)?, energy.units))))
    }

    fn describe(&self, sense: &str) -> String {
        format!("size {}, {sense}", self.size)
    }

    fn measure(&self) -> String {
        if self.kind == Kind::MaxCut { "cut's weight" } else { "objective" }.into()
    }

    fn first_rows(&self, names: &Described) -> String {
        let name = |variable: u32| names.item_name(variable as usize);
        let rows = self.terms.iter().take(SHOWN_ROWS);
        let rows: Vec<_> =
            rows.map(|&(i, j, value)| vec![name(i), name(j), value.to_string()]).collect();
        aligned(&format!("The first of {} terms", self.terms.len()), &rows)
    }

    fn table(&self, names: &Described, solution: &[i32]) -> SolutionTable {
        values_table(names, solution)
    }

    fn picture(&self, names: &Described, solution: &[i32], rows: usize) -> Markup {
        match cut::is_drawable(self) {
            true => cut::graph(names, self, solution),
            false => pictures::variables(solution, rows),
        }
    }

    fn write(&self) -> Option<String> {
        Some(triples::write(self))
    }
}

struct InTiles(Tiles, Units);

impl Pricer for InTiles {
    fn objectives(&mut self, solutions: &[Vec<i32>]) -> Result<Vec<Value>> {
        let signs = |index: usize| signs_of(&solutions[index]);
        let costs = unchecked(|check| self.0.costs(solutions.len(), &signs, check))?;
        Ok(costs.into_iter().map(|cost| self.1.objective(cost)).collect())
    }
}

fn polynomial(qubo: &Qubo) -> Polynomial<'static> {
    let mut variables = vec![Bounds { lower: 0, upper: 1 }; qubo.size];
    variables
        .iter_mut()
        .take(usize::from(qubo.kind == Kind::MaxCut))
        .for_each(|first| first.upper = 0);
    let terms = qubo.terms.iter().flat_map(|&(i, j, coefficient)| {
        let Expansion { alone, together, .. } = qubo.expansion(i == j);
        let parts = [(alone, i, None), (alone, j, None), (together, i, (i != j).then_some(j))];
        parts.map(|(times, first, second)| Monomial {
            coefficient,
            times: times * qubo.sense.sign(),
            first,
            second,
        })
    });
    let terms = terms.filter(|term| term.times != 0).collect();
    Polynomial {
        variables,
        helpers: None,
        terms,
        constraints: &[],
        tolerance: 0.0,
        zero: qubo.low(),
    }
}
