//! Disjoint sets.

pub struct UnionFind {
    parents: Vec<usize>,
    sets: usize,
}

impl UnionFind {
    pub fn singletons(size: usize) -> Self {
        Self { parents: (0..size).collect(), sets: size }
    }

    pub fn set_count(&self) -> usize {
        self.sets
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    /// False if they were in one set already.
    pub fn join(&mut self, i: usize, j: usize) -> bool {
        let (a, b) = (self.root(i), self.root(j));
        (self.parents[a], self.sets) = (b, self.sets - usize::from(a != b));
        a != b
    }

    /// These members, grouped by their sets.
    pub fn sets(mut self, members: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut sets = vec![Vec::new(); self.parents.len()];
        members.for_each(|member| sets[self.root(member)].push(member));
        sets.retain(|members| !members.is_empty());
        sets
    }
}
