//! Supplies the PTX: the committed copy, or with the feature `rust-cuda` one compiled by Rust-CUDA.

use std::path::{Path, PathBuf};

/// The last line of a module's header.
const HEADER_END: &str = ".address_size 64";

fn main() {
    println!("cargo::rerun-if-changed=ptx");
    if std::env::var_os("CARGO_FEATURE_CUDA").is_none() {
        return;
    }
    let (source, mut ptx, mut has_symbols) = (source(), String::new(), false);
    // By lines, since a checkout may end them with CRLF.
    for line in read(&source).lines().map(str::trim) {
        ptx.extend([line, "\n"]);
        // Rust has no words for these symbols, so they join the module after its header.
        if line == HEADER_END && !std::mem::replace(&mut has_symbols, true) {
            read("ptx/symbols.ptx".as_ref()).lines().for_each(|symbol| ptx.extend([symbol, "\n"]));
        }
    }
    assert!(has_symbols, "{} has no line `{HEADER_END}`; run scripts/build-ptx", source.display());
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    std::fs::write(out.join("kernels.ptx"), ptx).expect("OUT_DIR is writable");
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

#[cfg(not(feature = "rust-cuda"))]
fn source() -> PathBuf {
    "ptx/kernels.ptx".into()
}

#[cfg(feature = "rust-cuda")]
fn source() -> PathBuf {
    println!("cargo::rerun-if-changed=../../gpu-kernels");
    let help = include_str!("ptx/rust-cuda-help.txt");
    let build = || {
        cuda_builder::CudaBuilder::new("../../packaging/rust-cuda")
            .build_args(&["--features", "rust-cuda"])
            // A fused multiply-add rounds differently from the CPU's two steps.
            .fma_contraction(false)
            .build()
    };
    // The builder panics if it cannot find its compiler.
    match std::panic::catch_unwind(build) {
        Ok(Ok(ptx)) => ptx,
        _ => panic!("Rust-CUDA could not compile gpu-kernels.\n{help}"),
    }
}
