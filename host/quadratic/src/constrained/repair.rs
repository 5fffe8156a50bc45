//! Anneals of growing length with repairing moves, under constraints that the user gave or that a
//! QUBO's penalties hide.

use super::crossover::Crossover;
use super::presolve::digits::Digits;
use super::presolve::lowering::Lowered;
use super::presolve::reduction::WayBack;
use super::presolve::row::Row;
use super::program::repairing_program;
use crate::qubo::energy::Energy;
use crate::qubo::signs::{random_signs, signs_of};
use warpsearch_base::StopReason;
use warpsearch_kernels::Cooling;
use warpsearch_kernels::qubo::{INFEASIBLE, Temperature};
use warpsearch_runtime::backend::Program;
use warpsearch_runtime::engine::{
    Code, Flow, Growth, Individual, Launcher, Lengthened, LocalSearch, Opened, Plan, Prospect, Run,
    Schedule, Turn, cooling, multistart_program,
};

/// Under a linear cost, the other methods usually do better.
const LINEAR_SHARE: f64 = 0.3;
const QUADRATIC_SHARE: f64 = 2.0;

/// The first turn has about this many sweeps.
const FIRST_TURN_SWEEPS: f64 = 44.0;

pub fn suits(lowered: &Lowered, is_linear: bool) -> Prospect {
    let share = if is_linear { LINEAR_SHARE } else { QUADRATIC_SHARE };
    Prospect { share, first_turn_nanoseconds: FIRST_TURN_SWEEPS * sweep_nanoseconds(lowered) }
}

/// A proposal goes down its column, and along a row until it meets a flip that repairs it.
fn sweep_nanoseconds(lowered: &Lowered) -> f64 {
    const PROPOSAL: f64 = 100.0;
    const COLUMN_ENTRY: f64 = 20.0;
    let of_row = |row: &Row| {
        let (length, ones) =
            (row.terms.len() as f64, row.bounds.lower.abs().min(row.bounds.upper.abs()));
        length * (COLUMN_ENTRY + length / (1.0 + ones as f64))
    };
    PROPOSAL * lowered.digits.count() as f64 + lowered.rows.iter().map(of_row).sum::<f64>()
}

/// The tuned numbers.
struct Settings {
    /// The share of the uphill moves that a fresh anneal accepts at first, turn by turn.
    first_rates: [f64; 2],
    /// The same for the reheatings of the best, which are this many times shorter.
    reheating_rates: [f64; 3],
    reheat_shortening: u64,
    /// At the end, one uphill move is accepted in this many proposals, or in this many sweeps if that is more.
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
    energy: &'a Energy,
    digits: Digits,
    way_back: WayBack,
}

/// The user's temperatures, if any were given.
fn given_cooling(run: &Run<'_>) -> Option<Cooling> {
    run.settings().temperatures.map(|_| run.cooling_or(Cooling::default))
}

pub fn program_for(
    run: &mut Run<'_>,
    lowered: &Lowered,
    energy: &Energy,
    given: Option<Cooling>,
) -> Flow<Program> {
    let temperature = if given.is_some() { Temperature::Given } else { Temperature::SelfTuned };
    repairing_program(run, &lowered.rows, energy, temperature)
}

/// `sa-qubo` under constraints.
pub fn anneal_once(run: &mut Run<'_>, lowered: &Lowered, energy: &Energy) -> Flow<StopReason> {
    let (size, given) = (energy.size(), given_cooling(run));
    let program = program_for(run, lowered, energy, given)?;
    let schedule =
        Schedule::Anneal(given.unwrap_or_else(|| acceptance(size, TUNED.first_rates[0])));
    multistart_program(run, &program, schedule, &|stream| random_signs(size, stream))
}

pub fn open<'a>(run: &mut Run<'_>, lowered: &Lowered, energy: &Energy) -> Opened<'a> {
    let repair = Repair::new(run, lowered, energy, given_cooling(run))?;
    Ok(Some(repair.lengthening(TUNED.first_sweeps, sweep_nanoseconds(lowered))))
}

/// For a model that was recovered from the run's own `energy`.
pub fn open_for_penalties<'a>(
    run: &mut Run<'_>,
    lowered: Lowered,
    way_back: WayBack,
    energy: &'a Energy,
) -> Opened<'a> {
    let own_energy = Energy::new(&lowered.qubo, &mut || run.check())?;
    let repair = Repair::new(run, &lowered, &own_energy, None)?;
    let step_nanoseconds = sweep_nanoseconds(&lowered);
    let origin = Some(Origin { energy, digits: lowered.digits, way_back });
    Ok(Some(Repair { origin, ..repair }.lengthening(TUNED.first_sweeps, step_nanoseconds)))
}

