//! Which of its variants a method tries next.

/// All take turns, and the one that has last gained gets every other turn besides.
pub struct Rota {
    count: usize,
    turns: usize,
    next_in_line: usize,
    champion: Option<usize>,
}

impl Rota {
    pub fn new(count: usize) -> Self {
        Self { count, turns: 0, next_in_line: 0, champion: None }
    }

    pub fn choose(&mut self) -> usize {
        self.turns += 1;
        self.champion.filter(|_| self.turns.is_multiple_of(2)).unwrap_or_else(|| {
            self.next_in_line += 1;
            (self.next_in_line - 1) % self.count
        })
    }

    pub fn credit(&mut self, variant: usize) {
        self.champion = Some(variant);
    }
}
