//! Replaces the helper with which cust's build looks for a CUDA toolkit and links its `libcuda`.
//! warpsearch opens the driver at run time, and needs neither.

/// Links nothing.
pub fn include_cuda() {}

/// The published `cuda_builder` names this.
pub fn find_cuda_root() -> Option<std::path::PathBuf> {
    None
}
