//! `mma.sync.aligned.m16n8k32` of signed bytes, with the fragments that the PTX ISA gives each lane.

use crate::warp::Warp;
use crate::{Fault, WARP};

impl Warp {
    /// The operands are the four registers of D, the four of A, the two of B, and the four of C.
    pub fn multiply_tiles(&mut self, operands: &[usize], mask: u32) -> Result<(), Fault> {
        if mask != u32::MAX {
            return Err("divergent mma: only some lanes arrive".into());
        }
        if operands.len() != 14 {
            return Err("unknown instruction: this mma takes 14 registers".into());
        }
        let (mut a, mut b) = ([[0i32; 32]; 16], [[0i32; 32]; 8]);
        for lane in 0..WARP {
            let (group, member) = (lane / 4, lane % 4);
            let byte = |first: usize, i: usize| {
                (self.registers[operands[first + i / 4]][lane] >> (i % 4 * 8)) as i8
            };
            for i in 0..16 {
                a[group + i / 4 % 2 * 8][4 * member + i % 4 + i / 8 * 16] = byte(4, i).into();
            }
            for i in 0..8 {
                b[group][4 * member + i % 4 + i / 4 * 16] = byte(8, i).into();
            }
        }
        let results: [_; 4] = std::array::from_fn(|i| {
            std::array::from_fn(|lane| {
                let (row, column) = (&a[lane / 4 + i / 2 * 8], &b[lane % 4 * 2 + i % 2]);
                let product: i32 = row.iter().zip(column).map(|(a, b)| a * b).sum();
                self.registers[operands[10 + i]][lane].wrapping_add(product as u64)
            })
        });
        operands
            .iter()
            .zip(results)
            .for_each(|(&register, result)| self.write(register, result, mask));
        Ok(())
    }
}
