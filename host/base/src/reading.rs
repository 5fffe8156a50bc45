//! The choices of how a file is read.

use crate::macros::choices;

choices! {
    /// A file format.
    Format {
        /// QAP: n, the flow matrix, the distance matrix
        Qaplib = "qaplib",
        /// QUBO or Max-Cut: `n count`, then lines `i j value` (OR-Library, Biq Mac, G-set)
        Triples = "triples",
        /// QUBO or Ising: qbsolv's format, and dimod's COO
        Qbsolv = "qbsolv",
        /// QUBO, Ising or Max-Cut: Matrix Market
        MatrixMarket = "mtx",
        /// QUBO or Ising: dimod's JSON
        Dimod = "dimod",
        /// Max-Cut: one edge per line, with named vertices
        Edges = "edges",
        /// Flow shop: `n m`, then the times (Taillard, OR-Library, VRF)
        Shop = "shop",
        /// A table: a matrix, a list of pairs, or a flow shop
        Csv = "csv",
        /// QUBO: QOBLIB's triples, which are minimised
        Qs = "qs",
        /// Max-Cut: a DIMACS graph
        Dimacs = "dimacs",
        /// A model with constraints, in the LP format
        Lp = "lp",
        /// The same, in the MPS format
        Mps = "mps",
        /// Job shop: `n m`, then a line per job with pairs of a machine and a time (OR-Library), or Taillard's two tables
        JobShop = "jobshop",
        /// Flexible job shop: `n m`, then a line per job with the choices of each step
        Fjs = "fjs",
        /// Hybrid flow shop: jobs, stages, the machines of each stage, then a line of times per job
        Stages = "stages",
        /// Flexible job shop: jobs, machines, the steps of each job, then a line of times per step
        Steps = "steps",
        /// Polynomial: `variables terms`, then a line per term with its coefficient and its variables
        Poly = "poly",
        /// Network: toulbar2's cost tables
        Wcsp = "wcsp",
    }
}

choices! {
    /// How far apart two locations are, given their coordinates.
    Metric {
        /// In a straight line
        Euclidean = "euclidean",
        /// Along the axes, as in aisles
        Manhattan = "manhattan",
        /// The largest gap along one axis, as for a crane
        Chebyshev = "chebyshev",
        /// In kilometres on the Earth, from latitude and longitude
        Sphere = "sphere",
    }
}

choices! {
    /// What each row of a flow shop's times belongs to.
    Rows {
        /// One row per job
        Jobs = "jobs",
        /// One row per machine
        Machines = "machines",
    }
}

/// The mean radius, in kilometres.
const EARTH_RADIUS: f64 = 6371.0;

impl Metric {
    #[doc(hidden)]
    pub fn distance(self, a: &[f64], b: &[f64]) -> f64 {
        let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
        match self {
            Self::Euclidean => gaps.map(|gap| gap * gap).sum::<f64>().sqrt(),
            Self::Manhattan => gaps.sum(),
            Self::Chebyshev => gaps.fold(0.0, f64::max),
            Self::Sphere => {
                let haversine =
                    |axis: usize| libm::sin((a[axis] - b[axis]).to_radians() / 2.0).powi(2);
                let chord = haversine(1)
                    + libm::cos(a[1].to_radians()) * libm::cos(b[1].to_radians()) * haversine(0);
                2.0 * EARTH_RADIUS * libm::asin(chord.sqrt().min(1.0))
            }
        }
    }
}
