//! The couplings, for work on the host.

use super::energy::{Energy, Graph};
use bytemuck::Pod;
use std::sync::Arc;
use warpsearch_kernels::qubo::Couplings;
use warpsearch_kernels::{Element, Input};
use warpsearch_runtime::backend::Buffer;
use warpsearch_runtime::engine::{Check, Flow};

pub trait Rows: Send + Sync {
    /// Adds row i, times a sign, to a sum per variable.
    fn add(&self, i: usize, sign: i32, sums: &mut [i64]);
}

impl Rows for Graph {
    fn add(&self, i: usize, sign: i32, sums: &mut [i64]) {
        self[i].iter().for_each(|&(j, coupling)| sums[j as usize] += i64::from(sign) * coupling);
    }
}

struct Dense<E> {
    entries: Input<E>,
    stride: usize,
    shift: u32,
    inputs: Arc<Buffer>,
}

impl<E: Element + Pod> Rows for Dense<E> {
    fn add(&self, i: usize, sign: i32, sums: &mut [i64]) {
        let pairs = sums.iter_mut().zip(&self.inputs.array(self.entries)[i * self.stride..]);
        // Without a product, any processor has vectors for this.
        match sign {
            1 => pairs.for_each(|(sum, entry)| *sum += entry.wide() << self.shift),
            _ => pairs.for_each(|(sum, entry)| *sum -= entry.wide() << self.shift),
        }
    }
}

impl Energy {
    /// Dense rows are read where the kernels have them, since their graph takes long to build.
    pub fn host_rows(&self, check: Check<'_>) -> Flow<Box<dyn Rows>> {
        fn dense<E: Element + Pod>((couplings, inputs): (Couplings, Arc<Buffer>)) -> Box<dyn Rows> {
            let (stride, shift) = (couplings.stride as usize, couplings.unit.trailing_zeros());
            Box::new(Dense { entries: couplings.entries.cast::<E>(), stride, shift, inputs })
        }
        if !self.is_dense() {
            return Ok(Box::new(self.graph(check)?));
        }
        let is_narrow = i32::try_from(self.word_bound()).is_ok();
        let stored =
            if is_narrow { self.inputs::<i32>(check)? } else { self.inputs::<i64>(check)? };
        let of_size = [dense::<i8>, dense::<i16>, dense::<i32>, dense::<i64>];
        Ok(of_size[stored.0.entry_bytes.ilog2() as usize](stored))
    }
}
