//! Quadratic assignment.

use std::sync::Arc;
use warpsearch_base::decimal::exact_products;
use warpsearch_base::number::{LARGEST_EXACT, Scale, Survey, is_accurate};
use warpsearch_base::permutation::check_distinct;
use warpsearch_base::{Result, Sense, Value, limits, refuse};

/// Give each facility i its own location p(i), to minimise Σ `flow[i][j]` · `distance[p(i)][p(j)]`.
#[derive(Clone, Debug)]
pub struct Qap {
    pub(crate) facilities: usize,
    pub(crate) locations: usize,
    pub(crate) flow: Arc<Vec<f64>>,
    pub(crate) distance: Arc<Vec<f64>>,
    /// By facility, then location, or empty. A forbidden place has an infinite cost.
    pub(crate) linear: Vec<f64>,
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
        let (sense, fixed, linear, scale) =
            (Sense::Minimize, vec![None; facilities], Vec::new(), Scale::ONE);
        Self {
            facilities,
            locations,
            flow: flow.into(),
            distance: distance.into(),
            linear,
            flow_scale: scale,
            distance_scale: scale,
            sense,
            fixed,
        }
        .scaled()
    }

    /// Adds a cost for placing a facility at a location, with a row per facility. An infinite entry
    /// forbids the place.
    pub fn with_linear(self, linear: Vec<f64>) -> Result<Self> {
        if linear.len() != self.facilities * self.locations {
            refuse!(
                "the linear costs must be {} × {}, a row per facility, but there are {}",
                self.facilities,
                self.locations,
                linear.len()
            );
        }
        Self { linear, ..self }.scaled()
    }

    /// Keeps a facility away from a location. Both count from 0.
    pub fn forbid(&mut self, facility: usize, location: usize) -> Result<()> {
        if facility >= self.facilities || location >= self.locations {
            refuse!(
                "a forbidden place is outside the {} facilities and {} locations",
                self.facilities,
                self.locations
            );
        }
        if self.linear.is_empty() {
            *self = self.clone().with_linear(vec![0.0; self.facilities * self.locations])?;
        }
        self.linear[facility * self.locations + location] = f64::INFINITY;
        Ok(())
    }

    fn scaled(mut self) -> Result<Self> {
        let flows = Survey::of(self.flow.iter().copied(), "flows")?;
        let distances = Survey::of(self.distance.iter().copied(), "distances")?;
        let linear = Survey::of(
            self.linear.iter().copied().filter(|cost| !cost.is_infinite()),
            "linear costs",
        )?;
        let n = self.facilities as f64;
        let bound = (flows.total * distances.largest).min(distances.total * flows.largest)
            + n * linear.largest;
        // The searches add a matrix to its transpose, hence the quarter. A forbidden place costs
        // more than twice the bound, and every facility may be at one.
        let forbidding = if self.linear.is_empty() { 1.0 } else { 4.0 * (n + 1.0) };
        let room = (limits::COST / 4.0 / forbidding / bound).min(1e200);
        // A matrix that can be exact is, if that leaves the other one 20 bits.
        let spare = |other: &Survey| {
            room / (1e6 / other.largest).min(if other.whole() { 1.0 } else { f64::MAX })
        };
        let fair = (room * distances.largest / flows.largest)
            .sqrt()
            .min(room.max(1.0 / flows.largest) * 1e9);
        self.flow_scale =
            match (flows.exact_scale(spare(&distances)), distances.exact_scale(spare(&flows))) {
                (Some(exact), _) => exact,
                (None, Some(exact)) => flows.scale(room / exact.factor),
                (None, None) => flows.scale(fair),
            };
        self.distance_scale = distances.scale(room / self.flow_scale.factor);
        // The linear costs share the product of the two scales, which may have to grow for them.
        let (factor, needed) =
            (self.flow_scale.factor * self.distance_scale.factor, linear.scale(room));
        let fits = flows.largest * self.flow_scale.factor * (needed.factor / factor).max(1.0)
            < LARGEST_EXACT / 8.0;
        if needed.factor > factor && fits {
            self.flow_scale.factor *= (needed.factor / factor).floor();
        }
        self.flow_scale.exact &= needed.exact && fits || self.linear.is_empty();
        Ok(self)
    }

    /// The scale of the objective and of the linear costs.
    pub(crate) fn scale(&self) -> Scale {
        let (a, b) = (self.flow_scale, self.distance_scale);
        Scale { factor: a.factor * b.factor, exact: a.exact && b.exact }
    }

    /// Infinite at a forbidden place, and 0 without linear costs.
    pub(crate) fn linear_cost(&self, facility: usize, location: usize) -> f64 {
        self.linear.get(facility * self.locations + location).copied().unwrap_or(0.0)
    }

    pub(crate) fn violated(&self, solution: &[i32]) -> Vec<String> {
        let forbidden = solution
            .iter()
            .enumerate()
            .filter(|&(i, &l)| self.linear_cost(i, l as usize).is_infinite());
        forbidden
            .map(|(i, l)| format!("facility {} is at the forbidden location {}", i + 1, l + 1))
            .collect()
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

    /// Makes a whole solution from a permutation of the free locations.
    pub(crate) fn completion(&self) -> impl Fn(&[i32]) -> Vec<i32> + use<> {
        let (free, fixed) = (self.free_locations(), self.fixed.clone());
        move |permutation| {
            let mut next = permutation.iter();
            let mut take = || free[*next.next().expect("one per free location") as usize];
            fixed.iter().map(|fixed| fixed.unwrap_or_else(&mut take) as i32).collect()
        }
    }

    /// The inverse of `completion`. Empty locations go last.
    pub(crate) fn free_part(&self, solution: &[i32]) -> Vec<i32> {
        let free = self.free_locations();
        let rank = |facility: usize| free.partition_point(|&l| l < solution[facility] as usize);
        let mut ranks: Vec<usize> = self.free_facilities().into_iter().map(rank).collect();
        let mut empty = vec![true; free.len()];
        ranks.iter().for_each(|&rank| empty[rank] = false);
        ranks.extend((0..free.len()).filter(|&rank| empty[rank]));
        ranks.into_iter().map(|rank| rank as i32).collect()
    }

    pub(crate) fn check(&self, solution: &[i32]) -> Result<()> {
        check_distinct(solution, self.locations, "location")?;
        for (position, (fixed, &location)) in (1..).zip(self.fixed.iter().zip(solution)) {
            if fixed.is_some_and(|fixed| fixed != location as usize) {
                refuse!("entry {position} moves a facility from its fixed location");
            }
        }
        Ok(())
    }

    pub(crate) fn objective(&self, solution: &[i32]) -> Value {
        let pairs =
            self.flow.chunks(self.facilities.max(1)).zip(solution).flat_map(|(flows, &from)| {
                let distances = &self.distance[from as usize * self.locations..];
                flows.iter().zip(solution).map(move |(&flow, &to)| (flow, distances[to as usize]))
            });
        let (a, b) = (self.flow_scale, self.distance_scale);
        let linear = solution
            .iter()
            .enumerate()
            .map(|(i, &l)| self.linear_cost(i, l as usize))
            .filter(|cost| cost.is_finite());
        if a.exact && b.exact {
            let products = pairs.map(|(flow, distance)| a.apply(flow) * b.apply(distance));
            let scaled: i64 = products.chain(linear.map(|cost| self.scale().apply(cost))).sum();
            Value::unscale(scaled.into(), a.factor * b.factor)
        } else {
            let terms = pairs.chain(linear.map(|cost| (cost, 1.0)));
            let (sum, magnitude) = terms
                .clone()
                .fold((0.0, 0.0), |(sum, size), (a, b)| (sum + a * b, size + (a * b).abs()));
            match is_accurate(sum, magnitude) {
                true => Value::Real(sum),
                false => Value::of_decimal(&exact_products(terms.map(|(a, b)| [a, b, 1.0]))),
            }
        }
    }
}
