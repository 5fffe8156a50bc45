//! A memetic population: good solutions that keep their distance, and their children.

use super::breeder::{Breeder, LocalSearch};
use super::run::{Group, Individual};
use super::{Flow, Run};
use warpsearch_kernels::Stream;

/// A population grows with the width of a generation, up to this.
const MOST_ROOM_FOR_WIDTH: usize = 64;
/// A population gets at least this many generations to find a new best.
const FEWEST_IDLE_GENERATIONS: usize = 4;
/// From this width on, a generation is bred while the one before it is being improved, which
/// keeps a GPU busy. It goes by the width alone, so that the result is the same on a CPU.
const OVERLAPPING_WIDTH: usize = 128;

/// How the solutions of a problem are compared and combined.
pub trait Genetics {
    /// The number of entries in which two solutions differ.
    fn distance(&self, a: &[i32], b: &[i32]) -> usize;
    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32>;
}

#[derive(Default)]
pub struct Population {
    members: Vec<Individual>,
    room: usize,
    /// Two solutions this near count as one.
    near: usize,
}

impl Population {
    pub fn new(room: usize, near: usize, breeder: &Breeder) -> Self {
        Self { members: Vec::new(), room: room.max(breeder.width().min(MOST_ROOM_FOR_WIDTH)), near }
    }

    /// How many generations it takes to fill it.
    pub fn founding_generations(&self, breeder: &Breeder) -> usize {
        self.room.div_ceil(breeder.width())
    }

    #[cfg(test)]
    pub fn members(&self) -> &[Individual] {
        &self.members
    }

    pub fn best_cost(&self) -> i64 {
        self.members.iter().map(|member| member.cost).min().unwrap_or(i64::MAX)
    }

    pub fn admit(&mut self, genetics: &dyn Genetics, newcomers: Vec<Individual>) {
        newcomers.into_iter().for_each(|newcomer| self.admit_one(genetics, newcomer));
    }

    /// A newcomer competes with the member that it is near, or else with the worst.
    fn admit_one(&mut self, genetics: &dyn Genetics, newcomer: Individual) {
        let is_full = self.members.len() >= self.room;
        let worst =
            (0..self.members.len()).max_by_key(|&index| self.members[index].cost).unwrap_or(0);
        if is_full && newcomer.cost > self.members[worst].cost {
            return;
        }
        let distances = self
            .members
            .iter()
            .map(|member| genetics.distance(&member.solution, &newcomer.solution));
        let rival = match distances.zip(0..).min() {
            Some((distance, nearest)) if distance <= self.near => nearest,
            _ if is_full => worst,
            _ => return self.members.push(newcomer),
        };
        if newcomer.cost <= self.members[rival].cost {
            self.members[rival] = newcomer;
        }
    }

    /// Children of two members each, different ones if there are two.
    fn breed(
        &self,
        genetics: &dyn Genetics,
        count: usize,
        mut stream: impl FnMut() -> Stream,
    ) -> Vec<Vec<i32>> {
        let members = self.members.len() as u32;
        let child = |_| {
            let draws = stream();
            let mother = draws.below(0, members);
            let father = (mother + 1 + draws.below(1, members - 1)) % members;
            let [mother, father] =
                [mother, father].map(|index| &self.members[index as usize].solution);
            genetics.cross(mother, father, stream())
        };
        (0..count).map(child).collect()
    }

    /// Breeds and improves children until `patience` per member in a row bring no new best.
    pub fn evolve(
        &mut self,
        run: &mut Run<'_>,
        breeder: &mut Breeder,
        nursery: Nursery<'_>,
        patience: usize,
    ) -> Flow<()> {
        let (Nursery { genetics, group, search }, width) = (nursery, breeder.width());
        let (mut stagnation, mut best) = (0, self.best_cost());
        let (mut next_children, mut waiting) = (None, Vec::new());
        while stagnation < (patience * self.room).max(FEWEST_IDLE_GENERATIONS * width) {
            let children = next_children
                .take()
                .unwrap_or_else(|| self.breed(genetics, width, || breeder.stream()));
            let improved = if width < OVERLAPPING_WIDTH {
                breeder.improve(run, group, &children, search)?
            } else {
                let (base, mut draws) = (breeder.stream(), 0..);
                breeder.improve_while(run, group, &children, search, &mut || {
                    self.admit(genetics, std::mem::take(&mut waiting));
                    next_children =
                        Some(self.breed(genetics, width, || base.fork(draws.next().unwrap_or(0))));
                })?
            };
            let least = improved.iter().map(|child| child.cost).fold(best, i64::min);
            stagnation = if least < best { 0 } else { stagnation + width };
            (best, waiting) = (least, improved);
            if width < OVERLAPPING_WIDTH {
                self.admit(genetics, std::mem::take(&mut waiting));
            }
        }
        self.admit(genetics, waiting);
        Ok(())
    }
}

/// How children are made and improved.
pub struct Nursery<'a> {
    pub genetics: &'a dyn Genetics,
    pub group: &'a mut Group,
    pub search: LocalSearch,
}
