//! The choice of the next depth's nodes.

use super::table::LANES;
use fearless_simd::{f32x16, prelude::*};

/// The best children seen so far, as keys: the guide's bits, then parent, job and side.
pub struct Shortlist {
    pub keys: Vec<u64>,
    pub width: usize,
    /// No worse guide can be among the best.
    threshold: f32,
    /// A child was dropped for want of room.
    pub overflowed: bool,
}

/// A float's bits, changed so that they are in the order of the floats.
#[inline(always)]
fn in_order(bits: u32) -> u32 {
    bits ^ ((bits as i32 >> 31) as u32 | 1 << 31)
}

impl Shortlist {
    pub fn new(width: usize) -> Self {
        Self { keys: Vec::new(), width, threshold: f32::INFINITY, overflowed: false }
    }

    /// Takes the `alive` ones of a group of children, the first of which has this id.
    #[inline(always)]
    pub fn offer<S: Simd>(&mut self, guides: f32x16<S>, alive: u16, first_id: usize) {
        let mut listed = guides.simd_le(self.threshold).to_bitmask() as u16 & alive;
        let guides: [f32; LANES] = guides.to_array();
        while listed != 0 {
            let lane = listed.trailing_zeros() as usize;
            listed &= listed - 1;
            self.keys.push(
                u64::from(in_order(guides[lane].to_bits())) << 32 | (first_id + 2 * lane) as u64,
            );
        }
    }

    /// The best of all threads' children.
    pub fn joined(mut lists: Vec<Self>) -> Self {
        let mut list = lists.pop().expect("there is a thread");
        for other in lists {
            list.keys.extend(other.keys);
            list.overflowed |= other.overflowed;
        }
        list.trim();
        list
    }

    /// Keeps the list from growing far beyond its width.
    #[inline(always)]
    pub fn trim_if_full(&mut self) {
        if self.keys.len() >= 2 * self.width {
            self.trim();
        }
    }

    fn trim(&mut self) {
        if self.keys.len() > self.width {
            let last = (*self.keys.select_nth_unstable(self.width - 1).1 >> 32) as u32;
            self.threshold = f32::from_bits(if last >> 31 == 1 { last ^ 1 << 31 } else { !last });
            self.keys.truncate(self.width);
            self.overflowed = true;
        }
    }
}
