//! The memory of an instance, or of a search.

use bytemuck::Pod;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use warpsearch_kernels::{Array, Element, Input, LINE, Layout};

/// Zeroed memory that starts on a cache line. Pages cost nothing until they are touched.
#[derive(Debug)]
pub struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    edition: Edition,
}

/// By this a GPU knows whether its copy of a buffer is current.
#[derive(Clone, Debug, PartialEq)]
pub struct Edition {
    /// No other buffer has it.
    pub identity: u64,
    pub revisions: u64,
    /// The bytes that revisions change.
    pub revised: Range<usize>,
}

impl Buffer {
    pub fn zeroed(lines: usize) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        let identity = MADE.fetch_add(1, Ordering::Relaxed);
        let (bytes, edition) =
            (vec![0; (lines + 1) * LINE], Edition { identity, revisions: 0, revised: 0..0 });
        Self { start: bytes.as_ptr().addr().wrapping_neg() % LINE, bytes, edition }
    }

    pub fn edition(&self) -> &Edition {
        &self.edition
    }

    /// Changes an array between two runs, and always the same one. A GPU then fetches only that.
    pub fn revise<E: Element + Pod>(&mut self, array: Input<E>, values: &[E]) {
        self.array_mut(array)[..values.len()].copy_from_slice(values);
        (self.edition.revisions, self.edition.revised) = (self.edition.revisions + 1, range(array));
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..][..self.bytes.len() - LINE]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        let length = self.bytes.len() - LINE;
        &mut self.bytes[self.start..][..length]
    }

    pub fn array<E: Element + Pod, const S: u8>(&self, array: Array<E, S>) -> &[E] {
        bytemuck::cast_slice(&self.bytes()[array.offset()..][..array.length() * E::BYTES])
    }

    pub fn array_mut<E: Element + Pod, const S: u8>(&mut self, array: Array<E, S>) -> &mut [E] {
        bytemuck::cast_slice_mut(
            &mut self.bytes_mut()[array.offset()..][..array.length() * E::BYTES],
        )
    }

    /// Three different arrays at once.
    pub fn three_arrays_mut<A: Element + Pod, B: Element + Pod, C: Element + Pod>(
        &mut self,
        a: Input<A>,
        b: Input<B>,
        c: Input<C>,
    ) -> (&mut [A], &mut [B], &mut [C]) {
        let [a, b, c] = self
            .bytes_mut()
            .get_disjoint_mut([range(a), range(b), range(c)])
            .expect("arrays do not overlap");
        (bytemuck::cast_slice_mut(a), bytemuck::cast_slice_mut(b), bytemuck::cast_slice_mut(c))
    }
}

/// The arrays of an instance while they are written.
#[derive(Default)]
pub struct Inputs(Vec<u8>);

impl Inputs {
    pub fn add<E: Element + Pod>(&mut self, values: impl IntoIterator<Item = E>) -> Input<E> {
        let (values, mut lines) = (Vec::from_iter(values), self.0.len() / LINE);
        let array = Layout::take(&mut lines, values.len());
        self.0.extend_from_slice(bytemuck::cast_slice(&values));
        self.0.resize(lines * LINE, 0);
        array
    }

    pub fn indices(&mut self, values: impl IntoIterator<Item = usize>) -> Input<i32> {
        self.add(values.into_iter().map(|value| value as i32))
    }

    pub fn finish(self) -> Buffer {
        let mut buffer = Buffer::zeroed(self.0.len() / LINE);
        buffer.bytes_mut().copy_from_slice(&self.0);
        buffer
    }
}

fn range<E: Element>(array: Input<E>) -> Range<usize> {
    array.offset()..array.offset() + array.length() * E::BYTES
}
