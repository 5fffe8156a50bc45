//! Quadratic assignment.

use super::check_distinct;
use crate::error::refuse;
use crate::number::{Scale, Survey};
use crate::{Result, Sense, Value, limits};

/// Give each facility i its own location p(i), to minimise Σ `flow[i][j]` · `distance[p(i)][p(j)]`.
#[derive(Clone, Debug)]
pub struct Qap {
    pub(crate) facilities: usize,
    pub(crate) locations: usize,
    pub(crate) flow: Vec<f64>,
    pub(crate) distance: Vec<f64>,
    pub(crate) flow_scale: Scale,
    pub(crate) distance_scale: Scale,
    pub(crate) sense: Sense,
    /// Each facility's location, where it is given.
    pub(crate) fixed: Vec<Option<usize>>,
}

impl Qap {
    /// From two square matrices, row by row. There may be fewer facilities than locations.
    pub fn new(flow: Vec<f64>, distance: Vec<f64>) -> Result<Self> {
        let (facilities, locations) = (flow.len().isqrt(), distance.len().isqrt());
        if facilities.pow(2) != flow.len() || locations.pow(2) != distance.len() {
            refuse!("the flow and distance matrices must be square");
        }
        if facilities > locations {
            refuse!("{facilities} facilities do not fit in {locations} locations");
        }
        limits::check_size(locations, limits::QAP_SIZE, "locations")?;
        let flows = Survey::of(flow.iter().copied(), "flows")?;
        let distances = Survey::of(distance.iter().copied(), "distances")?;
        // The searches add a matrix to its transpose, hence the quarter.
        let bound = (flows.total * distances.largest).min(distances.total * flows.largest);
        let room = (limits::COST / 4.0 / bound).min(1e200);
        // A matrix that can be exact is, if that leaves the other one 20 bits.
        let spare = |other: &Survey| room / if other.whole() { 1.0 } else { 1e6 / other.largest };
        let fair = (room * distances.largest / flows.largest).sqrt().min(room);
        let what = "the flows and distances";
        let flow_scale =
            match (flows.exact_scale(spare(&distances)), distances.exact_scale(spare(&flows))) {
                (Some(exact), _) => exact,
                (None, Some(exact)) => flows.scale(room / exact.factor, what)?,
                (None, None) => flows.scale(fair, what)?,
            };
        let distance_scale = distances.scale(room / flow_scale.factor, what)?;
        let (sense, fixed) = (Sense::Minimize, vec![None; facilities]);
        Ok(Self { facilities, locations, flow, distance, flow_scale, distance_scale, sense, fixed })
    }

    /// Sets the sense.
    pub fn with_sense(mut self, sense: Sense) -> Self {
        self.sense = sense;
        self
    }

    /// Pins a facility to a location. Both count from 0.
    pub fn fix(&mut self, facility: usize, location: usize) -> Result<()> {
        if facility >= self.facilities || location >= self.locations {
            refuse!(
                "a fixed assignment is outside the {} facilities and {} locations",
                self.facilities,
                self.locations
            );
        }
        if self.fixed[facility] != Some(location)
            && (self.fixed[facility].is_some() || self.fixed.contains(&Some(location)))
        {
            refuse!("two fixed assignments share a facility or a location");
        }
        self.fixed[facility] = Some(location);
        Ok(())
    }

    pub(crate) fn free_facilities(&self) -> Vec<usize> {
        (0..self.facilities).filter(|&facility| self.fixed[facility].is_none()).collect()
    }

    pub(crate) fn free_locations(&self) -> Vec<usize> {
        let mut free = vec![true; self.locations];
        self.fixed.iter().flatten().for_each(|&location| free[location] = false);
        (0..self.locations).filter(|&location| free[location]).collect()
    }

    /// A whole solution from a permutation of the free locations.
    pub(crate) fn complete(&self, permutation: &[i32]) -> Vec<i32> {
        let (free, mut next) = (self.free_locations(), permutation.iter());
        let mut take = || free[*next.next().expect("one per free location") as usize];
        self.fixed.iter().map(|fixed| fixed.unwrap_or_else(&mut take) as i32).collect()
    }

    /// The inverse of `complete`. Empty locations go last.
    pub(crate) fn free_part(&self, solution: &[i32]) -> Vec<i32> {
        let free = self.free_locations();
        let rank = |facility: usize| free.partition_point(|&l| l < solution[facility] as usize);
        let mut ranks: Vec<usize> = self.free_facilities().into_iter().map(rank).collect();
        let mut empty = vec![true; free.len()];
        ranks.iter().for_each(|&rank| empty[rank] = false);
        ranks.extend((0..free.len()).filter(|&rank| empty[rank]));
        ranks.into_iter().map(|rank| rank as i32).collect()
    }

    pub(super) fn check(&self, solution: &[i32]) -> Result<()> {
        check_distinct(solution, self.locations, "location")?;
        for (position, (fixed, &location)) in (1..).zip(self.fixed.iter().zip(solution)) {
            if fixed.is_some_and(|fixed| fixed != location as usize) {
                refuse!("entry {position} moves a facility from its fixed location");
            }
        }
        Ok(())
    }

    pub(super) fn objective(&self, solution: &[i32]) -> Value {
        let pairs =
            self.flow.chunks(self.facilities.max(1)).zip(solution).flat_map(|(flows, &from)| {
                let distances = &self.distance[from as usize * self.locations..];
                flows.iter().zip(solution).map(move |(&flow, &to)| (flow, distances[to as usize]))
            });
        let (a, b) = (self.flow_scale, self.distance_scale);
        if a.exact && b.exact {
            let scaled: i64 = pairs.map(|(flow, distance)| a.apply(flow) * b.apply(distance)).sum();
            Value::unscale(scaled.into(), a.factor * b.factor)
        } else {
            Value::Real(pairs.map(|(flow, distance)| flow * distance).sum())
        }
    }
}
