//! The run. It owns the clock, the stop rules and the best solution. Methods only ask it to advance
//! searches and tell it what they found, and unwind with `?` when it is over.

use super::agreement::Agreement;
use super::archive::Archive;
use super::budget::Budget;
use super::code::Code;
use super::halt::{Flow, Halt};
use super::incumbent::{Incumbent, Individual};
use super::link::{Headway, Link, Site};
use super::random::host_stream;
use super::tally::Tally;
use super::temperatures::cooling;
use super::translation::Translation;
use super::units::Units;
use crate::backend::{KeptMachine, Machine, Processors};
use crate::transport::{Isolated, Transport};
use crate::{Glimpse, Settings};
use std::borrow::Cow;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;
use warpsearch_base::merit::Judge;
use warpsearch_base::{Backend, Improvement, Result, StopReason, Value};
use warpsearch_kernels::{Cooling, Stream};

pub type Observer<'a> = &'a mut dyn FnMut(&Glimpse<'_>) -> ControlFlow<()>;

pub struct Run<'a> {
    pub(super) settings: &'a Settings,
    pub(super) transport: &'a dyn Transport,
    pub(super) machine: Rc<Machine>,
    pub(super) budget: Budget,
    pub(super) incumbent: Incumbent,
    pub(super) archive: Archive,
    pub(super) agreement: Agreement,
    pub(super) translation: Translation<'a>,
    /// That of the method at work, if it has its own.
    pub(super) code: Option<Rc<dyn Code>>,
    pub(super) tally: Tally,
    /// The run's seed, or this process's own.
    pub(super) kernel_seed: u64,
    /// The streams that were handed out.
    pub(super) streams: u64,
    pub(super) link: Option<Arc<Link>>,
    /// A partner runs the methods of the other site.
    pub(super) only_site: Option<Site>,
    pub(super) began: Instant,
    /// The clock of a partner, which started late, includes the start-up of its GPU.
    pub(super) is_partner: bool,
    /// It solves another problem for an outer run, so its objectives mean nothing to the user.
    pub(super) is_nested: bool,
    observer: Option<Observer<'a>>,
    pub(super) is_interrupted: bool,
    /// Every solution was accounted for, in the user's own numbers.
    pub(super) is_enumerated: bool,
}

/// Whether a CPU and a GPU would each have searches of their own, since nothing fixes those.
pub(super) fn may_cooperate(settings: &Settings) -> bool {
    settings.starts.is_none() && settings.iterations.is_none() && !settings.keep_samples
}

impl<'a> Run<'a> {
    pub fn new(
        transport: &'a dyn Transport,
        problem: &'a dyn Judge,
        settings: &'a Settings,
        observer: Observer<'a>,
    ) -> Result<Self> {
        let open = || Self::open_machine(settings, Self::backend_for(settings), None);
        Self::on(open, transport, problem, settings, observer)
    }

    /// A run of this process alone, on the machine of an earlier one.
    pub fn again(
        kept: &'a mut KeptMachine,
        problem: &'a dyn Judge,
        settings: &'a Settings,
        observer: Observer<'a>,
    ) -> Result<Self> {
        let open = || kept.open(&settings.hardware, Self::backend_for(settings));
        Self::on(open, &Isolated::ALONE, problem, settings, observer)
    }

    fn backend_for(settings: &Settings) -> Backend {
        if settings.hardware.backend != Backend::Cpu {
            crate::backend::guard_exit();
        }
        // The cores then join as a partner.
        let is_split = settings.hardware.backend == Backend::Hybrid && may_cooperate(settings);
        if is_split { Backend::Cuda } else { settings.hardware.backend }
    }

    pub(super) fn open_machine(
        settings: &Settings,
        backend: Backend,
        give_up: Option<Arc<AtomicBool>>,
    ) -> Result<Rc<Machine>> {
        Machine::new(&settings.hardware, backend, give_up).map(Rc::new)
    }

