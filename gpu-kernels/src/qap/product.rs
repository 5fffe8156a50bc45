//! The product Σₜ Aₜ · bₜ of one or two matrices and vectors, and one worker's ways to compute it.
//!
//! A₀ is symmetric, and A₁ antisymmetric.

use crate::{Index, Input, LINE, Lanes, Resident, Scope, Staged, Team, Word};

/// The bytes of a row that a GPU thread loads at once, and in four such loads.
pub const BYTE_RUN: usize = 16;
pub const BYTE_BAND: usize = 4 * BYTE_RUN;

/// The matrices, in each form that a back end can use.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factors<W> {
    /// n.
    pub size: u32,
    /// Elements from one row to the next: a multiple of 16. The padding is zero.
    pub stride: u32,
    /// 1 or 2.
    pub terms: u32,
    /// Each term's matrix.
    pub words: Input<W>,
    /// For a CPU: rows 2k and 2k + 1 as pairs of 16-bit numbers, filled up to a multiple of eight
    /// rows. Optional, and only for one term in 32-bit words.
    pub pairs: Input<W>,
    /// For a GPU: the matrix in bytes, in the order of [`Factors::byte_place`]. Optional in the same way.
    pub bytes: Input<i8>,
}

impl<W> Factors<W> {
    /// The room for the bytes of a matrix of this size, whose rows are filled up with zeros.
    pub fn byte_room(size: usize) -> usize {
        (size * size.next_multiple_of(BYTE_BAND)).next_multiple_of(4 * LINE)
    }

    /// Each quarter has one run of every band. The rows take turns there, so that the loads of a
    /// warp are contiguous.
    pub fn byte_place(size: usize, row: usize, column: usize) -> usize {
        let quarter = column % BYTE_BAND / BYTE_RUN * (Self::byte_room(size) / 4);
        quarter + (column / BYTE_BAND * size + row) * BYTE_RUN + column % BYTE_RUN
    }
}

/// The operands and the result.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Product<W> {
    pub(crate) matrices: Factors<W>,
    /// Each term's b, a stride apart.
    pub(crate) vector: Staged<W>,
    /// b again, in entries as narrow as the matrix's.
    pub(crate) narrow_vector: Staged<i16>,
    pub(crate) result: Resident<W>,
}

impl<W: Word> Product<W> {
    /// Sets an entry of the vector.
    #[inline(always)]
    pub(crate) fn stage<T: Team>(&self, team: T, index: Index, value: W) {
        return_in_warps!(T, super::product_rows::stage(team, self, index, value));
        self.vector.set(team, index, value);
        if self.goes_by_pairs::<T>() {
            self.narrow_vector.set(team, index, value.to());
        }
    }

    /// Computes the result. It is a barrier as well.
    #[inline(always)]
    pub(crate) fn multiply<T: Team>(&self, team: T) {
        return_in_warps!(T, {
            super::product_rows::multiply_by_rows(team, self);
            team.sync()
        });
        match self.goes_by_pairs::<T>() {
            true => self.multiply_by_pairs(team),
            false => self.multiply_by_columns(team),
        }
    }

    #[inline(always)]
    fn goes_by_pairs<T: Team>(&self) -> bool {
        matches!(T::POLICY.scope, Scope::Core) && W::BYTES == 4 && self.matrices.pairs.exists()
    }

    /// Rows stand in for columns, which negates the antisymmetric term.
    #[inline(always)]
    fn multiply_by_columns<T: Team>(&self, team: T) {
        let (n, stride) = (self.matrices.size as Index, self.matrices.stride as Index);
        for i in team.vectors::<W>(n) {
            let mut total = team.zero::<W>();
            for term in (0..self.matrices.terms as Index).rev() {
                total = team.zero::<W>() - total;
                for k in 0..n {
                    let row = self.matrices.words.load(team, (term * n + k) * stride + i);
                    total = total + row * self.vector.broadcast(team, term * stride + k);
                }
            }
            self.result.store(team, i, total);
        }
    }

    /// Two rows per instruction, if the entries fit in 16 bits.
    #[inline(always)]
    fn multiply_by_pairs<T: Team>(&self, team: T) {
        let (n, stride) = (self.matrices.size as Index, self.matrices.stride as Index);
        let factors = self.narrow_vector.cast::<W>();
        for i in team.vectors::<W>(n) {
            // Four sums, so that no addition waits for the one before.
            let mut sums = [team.zero::<W>(); 4];
            for block in 0..n.div_ceil(8) {
                for (k, sum) in (4 * block..).zip(&mut sums) {
                    let rows = self.matrices.pairs.load(team, k * stride + i);
                    *sum = *sum + rows.pair_dot(factors.broadcast(team, k));
                }
            }
            self.result.store(team, i, (sums[0] + sums[1]) + (sums[2] + sums[3]));
        }
    }
}
