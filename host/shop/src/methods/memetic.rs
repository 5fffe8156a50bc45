//! The memetic method: children of two orders, improved by iterated greedy.

use super::greedy;
use super::model::Model;
use warpsearch_base::permutation::inverse;
use warpsearch_kernels::{Cooling, Stream};
use warpsearch_runtime::engine::{
    Epoch, Evolution, Genetics, Growth, Launcher, LocalSearch, Memetic, Opened, Prospect, Run,
    random_permutation,
};

/// The tuned numbers.
struct Settings {
    /// On more jobs, the beams get further in the time that a population needs.
    most_jobs: usize,
    /// Its weight while nothing gains. It is high, since a population is slow to pass the best order.
    share: f64,
    /// It waits as long as this many rounds, over its share. Until then the beams gain faster.
    delay_in_rounds: f64,
    /// The first epoch's walks and population, and how they grow.
    first_rounds: u64,
    first_room: u64,
    rounds_growth: Growth,
    room_growth: Growth,
    /// A job counts as moved if it is more than this many places away. Orders in which no more than
    /// a share of the jobs have moved count as one.
    drift: u32,
    near: f64,
    /// An epoch ends after this many children per member without a new best.
    patience: usize,
}

const TUNED: Settings = Settings {
    most_jobs: 75,
    share: 10.0,
    delay_in_rounds: 400_000.0,
    first_rounds: 150,
    first_room: 16,
    rounds_growth: Growth::by(3, 2),
    room_growth: Growth::by(4, 3).up_to(60),
    drift: 2,
    near: 0.5,
    patience: 60,
};

pub fn suits(model: &Model<'_>) -> Option<Prospect> {
    let first_turn_nanoseconds = TUNED.delay_in_rounds * model.step_nanoseconds();
    let prospect = Prospect { share: TUNED.share, first_turn_nanoseconds };
    (model.times.jobs <= TUNED.most_jobs && model.has_vectors()).then_some(prospect)
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model<'a>) -> Opened<'a> {
    let program = greedy::program(run, model.times);
    let start = run.best_as_start().unwrap_or_else(|| model.times.insertion_order());
    let orders =
        Orders { model, temperature: run.cooling_or(|| model.times.greedy_temperature(&start)) };
    Ok(Some(Box::new(Memetic::new(orders, Launcher::filling(run, &program)?, None))))
}

struct Orders<'a> {
    model: &'a Model<'a>,
    temperature: Cooling,
}

impl Genetics for Orders<'_> {
    fn distance(&self, a: &[i32], b: &[i32]) -> usize {
        let place = inverse(a);
        let has_moved = |&(at, &job): &(i32, &i32)| place[job as usize].abs_diff(at) > TUNED.drift;
        (0..).zip(b).filter(has_moved).count()
    }

    /// A stretch of the mother's jobs, at either end or within, takes the order that they have in the father.
    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
        let n = mother.len();
        let length = n / 4 + stream.below(0, n as u32 / 2) as usize;
        let start = match stream.below(1, 3) {
            0 => 0,
            1 => n - length,
            _ => stream.below(2, (n - length) as u32) as usize,
        };
        let mut is_free = vec![false; n];
        mother[start..start + length].iter().for_each(|&job| is_free[job as usize] = true);
        let mut child = mother.to_vec();
        child.splice(
            start..start + length,
            father.iter().copied().filter(|&job| is_free[job as usize]),
        );
        child
    }
}

impl Evolution for Orders<'_> {
    fn random(&self, stream: Stream) -> Vec<i32> {
        random_permutation(self.model.times.jobs, stream)
    }

    fn epoch(&self, number: usize) -> Epoch {
        let rounds = TUNED.rounds_growth.after(number, TUNED.first_rounds);
        Epoch {
            room: TUNED.room_growth.after(number, TUNED.first_room) as usize,
            near: (self.model.times.jobs as f64 * TUNED.near) as usize,
            walk: LocalSearch { cooling: Some(self.temperature), ..LocalSearch::moves(rounds) },
            anneal: None,
            unannealed_period: None,
            patience: TUNED.patience,
        }
    }

    fn step_nanoseconds(&self) -> f64 {
        self.model.step_nanoseconds()
    }
}

#[cfg(test)]
mod tests {
    use super::super::times::Times;
    use super::*;
    use warpsearch_runtime::engine::with_run;

    #[test]
    fn a_population_alone_reaches_a_published_optimum() {
        let problem = crate::generate::named("ta011").unwrap();
        let shop = &problem;
        let times = Times::new(shop);
        with_run(&problem, 4, 1_000_000, |run| {
            let model = Model { times: &times, tuning: &Default::default() };
            let mut memetic = open(run, &model)?.unwrap();
            for _ in 0..12 {
                memetic.turn(run, run.allowance(1.0))?;
            }
            assert_eq!(times.cost(&run.best().solution), 1582);
            Ok(())
        });
    }
}
