//! Replaces the helper with which cust's build looks for a CUDA toolkit and links its `libcuda`.
//! warpsearch opens the driver at run time, and needs neither.

use std::path::PathBuf;

/// Links nothing.
pub fn include_cuda() {}

/// Only the published release of Rust-CUDA's compiler asks for this, and it cannot build our kernels.
pub fn find_libnvvm_bin_dir() -> String {
    panic!("{}", include_str!("../../host/ptx/rust-cuda-help.txt"))
}

/// The same.
pub fn find_cuda_root() -> Option<PathBuf> {
    Some(find_libnvvm_bin_dir().into())
}
