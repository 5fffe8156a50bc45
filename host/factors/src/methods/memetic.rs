//! The memetic method: children that take each value, or each class of one colour, from a parent.

use super::Model;
use super::costs::Costs;
use warpsearch_kernels::{Random, Stream};
use warpsearch_runtime::engine::{
    Epoch, Evolution, Genetics, Growth, Launcher, LocalSearch, Memetic, Opened, Prospect, Run,
};

pub const NAME: &str = "memetic";

/// Each tabu move looks at all variables, which on more of them leaves annealing far ahead.
const MOST_VARIABLES: usize = 10_000;
/// The first epoch's population, and its walks in moves per variable. Tables of costs have deep valleys
/// that a walk does not leave, so there many short ones do better.
const FEW_AND_LONG: (u64, u64) = (6, 10);
const MANY_AND_SHORT: (u64, u64) = (100, 1);
/// From one epoch to the next. A population grows up to so many times its first size.
const MOVES_GROWTH: Growth = Growth::by(2, 1).up_to(1 << 28);
const ROOM_GROWTH: Growth = Growth::by(3, 2);
const MOST_ROOMS: u64 = 4;
/// With tables, new starts gain more than longer walks, so the epochs grow only after so many of one size.
const EPOCHS_ALIKE: usize = 16;
/// An epoch ends after this many children per member without a new best.
const PATIENCE: usize = 10;
/// Children of colourings stay level for long before they gain. With 10, half as many runs coloured a hard graph.
const PATIENCE_WITH_COLOURS: usize = 100;
/// Solutions count as one if they differ in no more than one of so many variables. Colourings lie further apart.
const NEAR_PARTS: usize = 10;
const NEAR_PARTS_OF_COLOURS: usize = 5;

pub fn suits(model: &Model) -> Option<Prospect> {
    let values = Values::of(&model.costs);
    let first_turn_nanoseconds = values.epoch(0).walk.steps as f64 * values.step_nanoseconds();
    (model.costs.domains.len() <= MOST_VARIABLES)
        .then_some(Prospect { share: 1.0, first_turn_nanoseconds })
}

pub fn open<'a>(run: &mut Run<'_>, model: &'a Model) -> Opened<'a> {
    let walkers = Launcher::filling(run, &model.programs.tabu)?;
    Ok(Some(Box::new(Memetic::new(Values::of(&model.costs), walkers, None))))
}

struct Values<'a> {
    costs: &'a Costs,
    /// Their number, if the values are only names.
    colours: Option<usize>,
}

impl<'a> Values<'a> {
    fn of(costs: &'a Costs) -> Self {
        Self { costs, colours: costs.are_symmetric().then(|| costs.domains[0] as usize) }
    }

    /// The crossover of Galinier and Hao: the parents take turns to give their largest class that is left.
    fn by_classes(parents: [&[i32]; 2], colours: usize, random: &mut Random) -> Vec<i32> {
        let (mut child, mut sizes) =
            (vec![-1; parents[0].len()], [vec![0; colours], vec![0; colours]]);
        for (parent, sizes) in parents.iter().zip(&mut sizes) {
            parent.iter().for_each(|&colour| sizes[colour as usize] += 1);
        }
        for colour in 0..colours {
            let (giver, first) = (colour % 2, random.below(colours));
            let largest = (first..colours).chain(0..first).max_by_key(|&it| sizes[giver][it]);
            for (at, own) in child.iter_mut().enumerate() {
                if *own < 0 && Some(parents[giver][at] as usize) == largest {
                    *own = colour as i32;
                    (0..2).for_each(|parent| sizes[parent][parents[parent][at] as usize] -= 1);
                }
            }
        }
        child
            .into_iter()
            .map(|own| if own < 0 { random.below(colours) as i32 } else { own })
            .collect()
    }
}

impl Genetics for Values<'_> {
    fn distance(&self, a: &[i32], b: &[i32]) -> usize {
        let Some(colours) = self.colours else {
            return a.iter().zip(b).filter(|(a, b)| a != b).count();
        };
        // Each class stands for the other solution's class with which it shares most.
        let (mut pairs, mut shared) = (Vec::from_iter(a.iter().zip(b)), vec![0; colours]);
        pairs.sort_unstable();
        for own in pairs.chunk_by(PartialEq::eq) {
            shared[*own[0].0 as usize] = own.len().max(shared[*own[0].0 as usize]);
        }
        a.len() - shared.iter().sum::<usize>()
    }

    fn cross(&self, mother: &[i32], father: &[i32], stream: Stream) -> Vec<i32> {
        let random = &mut Random::new(stream);
        match self.colours {
            Some(colours) => Self::by_classes([mother, father], colours, random),
            None => mother.iter().zip(father).map(|(&a, &b)| [a, b][random.below(2)]).collect(),
        }
    }
}

impl Evolution for Values<'_> {
    fn random(&self, stream: Stream) -> Vec<i32> {
        self.costs.random(stream)
    }

    fn epoch(&self, number: usize) -> Epoch {
        let size = self.costs.domains.len();
        let ((room, moves), number) = match self.costs.has_tables() {
            true => (MANY_AND_SHORT, number / EPOCHS_ALIKE),
            false => (FEW_AND_LONG, number),
        };
        let (patience, parts) = match self.colours {
            Some(_) => (PATIENCE_WITH_COLOURS, NEAR_PARTS_OF_COLOURS),
            None => (PATIENCE, NEAR_PARTS),
        };
        Epoch {
            room: ROOM_GROWTH.up_to(MOST_ROOMS * room).after(number, room) as usize,
            near: size / parts,
            walk: LocalSearch::moves(MOVES_GROWTH.after(number, moves * size as u64)),
            anneal: None,
            unannealed_period: None,
            patience,
        }
    }

    fn step_nanoseconds(&self) -> f64 {
        let size = self.costs.domains.len() as f64;
        40.0 + 0.2 * size + 4.0 * self.costs.factors.len() as f64 / size
    }
}
