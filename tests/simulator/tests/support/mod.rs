//! Runs a few lines of PTX.

use warpsearch_simulator::{Counts, Device, Module, Shape};

const WORDS: usize = 256;

/// Runs `body` with `%data` (zeroed), `%fresh` (never written), `%t` (the thread), `%b` (the block),
/// `%own` (the address of word `%t` of the data), and `%first` (true in thread 0).
pub fn run(body: &str, blocks: u32, threads: u32, seed: u64) -> Result<(Counts, Vec<u32>), String> {
    let module = Module::parse(&format!(
        ".version 7.0\n.target sm_80\n.address_size 64\n.extern .shared .align 16 .b8 pool[];
        .visible .entry test(.param .u64 data, .param .u64 fresh) {{
        .reg .pred %p, %first; .reg .b32 %t, %b, %x, %y; .reg .b64 %data, %fresh, %own, %a;
        ld.param.u64 %data, [data]; ld.param.u64 %fresh, [fresh];
        mov.u32 %t, %tid.x; mov.u32 %b, %ctaid.x; setp.eq.u32 %first, %t, 0;
        mad.wide.u32 %own, %t, 4, %data;
        {body}
        ret; }}"
    ))?;
    let mut device = Device::new(2, seed);
    let (data, fresh) = (device.allocate(4 * WORDS), device.allocate(64));
    device.upload(data, &[0; 4 * WORDS])?;
    let shape = Shape { blocks, threads, shared: 256, cooperative: false };
    let counts =
        device.launch(&module, 0, 0, shape, &[&data.to_le_bytes(), &fresh.to_le_bytes()])?;
    let words = device
        .download(data, 4 * WORDS)?
        .chunks(4)
        .map(|word| u32::from_le_bytes(word.try_into().unwrap()));
    Ok((counts, words.collect()))
}
