//! As a default member of the workspace, this gives `cargo build` and `cargo run` the GPU.
//!
//! `cuda` cannot be a default feature of warpsearch itself. It builds without a toolkit only through
//! the workspace's `[patch]`, which `cargo package` drops.