    pub(super) fn on(
        machine: impl FnOnce() -> Result<Rc<Machine>>,
        transport: &'a dyn Transport,
        problem: &'a dyn Judge,
        settings: &'a Settings,
        observer: Observer<'a>,
    ) -> Result<Self> {
        let (began, translation) = (Instant::now(), Translation::new(problem, &settings.initial)?);
        let machine = machine()?;
        // GPUs may disagree on the number of searches, and must not repeat each other's even then.
        let may_overlap =
            machine.has_gpu() && settings.starts.is_none() && settings.iterations.is_none();
        let kernel_seed =
            settings.seed ^ if may_overlap { transport.rank().index << 40 } else { 0 };
        Ok(Self {
            settings,
            transport,
            machine,
            budget: Budget::new(settings, translation.evaluation_seconds),
            incumbent: Incumbent::default(),
            archive: Archive::new(settings.keep),
            agreement: Agreement::default(),
            translation,
            code: None,
            tally: Tally::default(),
            kernel_seed,
            streams: 0,
            link: None,
            only_site: None,
            began,
            is_partner: false,
            is_nested: false,
            observer: Some(observer),
            is_interrupted: false,
            is_enumerated: false,
        })
    }

    pub fn settings(&self) -> &'a Settings {
        self.settings
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn processors(&self) -> Processors {
        self.machine.processors()
    }

