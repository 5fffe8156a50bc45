//! The two kernels, on one copy of the inputs.

use super::costs::Costs;
use super::products::terms;
use super::tables::network;
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_base::{Parallel, Result};
use warpsearch_kernels::factors::{Anneal, Landscape, Products, Tables, Tabu};
use warpsearch_kernels::{Layout, Word};
use warpsearch_runtime::backend::{Domain, Inputs, Program, Teams};

/// The kernels tell padding from costs while these stay below a quarter of the word.
const NARROW_BELOW: i64 = 1 << 29;
/// The range of the searches' longest tenures. A polynomial's ends are each a number plus a part of the variables.
/// TabuCol's 10 suits colours, where a range up to 40 took longer, and tables gain from longer ones.
const FLIP_TENURES: [(u32, u32); 2] = [(5, 20), (10, 4)];
const COLOUR_TENURES: [u32; 2] = [10, 10];
const TABLE_TENURES: [u32; 2] = [20, 40];

pub struct Programs {
    pub anneal: Program,
    pub tabu: Program,
}

impl Programs {
    /// `low` is that of a polynomial.
    pub fn new(costs: &Costs, low: Option<i32>) -> Result<Self> {
        match costs.highest_row() < NARROW_BELOW {
            true => Self::in_words::<i32>(costs, low),
            false => Self::in_words::<i64>(costs, low),
        }
    }

    fn in_words<W: Word + Pod>(costs: &Costs, low: Option<i32>) -> Result<Self> {
        let (mut inputs, size) = (Inputs::default(), costs.domains.len() as u32);
        Ok(if let Some(low) = low {
            let terms = terms::<W>(costs, low != 0, &mut inputs);
            let tenures = FLIP_TENURES.map(|(least, divisor)| least + size / divisor);
            Self::over(costs, inputs, tenures, |layout| Products::new(terms, layout))
        } else {
            let network = network::<W>(costs, &mut inputs)?;
            let tenures = if costs.has_tables() { TABLE_TENURES } else { COLOUR_TENURES };
            Self::over(costs, inputs, tenures, |layout| Tables::new(network, layout))
        })
    }

    fn over<L: Landscape>(
        costs: &Costs,
        inputs: Inputs,
        tenures: [u32; 2],
        landscape: impl FnOnce(&mut Layout) -> L,
    ) -> Self {
        let (size, inputs) = (costs.domains.len(), &Arc::new(inputs.finish()));
        let domain = Domain::UpTo(costs.domains.iter().map(|count| count - 1).collect());
        let (mut layout, warp) =
            (Layout::new(size), Teams { only: Some(Parallel::Block), ..Teams::ONE_WARP });
        let landscape = landscape(&mut layout);
        let anneal = Program::new(
            Anneal::new(landscape, &layout),
            inputs,
            layout,
            size,
            domain.clone(),
            warp,
        );
        let tabu = Tabu::new(landscape, tenures, &mut layout);
        Self { anneal, tabu: Program::new(tabu, inputs, layout, size, domain, warp) }
    }
}

pub fn padded<W: Word>(
    row: impl ExactSizeIterator<Item = i64>,
    to: usize,
    padding: W,
) -> impl Iterator<Item = W> {
    let length = row.len().next_multiple_of(to);
    row.map(W::wrap).chain(std::iter::repeat(padding)).take(length)
}
