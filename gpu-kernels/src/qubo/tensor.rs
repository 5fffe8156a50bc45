//! The product of bytes on tensor cores, by `mma` of the shape m16n8k32.
//!
//! A warp takes 32 rows and all 32 vectors, 64 columns at a time. The instruction wants certain rows,
//! columns and vectors in each thread. But the order of the columns and of the vectors is free, so a
//! thread takes sixteen adjacent columns and four adjacent vectors, and each load has 16 bytes.

use super::product::{ByteRows, Product};
use crate::device::toolchain::multiply_tiles;
use crate::{Index, PACK, Share, Team};
use core::ops::Range;

const TILE_ROWS: Index = 32;

#[inline(always)]
pub fn multiply<T: Team>(
    product: &Product,
    team: T,
    matrix: ByteRows,
    rows: Range<Index>,
    columns: Range<Index>,
) {
    // The ISA calls these `groupID` and `threadID_in_group`.
    let (row, part) = (team.in_group().worker / 4, team.in_group().worker % 4);
    for top in Share::new(team.group(), TILE_ROWS, rows.clone()) {
        let starts = four!(|k| matrix.start(top + row + 8 * k as Index, &rows));
        // By half of the rows, and by the place of a vector among a thread's four.
        let mut sums = two!(|_half| four!(|_vector| [0; 4]));
        for stretch in columns.start / 128..columns.end / 128 {
            let quads = two!(|k| 32 * stretch + 16 * k as Index + 4 * part);
            let words = matrix.bytes.cast::<i32>();
            let bytes = two!(|turn| four!(|k| team.read_four(words, starts[k] + quads[turn])));
            four!(|step| {
                let (bytes, word) = (bytes[step / 2], step % 2 * 2);
                let quad = quads[step / 2] + word as Index;
                let ones = two!(|k| team
                    .read_four(product.ones, Product::place::<T>(quad + k as Index, 4 * row)));
                sums = two!(|half| four!(|vector| multiply_tiles(
                    four!(|k| bytes[2 * half + k % 2][word + k / 2]),
                    two!(|k| ones[k][vector]),
                    sums[half][vector]
                )));
            });
        }
        eight!(|k| {
            let own = top - rows.start + row + 8 * (k / 2) as Index;
            let at = own * PACK as Index + 8 * part + 4 * (k % 2) as Index;
            team.write_four(product.sums, at, four!(|vector| sums[k / 4][vector][k % 4]));
        });
    }
}
