//! The words for what is solved.

use crate::macros::choices;

/// Two variables, counted from 0, and their coefficient.
pub type Term = (u32, u32, f64);

choices! {
    /// A kind of problem.
    Kind {
        /// Quadratic assignment
        Qap = "qap",
        /// A quadratic function of variables that are 0 or 1
        Qubo = "qubo",
        /// The heaviest cut of a graph
        MaxCut = "maxcut",
        /// A quadratic function of spins that are −1 or 1
        Ising = "ising",
        /// Permutation flow shop
        FlowShop = "flowshop",
        /// A quadratic function of whole numbers, under constraints
        Constrained = "constrained",
        /// A shop whose jobs have their own routes, or a choice of machines
        JobShop = "jobshop",
        /// A polynomial of any degree, of binaries or of spins
        Polynomial = "polynomial",
        /// Variables of many values, with tables of costs
        Network = "network",
        /// The fewest colours for a graph's vertices
        Colouring = "colouring",
    }
}

impl Kind {
    /// Max-Cut, Ising and constrained models are solved as QUBO, and all sums of factors alike.
    #[doc(hidden)]
    pub fn family(self) -> Self {
        match self {
            Self::MaxCut | Self::Ising | Self::Constrained => Self::Qubo,
            Self::Network | Self::Colouring => Self::Polynomial,
            _ => self,
        }
    }
}

choices! {
    /// What a shop minimises.
    Objective {
        /// When the last job ends
        Makespan = "makespan",
        /// The sum of each job's weight times its completion time
        Flowtime = "flowtime",
        /// The sum of each job's weight times how long after its due date it ends
        Tardiness = "tardiness",
    }
}

impl Objective {
    /// What counts of a job's weight and due date. An infinite due date is none.
    #[doc(hidden)]
    pub fn weight_and_due(self, weight: f64, due: f64) -> (f64, f64) {
        match self {
            Self::Makespan => (1.0, 0.0),
            Self::Flowtime => (weight, 0.0),
            Self::Tardiness if due.is_finite() => (weight, due),
            Self::Tardiness => (0.0, 0.0),
        }
    }
}
