//! A · b over all warps of a team: a few lanes per row of words, and a thread per row of bytes.

use super::product::{BYTE_BAND, BYTE_RUN, Product};
use crate::device::reduce::sum_of_lanes;
use crate::device::toolchain::dot_of_bytes;
use crate::{Element, Index, Rank, Share, Team, WARP, Word};

/// Two lanes' 16-byte loads fill a sector.
const FEWEST_LANES: Index = 2;

#[inline(always)]
pub fn stage<T: Team, W: Word>(team: T, product: &Product<W>, index: Index, value: W) {
    product.vector.set(team, index, value);
    if product.matrices.bytes.exists() {
        product.narrow_vector.cast::<i8>().set(team, index, value.to());
    }
}

#[inline(always)]
pub fn multiply_by_rows<T: Team, W: Word>(team: T, product: &Product<W>) {
    if W::BYTES == 4 && product.matrices.bytes.exists() {
        return multiply_bytes(team, product);
    }
    let (n, rank) = (product.matrices.size as Index, team.in_team());
    // As many lanes per row as leave every row a place in one turn.
    let spare = (rank.workers / n.max(1)).clamp(FEWEST_LANES, WARP as Index);
    let (shift, warp_start) = (spare.max(1).ilog2(), rank.worker - team.in_group().worker);
    let within = Rank { worker: rank.worker & ((1 << shift) - 1), workers: 1 << shift };
    // All lanes of a warp take the same number of turns, since they shuffle.
    let mut first = warp_start >> shift;
    while first < n {
        let row = first + (team.in_group().worker >> shift);
        let part = dot(team, product, row.min(n - 1), within);
        let total = sum_of_lanes(part, within.workers as u32);
        if within.worker == 0 && row < n {
            product.result.set(team, row, total);
        }
        first += rank.workers >> shift;
    }
}

/// A thread per row, with the loads of a whole band under way together.
#[inline(always)]
fn multiply_bytes<T: Team, W: Word>(team: T, product: &Product<W>) {
    const WORDS: Index = BYTE_RUN as Index / 4;
    let (n, bytes) = (product.matrices.size as Index, product.matrices.bytes.cast::<i32>());
    let planes = four!(|plane| bytes.quarter(plane as u32));
    for row in team.each(n) {
        let mut sum = 0;
        for band in 0..n.div_ceil(BYTE_BAND as Index) {
            let runs = four!(|run| team.read_four(planes[run], (band * n + row) * WORDS));
            four!(|run| {
                let first = (4 * band + run as Index) * WORDS;
                let factors = team.read_four(product.narrow_vector.cast::<i32>(), first);
                four!(|part| sum = dot_of_bytes(runs[run][part], factors[part], sum));
            });
        }
        product.result.set(team, row, sum.to());
    }
}

/// One lane's part of a row times b.
#[inline(always)]
fn dot<T: Team, W: Word>(team: T, product: &Product<W>, row: Index, within: Rank) -> W {
    let matrices = &product.matrices;
    let (n, stride) = (matrices.size as Index, matrices.stride as Index);
    let mut sum = W::ZERO;
    for term in 0..matrices.terms as Index {
        for k in Share::new(within, 4, 0..n) {
            let a = team.read_four(matrices.words, (term * n + row) * stride + k);
            let b = team.read_four(product.vector, term * stride + k);
            four!(|part| sum = sum.plus(a[part].times(b[part])));
        }
    }
    sum
}
