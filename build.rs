//! Supplies the PTX: the committed copy, or with the feature `rust-cuda` one compiled by Rust-CUDA.

use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=host/ptx");
    if std::env::var_os("CARGO_FEATURE_CUDA").is_none() {
        return;
    }
    let read = |path: &PathBuf| {
        std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"))
    };
    // Rust has no words for these symbols, so they join the module after its header.
    let header = ".address_size 64\n";
    let ptx = read(&source()).replacen(
        header,
        &format!("{header}{}", read(&"host/ptx/symbols.ptx".into())),
        1,
    );
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    std::fs::write(out.join("kernels.ptx"), ptx).expect("OUT_DIR is writable");
}

#[cfg(not(feature = "rust-cuda"))]
fn source() -> PathBuf {
    "host/ptx/kernels.ptx".into()
}

#[cfg(feature = "rust-cuda")]
fn source() -> PathBuf {
    println!("cargo::rerun-if-changed=gpu-kernels");
    cuda_builder::CudaBuilder::new("gpu-kernels")
        .build_args(&["--features", "rust-cuda"])
        .arch(cuda_builder::NvvmArch::Compute70)
        // A fused multiply-add rounds differently from the CPU's two steps.
        .fma_contraction(false)
        .build()
        .expect("Rust-CUDA could not compile gpu-kernels")
}