struct Repair<'a> {
    size: usize,
    annealers: Launcher,
    /// The user's temperatures.
    given: Option<Cooling>,
    origin: Option<Origin<'a>>,
    crossover: Option<Crossover>,
    /// The last two solutions that were merged differed in several parts.
    is_separable: bool,
    /// In the kernel's terms.
    best: Individual,
}

impl Repair<'_> {
    fn new(
        run: &mut Run<'_>,
        lowered: &Lowered,
        energy: &Energy,
        given: Option<Cooling>,
    ) -> Flow<Self> {
        let program = program_for(run, lowered, energy, given)?;
        Ok(Self {
            size: energy.size(),
            annealers: Launcher::filling(run, &program)?,
            given,
            origin: None,
            crossover: Crossover::new(lowered, energy, &mut || run.check())?,
            is_separable: false,
            best: Individual::default(),
        })
    }

    fn anneal(
        &mut self,
        run: &mut Run<'_>,
        (starts, are_random): (&[Vec<i32>], bool),
        sweeps: u64,
        rate: f64,
    ) -> Flow<()> {
        let n = self.size;
        let anneal =
            LocalSearch::sweeps(sweeps, n, self.given.unwrap_or_else(|| acceptance(n, rate)));
        let search = LocalSearch {
            is_foreign: self.origin.is_some(),
            survivors: TUNED.most_merged,
            ..anneal
        };
        let results = self.annealers.improve(run, starts, search)?;
        run.hear_independent(results.iter().filter(|_| are_random && !search.is_foreign));
        for mut found in results {
            if found.cost <= self.best.cost {
                std::mem::swap(&mut found, &mut self.best);
            }
            if let Some(crossover) = self
                .crossover
                .as_ref()
                .filter(|_| found.cost < INFEASIBLE && found.solution != self.best.solution)
            {
                self.is_separable =
                    crossover.merge(&mut self.best, &found.solution, run.new_stream());
            }
        }
        match &self.origin {
            Some(_) if self.best.cost >= INFEASIBLE => {}
            Some(Origin { energy, digits, way_back }) => {
                let signs = signs_of(&way_back.decode(&digits.decode(&self.best.solution)));
                let cost = energy.cost(&signs, &mut || Ok(()))?;
                run.offer(cost, u64::MAX, &signs);
            }
            None => {
                run.offer(self.best.cost, u64::MAX, &self.best.solution);
            }
        }
        run.check()
    }

    fn anneal_afresh(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<()> {
        let n = self.size;
        // The user's starts are in the run's terms.
        let starts = match self.origin {
            Some(_) => {
                (0..self.annealers.width()).map(|_| random_signs(n, run.new_stream())).collect()
            }
            None => self.annealers.fresh(run, &|stream| random_signs(n, stream)),
        };
        self.anneal(
            run,
            (&starts, true),
            plan.length,
            TUNED.first_rates[plan.turns % TUNED.first_rates.len()],
        )
    }
}

impl Lengthened for Repair<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let width = self.annealers.width();
        self.anneal_afresh(run, plan)?;
        // Where choosing little or nothing is best, an anneal from random choices rarely gets there.
        if plan.turns == 0 {
            let coldest = TUNED.reheating_rates[TUNED.reheating_rates.len() - 1];
            self.anneal(
                run,
                (&vec![vec![1; self.size]; width], false),
                TUNED.first_sweeps,
                coldest,
            )?;
        }
        for rate in TUNED.reheating_rates {
            let starts = vec![self.best.solution.clone(); width];
            self.anneal(run, (&starts, false), plan.length / TUNED.reheat_shortening, rate)?;
        }
        // Where a model falls into parts, each short anneal gets a few of them right.
        for _ in 0..2 * plan.length / TUNED.first_sweeps {
            if self.is_separable {
                self.anneal_afresh(run, Plan { length: TUNED.first_sweeps, ..plan })?;
            }
        }
        let is_comparable = self.origin.is_none() && self.best.cost < INFEASIBLE;
        Ok(if is_comparable { Turn::Reached(self.best.cost) } else { Turn::Continues })
    }

    fn growth(&self, _: u64) -> Growth {
        TUNED.growth
    }
}
