//! The search under linear constraints, which the user gave or which a QUBO's penalties hide.

mod lowering;
mod program;
mod recovery;

pub(super) use recovery::recover;

use super::{Energy, minimise, random_signs, signs_of};
use crate::backend::Program;
use crate::search::breeder::{Breeder, FIXED_WIDTH, LocalSearch};
use crate::search::multistart::{Schedule, multistart_program};
use crate::search::portfolio::{Method, run_portfolio};
use crate::search::run::{Group, Individual};
use crate::search::stages::{Growth, Stage, run_once};
use crate::search::{Flow, Run, cooling};
use crate::{Algorithm, Constrained, StopReason};
use lowering::{Digits, Lowered};
use std::rc::Rc;
use warpsearch_kernels::Cooling;
use warpsearch_kernels::qubo::{INFEASIBLE, Temperature};

pub fn search<'a>(run: &mut Run<'a>, model: &'a Constrained) -> Flow<StopReason> {
    let mut lowered = Lowered::new(model)?;
    let digits = Rc::new(std::mem::take(&mut lowered.digits));
    let back = Rc::clone(&digits);
    run.translate(lowered.units, |start| digits.encode(start), move |signs| back.decode(signs));
    let is_auto = run.options().algorithm == Algorithm::Auto;
    if lowered.rows.iter().all(|row| row.terms.is_empty()) {
        let energy = Energy::new(&lowered.qubo, &mut || run.check())?;
        return minimise(run, &energy);
    }
    if let Some(packing) = lowered.packing().filter(|_| is_auto) {
        return super::pack(run, packing);
    }
    // Where the objective is constant, any feasible solution is optimal.
    let floor = lowered.qubo.terms.iter().map(|term| term.2.min(0.0) as i64).sum();
    run.bound_below(floor, false);
    let given = run.options().temperatures.is_some();
    let program = program::program(
        run,
        &lowered,
        if given { Temperature::Given } else { Temperature::SelfTuned },
    )?;
    let (size, schedule) =
        (program.size, run.cooling_or(|| acceptance(program.size, TUNED.first_rates[0])));
    if !is_auto {
        return multistart_program(run, &program, Schedule::Anneal(schedule), &|stream| {
            random_signs(size, stream)
        });
    }
    let breeder = Breeder::new(run, |run| run.natural_searches(&program, 1), FIXED_WIDTH)?;
    let method = Repairs::new(run, breeder, program, given.then_some(schedule), None)?;
    run_portfolio(run, vec![Box::new(method)])
}

/// The tuned numbers.
struct Settings {
    /// The share of the rises that a fresh anneal accepts at first, cycle by cycle.
    first_rates: [f64; 2],
    /// The same for the reheatings of the best, which are this many times shorter.
    reheating_rates: [f64; 3],
    reheat_shortening: u64,
    /// At the end, one rise is accepted in this many proposals, or in this many sweeps if that is more.
    last_proposals: f64,
    last_sweeps: f64,
    quench: f32,
    first_sweeps: u64,
    growth: Growth,
}

const TUNED: Settings = Settings {
    first_rates: [0.1, 0.03],
    reheating_rates: [0.03, 0.01, 0.003],
    reheat_shortening: 4,
    last_proposals: 1000.0,
    last_sweeps: 5.0,
    quench: 4.0,
    first_sweeps: 16,
    growth: Growth::by(3, 2),
};

/// A schedule of acceptance rates.
fn acceptance(size: usize, first: f64) -> Cooling {
    cooling(first, 1.0 / TUNED.last_proposals.max(TUNED.last_sweeps * size as f64), TUNED.quench)
}

/// The QUBO from whose penalties a model was recovered.
struct Origin<'a> {
    energy: &'a Energy<'a>,
    digits: Digits,
}

/// Anneals of growing length with mending moves.
pub(super) struct Repairs<'a> {
    breeder: Breeder,
    annealers: Group,
    /// The user's temperatures.
    given: Option<Cooling>,
    origin: Option<Origin<'a>>,
    cycle: usize,
    sweeps: u64,
    /// In the kernel's terms, and its cost in the run's.
    best: Individual,
    best_cost: i64,
}

