//! An assignment that is written as one-hot rows goes to the methods for QAP.

use super::presolve::integers::IntegerModel;
use super::presolve::row::{Row, gcd};
use warpsearch_base::Options;
use warpsearch_base::merit::Judge;
use warpsearch_base::number::LARGEST_EXACT;
use warpsearch_family::Family;
use warpsearch_qap::Qap;
use warpsearch_runtime::engine::{
    Flow, Growth, Lengthened, Opened, Plan, Prospect, Run, Stint, Turn, random_permutation,
};

/// The steps of the first turn, and how they grow.
const FIRST_STEPS: u64 = 10_000;
const GROWTH: Growth = Growth::by(2, 1);
/// The two forms must agree on this many random assignments.
const TRIALS: usize = 4;
/// They may differ by this share, since the costs may have been rounded.
const AGREEMENT: f64 = 1e-5;
/// The matrices are read off along the largest of so many products.
const PIVOT_SAMPLE: usize = 20_000;
/// A QAP counts each pair from both ends, and its matrices hold sums of two products. So its
/// objective is this many times the model's cost.
const FACTOR: i64 = 4;

pub fn suits(model: &IntegerModel) -> Option<Prospect> {
    let is_choice = |row: &Row| {
        row.bounds.upper == 1 && row.products.is_empty() && row.terms.iter().all(|term| term.1 == 1)
    };
    let suits = model.rows.iter().all(is_choice)
        && model.variables.iter().all(|own| own.upper == 1)
        && model.uses().iter().all(|&uses| uses == 2);
    suits.then_some(Prospect { share: 4.0, first_turn_nanoseconds: 0.0 })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a IntegerModel) -> Opened<'a> {
    let Some(grid) = Grid::find(model) else { return Ok(None) };
    let Some(qap) = grid.qap(model) else { return Ok(None) };
    for _ in 0..TRIALS {
        let places = &random_permutation(grid.locations, run.new_stream())[..grid.facilities];
        let cost = (FACTOR * model.cost.activity(&grid.values(places))) as f64;
        if (qap.objective(places).as_f64() - cost).abs() > AGREEMENT * cost.abs() {
            return Ok(None);
        }
    }
    let assignment = Assignment { model, grid, qap };
    let step_nanoseconds = assignment.grid.locations as f64 * assignment.move_nanoseconds();
    Ok(Some(assignment.lengthening(FIRST_STEPS, step_nanoseconds)))
}

/// Each variable puts one facility at one location, and every pair has a variable.
struct Grid {
    facilities: usize,
    locations: usize,
    cells: Vec<[usize; 2]>,
}

impl Grid {
    fn find(model: &IntegerModel) -> Option<Self> {
        // The rows that cross one equation are the locations.
        let equations = model.rows.iter().filter(|row| row.is_equation());
        let first = equations.max_by_key(|row| row.terms.len())?;
        let is_location = |row: &&Row| {
            !std::ptr::eq(*row, first)
                && row.terms.iter().any(|term| first.terms.binary_search(term).is_ok())
        };
        let (locations, facilities): (Vec<&Row>, Vec<&Row>) =
            model.rows.iter().partition(is_location);
        let mut cells = vec![[usize::MAX; 2]; model.size()];
        for (side, rows) in [&facilities, &locations].into_iter().enumerate() {
            for (number, row) in rows.iter().enumerate() {
                row.terms.iter().for_each(|term| cells[term.0 as usize][side] = number);
            }
        }
        let mut distinct = cells.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let is_whole = distinct.len() == model.size()
            && model.size() == facilities.len() * locations.len()
            && cells.iter().all(|cell| !cell.contains(&usize::MAX));
        let has_room = facilities.len() == locations.len()
            || (facilities.len() < locations.len()
                && !locations.iter().any(|row| row.is_equation()));
        (is_whole && has_room && facilities.iter().all(|row| row.is_equation())).then_some(Self {
            facilities: facilities.len(),
            locations: locations.len(),
            cells,
        })
    }

