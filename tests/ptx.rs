//! The committed PTX is that of today's kernels.

use sha2::{Digest, Sha256};
use std::path::Path;

const PTX: &str = include_str!("../host/runtime/ptx/kernels.ptx");

fn sources(folder: &Path) -> Vec<String> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| {
        if path.is_dir() { sources(&path) } else { vec![path.to_str().unwrap().into()] }
    });
    files.filter(|path| path.ends_with(".rs")).collect()
}

#[test]
fn the_stamp_is_the_hash_of_the_source() {
    let mut paths = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("gpu-kernels/src"));
    paths.sort();
    let hash = Sha256::digest(
        // A checkout may end its lines with CRLF.
        paths
            .iter()
            .flat_map(|path| std::fs::read(path).unwrap())
            .filter(|&byte| byte != b'\r')
            .collect::<Vec<_>>(),
    );
    let digits: String = hash.iter().map(|byte| format!("{byte:02x}")).collect();
    assert!(
        PTX.lines().next().unwrap().ends_with(&digits),
        "the PTX is stale: run scripts/build-ptx"
    );
}

#[test]
fn it_is_small_and_its_global_loads_avoid_the_texture_path() {
    // An entry point takes about 60 KB, and the program holds them all.
    assert!(PTX.len() < 5_500_000, "{} bytes", PTX.len());
    assert!(PTX.contains("tex.1d") && !PTX.contains("ld.global.nc"));
}