impl<'a> Repairs<'a> {
    fn new(
        run: &Run<'_>,
        breeder: Breeder,
        program: Program,
        given: Option<Cooling>,
        origin: Option<Origin<'a>>,
    ) -> Flow<Self> {
        let annealers = run.open(program, breeder.width() as u64, false)?;
        Ok(Self {
            breeder,
            annealers,
            given,
            origin,
            cycle: 0,
            sweeps: TUNED.first_sweeps,
            best: Individual::default(),
            best_cost: i64::MAX,
        })
    }

    /// For a `model` over the variables of `energy`. `None` if it leaves nothing to search.
    pub fn recovered(
        run: &mut Run<'_>,
        breeder: &mut Breeder,
        energy: &'a Energy<'a>,
        model: &Constrained,
    ) -> Flow<Option<Self>> {
        let lowered = Lowered::new(model)?;
        if lowered.rows.iter().all(|row| row.terms.is_empty()) {
            return Ok(None);
        }
        let program = program::program(run, &lowered, Temperature::SelfTuned)?;
        let breeder = breeder.sibling(run, run.natural_searches(&program, 1)?, FIXED_WIDTH);
        Self::new(run, breeder, program, None, Some(Origin { energy, digits: lowered.digits }))
            .map(Some)
    }

    fn anneal(
        &mut self,
        run: &mut Run<'_>,
        starts: &[Vec<i32>],
        sweeps: u64,
        rate: f64,
    ) -> Flow<()> {
        let n = self.annealers.size();
        let anneal =
            LocalSearch::sweeps(sweeps, n, self.given.unwrap_or_else(|| acceptance(n, rate)));
        let search = LocalSearch { is_foreign: self.origin.is_some(), survivors: 1, ..anneal };
        let Some(found) = self.breeder.improve(run, &mut self.annealers, starts, search)?.pop()
        else {
            return Ok(());
        };
        let mut cost = found.cost;
        if let Some(Origin { energy, digits }) =
            self.origin.as_ref().filter(|_| found.cost < INFEASIBLE)
        {
            let signs = signs_of(&digits.decode(&found.solution));
            cost = energy.cost(&signs, &mut || Ok(()))?;
            run.offer(cost, u64::MAX, &signs);
        }
        self.best_cost = self.best_cost.min(cost);
        if found.cost <= self.best.cost {
            self.best = found;
        }
        run.check()
    }

    fn anneal_afresh(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let n = self.annealers.size();
        let starts = match self.origin {
            Some(_) => {
                (0..self.breeder.width()).map(|_| random_signs(n, self.breeder.stream())).collect()
            }
            None => self.breeder.fresh(run, &|stream| random_signs(n, stream)),
        };
        self.anneal(
            run,
            &starts,
            self.sweeps,
            TUNED.first_rates[self.cycle % TUNED.first_rates.len()],
        )
    }

    fn reheat(&mut self, run: &mut Run<'_>) -> Flow<()> {
        for rate in TUNED.reheating_rates {
            let starts = vec![self.best.solution.clone(); self.breeder.width()];
            self.anneal(run, &starts, self.sweeps / TUNED.reheat_shortening, rate)?;
        }
        Ok(())
    }

    fn grow(&mut self, _: &mut Run<'_>) -> Flow<()> {
        self.cycle += 1;
        TUNED.growth.apply(&mut self.sweeps);
        Ok(())
    }
}

impl Method for Repairs<'_> {
    fn turn(&mut self, run: &mut Run<'_>) -> Flow<Option<i64>> {
        let cycle = [
            Stage("annealing with mending moves", Self::anneal_afresh),
            Stage("reheating with mending moves", Self::reheat),
            Stage("growth", Self::grow),
        ];
        run_once(self, run, &cycle).map(|()| Some(self.best_cost))
    }

    fn step_cost(&self) -> f64 {
        150.0 * self.annealers.size() as f64
    }
}
