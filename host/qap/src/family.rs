//! The QAP as a built-in problem.

use crate::format::qaplib;
use crate::{Qap, exact, methods, pictures};
use maud::Markup;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::Scale;
use warpsearch_base::{Algorithm, Kind, Options, Result, Sense, StopReason, Value};
use warpsearch_family::defaults::{Searches, SmallRun, ten_seconds_at};
use warpsearch_family::exact::enumerate::{Extent, SURE_COUNT, arrangements};
use warpsearch_family::exact::tree::{Ranked, Request};
use warpsearch_family::many::{Brief, Flat};
use warpsearch_family::runners_up::{Neighbourhood, Values};
use warpsearch_family::text::corner;
use warpsearch_family::{Entry, Family, Pricer, SolutionTable, check_length};
use warpsearch_runtime::backend::Machine;
use warpsearch_runtime::engine::{FIXED_WIDTH, Flow, Run};
use warpsearch_tables::Described;

impl Judge for Qap {
    fn sense(&self) -> Sense {
        self.sense
    }

    fn any_solution(&self) -> Vec<i32> {
        self.completion()(&(0..self.free_locations().len() as i32).collect::<Vec<_>>())
    }

    fn check(&self, solution: &[i32]) -> Result<()> {
        check_length(solution, self.facilities).and_then(|()| Qap::check(self, solution))
    }

    fn objective(&self, solution: &[i32]) -> Value {
        Qap::objective(self, solution)
    }

    fn violated(&self, solution: &[i32]) -> Vec<String> {
        Qap::violated(self, solution)
    }
}

impl Family for Qap {
    fn kind(&self) -> Kind {
        Kind::Qap
    }

    fn size(&self) -> usize {
        self.facilities
    }

    fn places(&self) -> usize {
        self.locations
    }

    fn entry(&self) -> Entry {
        Entry::Place
    }

    fn set_sense(&mut self, sense: Sense) -> Result<()> {
        self.sense = sense;
        Ok(())
    }

    fn rounding(&self) -> Scale {
        Scale { factor: self.flow_scale.factor.min(self.distance_scale.factor), ..self.scale() }
    }

    fn deserved_seconds(&self) -> f64 {
        ten_seconds_at(50.0, 4, self.locations)
    }

    fn small_run(&self, algorithm: Algorithm) -> SmallRun {
        let scan = 250.0 + (self.locations as f64).powi(2) / 2.0;
        SmallRun {
            step_nanoseconds: if algorithm == Algorithm::SaQap { 20.0 } else { scan },
            searches: match algorithm {
                Algorithm::Auto => Searches::Own(FIXED_WIDTH),
                Algorithm::HcQap => Searches::Descents,
                _ => Searches::Any,
            },
        }
    }

    fn search(&self, run: &mut Run<'_>, options: &Options) -> Flow<StopReason> {
        methods::search::search(run, self, options.algorithm)
    }

    fn flat(&self, brief: Brief<'_>) -> Result<Option<Flat<'_>>> {
        methods::flat::flat(self, brief)
    }

    fn extent(&self) -> Option<Extent> {
        let solutions = arrangements(self.free_locations().len(), self.free_facilities().len());
        let numbers = self.flow.len() + self.distance.len();
        (solutions <= SURE_COUNT).then_some(Extent { solutions, numbers })
    }

    fn enumerate(&self, request: Request<'_>) -> Ranked {
        exact::search(self, request)
    }

    fn is_proof(&self, _: &[Vec<i32>]) -> bool {
        true
    }

    fn neighbourhood(&self, _: usize) -> Neighbourhood {
        let anywhere = Values::between(0, self.locations as i64 - 1);
        let of = |fixed: &Option<usize>| {
            fixed.map_or(anywhere, |at| Values::between(at as i64, at as i64))
        };
        Neighbourhood::new(self.fixed.iter().map(of).collect(), self.flow.len())
    }

    fn pricer(&self, _: &Machine, _: &Options) -> Result<Option<Box<dyn Pricer>>> {
        Ok(None)
    }

    fn describe(&self, sense: &str) -> String {
        format!("size {}, {sense}", self.facilities)
    }

    fn measure(&self) -> String {
        "objective".into()
    }

    fn first_rows(&self, names: &Described) -> String {
        let (item, place) = (&|item| names.item_name(item), &|place| names.place_name(place));
        corner("The first flows", &self.flow, self.facilities, item, item)
            + &corner("The first distances", &self.distance, self.locations, place, place)
    }

    fn table(&self, names: &Described, solution: &[i32]) -> SolutionTable {
        let row = |(item, &place): (usize, &i32)| {
            vec![names.item_name(item), names.place_name(place as usize)]
        };
        (vec!["facility", "location"], solution.iter().enumerate().map(row).collect())
    }

    fn picture(&self, names: &Described, solution: &[i32], _: usize) -> Markup {
        match names.coordinates.is_empty() {
            true => pictures::ordered_flows(names, self, solution),
            false => pictures::plan(names, self, solution),
        }
    }

    fn write(&self) -> Option<String> {
        Some(qaplib::write(self))
    }
}