    fn values(&self, places: &[i32]) -> Vec<i32> {
        self.cells
            .iter()
            .map(|&[facility, location]| (places[facility] as usize == location).into())
            .collect()
    }

    /// If the products' costs are flows times distances, these are the flows and the distances.
    fn qap(&self, model: &IntegerModel) -> Option<Qap> {
        let (products, mut numbers) = (&model.cost.products, vec![0; self.cells.len()]);
        (0..)
            .zip(&self.cells)
            .for_each(|(number, [i, k])| numbers[i * self.locations + k] = number);
        // That of facility i at location k with facility j at location l.
        let cost = |[i, j, k, l]: [usize; 4]| {
            let [a, b]: [u32; 2] =
                [i * self.locations + k, j * self.locations + l].map(|at| numbers[at]);
            let found = products.binary_search_by_key(&(a.min(b), a.max(b)), |it| (it.0, it.1));
            found.ok().filter(|_| i != j && k != l).map_or(0, |at| products[at].2)
        };
        let sample =
            products.iter().step_by(products.len() / PIVOT_SAMPLE + 1).map(|&(a, b, _)| {
                let ([i, k], [j, l]) = (self.cells[a as usize], self.cells[b as usize]);
                [i, j, k, l]
            });
        let (mut flow, mut distance) =
            (vec![0.0; self.facilities.pow(2)], vec![0.0; self.locations.pow(2)]);
        // The symmetric part and the antisymmetric one are each a product of two matrices.
        for sign in [1, -1] {
            let part = |[i, j, k, l]: [usize; 4]| cost([i, j, k, l]) + sign * cost([i, j, l, k]);
            // The largest has lost the fewest digits to rounding.
            let sizes = sample.clone().map(|key| (part(key).abs(), key));
            let Some((1.., [i, j, k, l])) = sizes.max() else {
                continue;
            };
            let flows: Vec<i64> = (0..flow.len())
                .map(|at| part([at / self.facilities, at % self.facilities, k, l]))
                .collect();
            let shared = flows.iter().fold(0, |shared, value| gcd(shared, value.abs()));
            flow.iter_mut().zip(flows).for_each(|(sum, value)| *sum += (value / shared) as f64);
            let pivot = (part([i, j, k, l]) / shared).abs();
            let turn = part([i, j, k, l]).signum();
            for (at, sum) in distance.iter_mut().enumerate() {
                let own = turn * part([i, j, at / self.locations, at % self.locations]);
                *sum += own as f64 / pivot as f64;
            }
        }
        let mut linear = vec![0.0; model.size()];
        for &(variable, cost) in &model.cost.terms {
            let [facility, location] = self.cells[variable as usize];
            linear[facility * self.locations + location] =
                ((FACTOR * cost) as f64).min(LARGEST_EXACT);
        }
        let qap = Qap::new(flow, distance).ok()?;
        if model.cost.terms.is_empty() { Some(qap) } else { qap.with_linear(linear).ok() }
    }
}

struct Assignment<'a> {
    model: &'a IntegerModel,
    grid: Grid,
    qap: Qap,
}

impl Assignment<'_> {
    /// A step of the QAP's methods. One of this method is a move per location.
    fn move_nanoseconds(&self) -> f64 {
        (250 + self.grid.locations.pow(2) / 2) as f64
    }
}

impl Lengthened for Assignment<'_> {
    fn search(&mut self, run: &mut Run<'_>, plan: Plan) -> Flow<Turn> {
        let steps = plan.length.min(run.steps_left()?.saturating_mul(self.grid.locations as u64));
        let stint = Stint { steps, step_nanoseconds: Some(self.move_nanoseconds()) };
        let places =
            run.nested(&self.qap, None, stint, |run| self.qap.search(run, &Options::default()))?;
        let values = self.grid.values(&places);
        run.offer(self.model.rank(&values), u64::MAX, &values);
        run.spend(steps.div_ceil(self.grid.locations as u64)).map(|()| Turn::Continues)
    }

    fn growth(&self, _: u64) -> Growth {
        GROWTH
    }
}
