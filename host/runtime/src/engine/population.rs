//! A memetic population: good solutions that keep their distance, and their children.

use super::incumbent::Individual;
use warpsearch_kernels::Stream;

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
    pub fn new(room: usize, near: usize) -> Self {
        Self { members: Vec::new(), room, near }
    }

    pub fn room(&self) -> usize {
        self.room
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
    pub fn breed(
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
}