    pub fn transport(&self) -> &'a dyn Transport {
        self.transport
    }

    /// The time so far. A run that was asked to use a GPU does not count its start-up.
    pub fn seconds(&self) -> f64 {
        let excused = if self.is_partner { 0.0 } else { self.machine.usage().startup };
        self.began.elapsed().as_secs_f64() - excused
    }

    /// If there is a time limit.
    pub(super) fn seconds_left(&self) -> Option<f64> {
        self.budget.deadline().map(|end| (end - self.seconds()).max(0.0))
    }

    /// Steps so far, over all searches.
    pub fn steps(&self) -> u64 {
        self.budget.steps()
    }

    /// For steps that no kernel takes.
    pub fn count_steps(&mut self, steps: u64) {
        self.budget.count(steps);
    }

    /// Adds to a count that the result shows.
    pub fn count(&mut self, name: &'static str, more: u64) {
        *self.tally.statistics.entry(name).or_default() += more;
    }

    /// Books the time and the improvements of `work` to a method.
    pub fn accounted<T>(&mut self, name: &str, work: impl FnOnce(&mut Self) -> T) -> T {
        let (place, began) = (self.tally.account_of(name), self.seconds());
        let (outer, kernels) = (self.tally.working.replace(place), self.machine.usage().kernels);
        let result = work(self);
        if !self.machine.has_gpu() || self.machine.usage().kernels > kernels {
            self.note_work_on(self.machine.backend());
        }
        self.tally.methods[place].seconds += self.seconds() - began;
        self.tally.working = outer;
        result
    }

    /// Puts into the account of the method at work where it has searched.
    pub fn note_work_on(&mut self, backend: Backend) {
        if let Some(working) = self.tally.working {
            self.tally.methods[working].add_backend(backend);
        }
    }

    /// Books `work` to the one method, if there is only one.
    pub fn as_its_method<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        match &self.settings.method {
            Some(name) => self.accounted(name, work),
            None => work(self),
        }
    }

    /// True if a portfolio of methods may run.
    pub fn is_auto(&self) -> bool {
        self.settings.method.is_none()
    }

    /// Restates the problem: how the new costs stand to the user's, and the new solutions to those
    /// so far. It comes before any search.
    pub fn translate(
        &mut self,
        units: Units,
        encode: impl Fn(&[i32]) -> Vec<i32>,
        decode: impl Fn(&[i32]) -> Vec<i32> + 'a,
    ) {
        assert!(self.best().cost == i64::MAX && self.link.is_none(), "the search has begun");
        self.translation.refine(units, encode, decode);
        self.budget.aim_at(self.settings.target.map(|target| units.cost_of(target)));
    }

    /// Says that no solution costs less.
    pub fn bound_below(&mut self, floor: i64) {
        self.budget.bound_below(floor);
    }

    /// Says that every solution breaks a constraint. The run then ends with the first that it has.
    pub fn declare_infeasible(&mut self) {
        self.bound_below(i64::MAX - 1);
    }

    /// No solution costs less.
    pub fn floor(&self) -> i64 {
        self.budget.floor()
    }

    /// Puts into the result that no solution costs less.
    pub fn show_bound(&mut self, floor: i64) {
        self.translation.shown_bound = Some(self.units().objective(floor));
    }

    /// Says that the solutions from this cost on break a constraint.
    pub fn bound_feasible(&mut self, infeasible_from: i64) {
        self.budget.bound_feasible(infeasible_from);
    }

    /// Takes a solution that no other beats, and ends the search.
    pub fn settle(&mut self, cost: i64, solution: &[i32]) -> Flow<StopReason> {
        self.offer(cost, 0, solution);
        self.bound_below(cost);
        Ok(StopReason::Converged)
    }

    /// Says that the best answer has been offered, or that none is feasible.
    pub fn declare_enumerated(&mut self) {
        self.is_enumerated = true;
    }

    pub fn units(&self) -> Units {
        self.translation.units
    }

    /// The user's starts, in the kernels' form.
    pub fn initial(&self) -> &[Vec<i32>] {
        &self.translation.initial
    }

    /// The best so far. Before the first, its cost is `i64::MAX`.
    pub fn best(&self) -> &Individual {
        self.incumbent.best()
    }

    /// The user's temperatures, or `default`.
    pub fn cooling_or(&self, default: impl FnOnce() -> Cooling) -> Cooling {
        let cost = |temperature| self.units().cost_difference(temperature);
        let given = |(hot, cold)| cooling(cost(hot), cost(cold), 0.0);
        self.settings.temperatures.map_or_else(default, given)
    }

    /// Puts a schedule's ends into the result.
    pub fn show_temperatures(&mut self, cooling: Cooling) {
        let [hot, cold] = [cooling.hot, cooling.hot - cooling.drop - cooling.quench]
            .map(|log| libm::exp2(log.into()) / self.units().cost_difference(1.0));
        self.tally.temperatures = Some((hot, cold));
    }

    pub(super) fn decoded<'s>(&self, own: &'s [i32]) -> Cow<'s, [i32]> {
        self.code.as_ref().map_or(own.into(), |code| code.decode(own).into())
    }

    pub(super) fn encoded(&self, solution: &[i32]) -> Vec<i32> {
        self.code.as_ref().map_or_else(|| solution.to_vec(), |code| code.encode(solution))
    }

    /// The best solution so far, in the form of the method that is at work.
    pub fn best_as_start(&self) -> Option<Vec<i32>> {
        (self.best().cost != i64::MAX).then(|| self.encoded(&self.best().solution))
    }

    /// Keeps a solution if it is the best so far. The lower `search` wins a tie.
    pub fn offer(&mut self, cost: i64, search: u64, solution: &[i32]) {
        if cost < self.best().cost {
            self.tally.credit_improvement();
        }
        self.adopt(cost, search, &self.decoded(solution));
    }

    /// The same for a solution in the run's own form. It credits no method.
    pub fn adopt(&mut self, cost: i64, search: u64, solution: &[i32]) {
        self.archive.offer(cost, solution);
        if cost < self.best().cost {
            self.budget.note_gain(self.seconds());
        }
        if self.incumbent.loses_to(cost, search) {
            let improvement = (cost < self.budget.infeasible_from())
                .then(|| Improvement::new(self.seconds(), self.units().objective(cost)));
            self.incumbent.replace(cost, search, solution, improvement);
        }
    }

    /// Keeps a solution that is in the user's own terms, if it is the best of those. Entries
    /// beyond the problem's size are dropped.
    pub fn offer_answer(&mut self, solution: &[i32]) {
        if self.translation.offer_direct(solution, self.seconds()) {
            self.budget.note_gain(self.seconds());
            self.tally.credit_improvement();
        }
    }

    /// The objective of the best answer that is in the user's own terms, if that is feasible.
    fn answered(&self) -> Option<Value> {
        let merit = self.translation.direct()?.merit;
        (merit.violations == 0).then_some(merit.objective)
    }

    pub fn answer_meets_target(&self) -> bool {
        let meets =
            |(objective, target)| !self.units().sense.prefers(Value::Real(target), objective);
        self.answered().zip(self.settings.target).is_some_and(meets)
    }

    /// Takes what a cooperating partner has found and proved, and leaves ours for it.
    pub(super) fn exchange(&mut self, link: &Link) {
        self.budget.bound_below(link.exchange_floor(self.budget.floor()));
        if let Some(better) = link.exchange_best(self.best()) {
            let gain = self.best().cost.abs_diff(better.cost);
            self.tally.partner_gain = self.tally.partner_gain.wrapping_add(gain);
            self.adopt(better.cost, u64::MAX, &better.solution);
        }
    }

    /// Tells the observer, and halts if a stop rule is met.
    pub fn check(&mut self) -> Flow<()> {
        if let Some(link) = self.link.clone().filter(|link| link.cooperates) {
            self.exchange(&link);
        }
        if let Some(reason) = self.budget.is_met_by(self.best().cost) {
            return Err(Halt::Stop(reason));
        }
        let (sense, answered) = (self.units().sense, self.answered());
        if self.answer_meets_target() {
            return Err(Halt::Stop(StopReason::Target));
        }
        let seconds = self.seconds();
        let fraction = self.budget.fraction_spent(seconds);
        if let Some(link) = &self.link {
            self.is_interrupted |= link.has_ended();
            if !self.is_partner {
                link.report(Headway { seconds, fraction, searches: self.budget.searches() });
            }
        }
        let searched = self.incumbent.history().last().map(|best| best.objective);
        let objectives = searched.into_iter().chain(answered);
        // It is missing only after it has panicked.
        let observer = self.observer.take().ok_or(Halt::Stop(StopReason::Interrupted))?;
        let verdict = observer(&Glimpse {
            seconds,
            fraction,
            objective: objectives.reduce(|a, b| if sense.prefers(b, a) { b } else { a }),
            has_gpu: self.link.as_ref().is_some_and(|link| link.has_gpu.load(Ordering::Relaxed)),
            report: &|| self.report(StopReason::Interrupted),
        });
        self.observer = Some(observer);
        self.is_interrupted |= verdict.is_break();
        if self.is_interrupted {
            return Err(Halt::Stop(StopReason::Interrupted));
        }
        if self.budget.deadline().is_some_and(|deadline| seconds >= deadline) {
            return Err(Halt::Stop(StopReason::Time));
        }
        if self.has_agreement() {
            return Err(Halt::Stop(StopReason::Agreement));
        }
        // A partner ends with the main run.
        if !self.is_partner && self.budget.has_stalled(seconds) {
            return Err(Halt::Stop(StopReason::Stall));
        }
        Ok(())
    }

    /// True if a failure came from the caller's observer, and not from a method.
    pub(super) fn has_lost_observer(&self) -> bool {
        self.observer.is_none()
    }

    pub(super) fn new_stream_key(&mut self) -> u64 {
        self.streams += 1;
        host_stream(self.kernel_seed, u64::MAX).at(self.streams)
    }

    /// Random numbers that nothing else in the run draws.
    pub fn new_stream(&mut self) -> Stream {
        Stream::new(self.new_stream_key(), 0)
    }
}
