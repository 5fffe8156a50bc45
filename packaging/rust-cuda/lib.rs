//! Links in the kernels' entry points. `build.rs` hands this crate to `CudaBuilder`.

extern crate warpsearch_kernels;
