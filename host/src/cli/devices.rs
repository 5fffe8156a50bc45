//! `devices`: the hardware that the searches can use.

use super::print;
use warpsearch_base::Result;
use warpsearch_runtime::backend::{self, DeviceInfo};

pub fn devices() -> Result<()> {
    print(&listing())
}

pub fn listing() -> String {
    let levels: Vec<_> = backend::simd_levels().iter().map(ToString::to_string).collect();
    let mut text = format!("cpu     {} threads; {}\n", backend::cores(), levels.join(", "));
    match backend::devices() {
        Ok(devices) => {
            text.extend(devices.iter().enumerate().map(|(ordinal, info)| line(ordinal, info)))
        }
        Err(error) => text += &format!("cuda    none: {error}\n"),
    }
    text
}

fn line(ordinal: usize, info: &DeviceInfo) -> String {
    let DeviceInfo {
        name,
        memory,
        driver,
        capability,
        multiprocessors,
        shared_bytes,
        texels,
        cooperative,
        ..
    } = info;
    format!(
        "cuda {ordinal}  {name}; compute capability {}.{}; {multiprocessors} multiprocessors; {} MB; \
         {} KB shared per block; {texels} texels; {}cooperative launch; driver for CUDA {}.{}\n",
        capability.0,
        capability.1,
        memory >> 20,
        shared_bytes >> 10,
        if *cooperative { "" } else { "no " },
        driver.0,
        driver.1,
    )
}

/// The GPU of that number, or why there is none.
pub fn chosen(ordinal: usize) -> Result<DeviceInfo> {
    let missing = || {
        warpsearch_base::Error::device(format!(
            "there is no GPU {ordinal}; the command `devices` lists them"
        ))
    };
    backend::devices()?.into_iter().nth(ordinal).ok_or_else(missing)
}
