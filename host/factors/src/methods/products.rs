//! A polynomial as the kernels read it.

use super::costs::Costs;
use super::programs::padded;
use crate::factor::Factor;
use bytemuck::Pod;
use warpsearch_kernels::Word;
use warpsearch_kernels::factors::{ROW_CELLS, Terms};
use warpsearch_runtime::backend::Inputs;

pub fn terms<W: Word + Pod>(costs: &Costs, has_spins: bool, inputs: &mut Inputs) -> Terms<W> {
    let (size, zeros) = (costs.domains.len(), vec![0; costs.domains.len()]);
    let products: Vec<_> = costs.factors.iter().filter(|it| it.variables.len() > 1).collect();
    let mut of_variable = vec![Vec::new(); size];
    for (term, factor) in products.iter().enumerate() {
        factor.variables.iter().for_each(|&variable| of_variable[variable as usize].push(term));
    }
    let (mut starts, mut rounds, mut links, mut met) =
        (vec![0, 0], vec![0], Vec::new(), vec![0; size]);
    for (variable, terms) in of_variable.iter().enumerate() {
        let mut own = Vec::new();
        for &term in terms {
            let others = products[term].variables.iter().map(|&it| it as usize);
            for other in others.filter(|&other| other != variable) {
                own.push((met[other], other, term));
                met[other] += 1;
            }
        }
        own.sort_by_key(|link| link.0);
        own.iter().for_each(|link| met[link.1] = 0);
        for round in own.chunk_by(|a, b| a.0 == b.0) {
            links.extend(round.iter().flat_map(|link| [link.2 as i32, link.1 as i32]));
            rounds.push(links.len() / 2);
        }
        starts.extend([starts[2 * variable] + terms.len(), rounds.len() - 1]);
    }
    let gain = |factor: &&Factor<i64>| {
        let gain = factor.costs[1] - factor.costs[0];
        W::wrap(if has_spins { gain } else { -gain })
    };
    let deltas = costs.rows(&zeros).into_iter().map(|row| row[1] - row[0]);
    Terms {
        first_cost: costs.total(&zeros),
        size: size as u32,
        has_spins: has_spins.into(),
        first_deltas: inputs.add(padded(deltas, 2 * ROW_CELLS, W::MAX)),
        gains: inputs.add(products.iter().map(gain)),
        starts: inputs.indices(starts),
        terms: inputs.indices(of_variable.into_iter().flatten()),
        rounds: inputs.indices(rounds),
        links: inputs.add(links),
    }
}
