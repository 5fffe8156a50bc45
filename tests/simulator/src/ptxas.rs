//! Asks NVIDIA's assembler how many registers each kernel gets, which PTX does not say.

use crate::{Fault, Module};
use std::ffi::OsStr;
use std::process::Command;

pub fn take_registers(
    ptxas: &OsStr,
    capability: u64,
    text: &str,
    module: &mut Module,
) -> Result<(), Fault> {
    let assemble = || {
        let folder = tempfile::tempdir()?;
        let source = folder.path().join("module.ptx");
        std::fs::write(&source, text)?;
        Command::new(ptxas)
            .args(["-v", &format!("-arch=sm_{capability}"), "-o"])
            .args([source.with_extension("cubin"), source])
            .output()
    };
    let output = assemble().map_err(|error| format!("{}: {error}", ptxas.display()))?;
    let log = String::from_utf8_lossy(&output.stderr);
    for kernel in &mut module.kernels {
        kernel.registers = registers(&log, &kernel.name).ok_or_else(|| format!("ptxas: {log}"))?;
    }
    Ok(())
}

fn registers(log: &str, entry: &str) -> Option<usize> {
    let (_, section) = log.split_once(&format!("entry function '{entry}'"))?;
    section.split_once("Used ")?.1.split_once(' ')?.0.parse().ok()
}
