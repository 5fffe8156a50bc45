//! The search under linear constraints, which the user gave or which a QUBO's penalties hide.

mod crossover;
mod lowering;
mod program;
mod recovery;

pub(super) use recovery::recover;

use super::equations::{Meeting, SubsetSum};
use super::{Energy, minimise, random_signs, signs_of};
use crate::backend::Program;
use crate::search::breeder::{Breeder, FIXED_WIDTH, LocalSearch};
use crate::search::multistart::{Schedule, multistart_program};
use crate::search::portfolio::{Method, run_portfolio};
use crate::search::run::{Group, Individual};
use crate::search::stages::{Growth, Stage, run_once};
use crate::search::{Flow, Run, cooling};
use crate::{Algorithm, Constrained, StopReason};
use crossover::Crossover;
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
    run.bound_below(lowered.floor, false);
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
    let mut breeder = Breeder::new(run, |run| run.natural_searches(&program, 1), FIXED_WIDTH)?;
    let sum = lowered.equations.as_ref().and_then(|rows| SubsetSum::of_equations(rows, size));
    let energy =
        sum.as_ref().map(|_| Energy::new(&lowered.qubo, &mut || run.check())).transpose()?;
    let meeting = energy
        .as_ref()
        .zip(sum)
        .map(|(energy, sum)| Meeting::new(energy, breeder.sibling(run, 1, 1), sum));
    let mut methods: Vec<Box<dyn Method + '_>> =
        vec![Box::new(Repairs::new(run, breeder, program, &lowered, given.then_some(schedule))?)];
    methods.extend(meeting.map(|meeting| Box::new(meeting) as Box<dyn Method + '_>));
    run_portfolio(run, methods)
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
    /// A generation gives this many results to be merged into the best.
    most_merged: usize,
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
    most_merged: 16,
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
    crossover: Option<Crossover>,
    /// The last two solutions that were merged differed in several parts.
    is_separable: bool,
    cycle: usize,
    sweeps: u64,
    /// In the kernel's terms, and its cost in the run's.
    best: Individual,
    best_cost: i64,
}

impl<'a> Repairs<'a> {
    fn new(
        run: &mut Run<'_>,
        breeder: Breeder,
        program: Program,
        lowered: &Lowered,
        given: Option<Cooling>,
    ) -> Flow<Self> {
        let annealers = run.open(program, breeder.width() as u64, false)?;
        Ok(Self {
            breeder,
            annealers,
            given,
            origin: None,
            crossover: Crossover::new(lowered, &mut || run.check())?,
            is_separable: false,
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
        let repairs = Self::new(run, breeder, program, &lowered, None)?;
        Ok(Some(Self { origin: Some(Origin { energy, digits: lowered.digits }), ..repairs }))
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
        let search = LocalSearch {
            is_foreign: self.origin.is_some(),
            survivors: TUNED.most_merged,
            ..anneal
        };
        for mut found in self.breeder.improve(run, &mut self.annealers, starts, search)? {
            if found.cost <= self.best.cost {
                std::mem::swap(&mut found, &mut self.best);
            }
            if let Some(crossover) = self
                .crossover
                .as_ref()
                .filter(|_| found.cost < INFEASIBLE && found.solution != self.best.solution)
            {
                self.is_separable =
                    crossover.merge(&mut self.best, &found.solution, self.breeder.stream());
            }
        }
        match &self.origin {
            Some(_) if self.best.cost >= INFEASIBLE => {}
            Some(Origin { energy, digits }) => {
                let signs = signs_of(&digits.decode(&self.best.solution));
                self.best_cost = energy.cost(&signs, &mut || Ok(()))?;
                run.offer(self.best_cost, u64::MAX, &signs);
            }
            None => {
                self.best_cost = self.best.cost;
                run.offer(self.best.cost, u64::MAX, &self.best.solution);
            }
        }
        run.check()
    }

    fn anneal_from_scratch(&mut self, run: &mut Run<'_>, sweeps: u64) -> Flow<()> {
        let n = self.annealers.size();
        let starts = match self.origin {
            Some(_) => {
                (0..self.breeder.width()).map(|_| random_signs(n, self.breeder.stream())).collect()
            }
            None => self.breeder.fresh(run, &|stream| random_signs(n, stream)),
        };
        self.anneal(run, &starts, sweeps, TUNED.first_rates[self.cycle % TUNED.first_rates.len()])
    }

    fn anneal_afresh(&mut self, run: &mut Run<'_>) -> Flow<()> {
        self.anneal_from_scratch(run, self.sweeps)
    }

    /// Where choosing little or nothing is best, an anneal from random choices rarely gets there.
    fn anneal_from_nothing(&mut self, run: &mut Run<'_>) -> Flow<()> {
        let starts = vec![vec![1; self.annealers.size()]; self.breeder.width()];
        let coldest = TUNED.reheating_rates[TUNED.reheating_rates.len() - 1];
        if self.cycle == 0 {
            self.anneal(run, &starts, TUNED.first_sweeps, coldest)
        } else {
            Ok(())
        }
    }

    /// Where a model falls into parts, each short anneal gets a few of them right.
    fn merge_short_anneals(&mut self, run: &mut Run<'_>) -> Flow<()> {
        for _ in 0..2 * self.sweeps / TUNED.first_sweeps {
            if self.is_separable {
                self.anneal_from_scratch(run, TUNED.first_sweeps)?;
            }
        }
        Ok(())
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
            Stage("annealing from nothing", Self::anneal_from_nothing),
            Stage("reheating with mending moves", Self::reheat),
            Stage("merging short anneals", Self::merge_short_anneals),
            Stage("growth", Self::grow),
        ];
        run_once(self, run, &cycle).map(|()| Some(self.best_cost))
    }

    fn step_cost(&self) -> f64 {
        150.0 * self.annealers.size() as f64
    }
}
