//! The bytes of a file or of standard input, unpacked from gzip, xz, bzip2 or zstd.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use warpsearch_base::{Error, Result, limits, refuse};

/// Reading needs about this much memory per byte of text: a digit and a space become a float.
pub const MEMORY_PER_BYTE: usize = 5;
/// Small enough that an endless source is refused within a second.
const STEP: u64 = 32 << 20;
const FIRST_STEP: u64 = 1 << 16;
/// The largest dictionary that an xz file may ask for, in kB. `xz -9` needs a quarter of it.
const XZ_MEMORY: u32 = 256 << 10;

/// Standard input, where another process has read it for this one.
pub static STANDARD_INPUT: std::sync::OnceLock<Vec<u8>> = std::sync::OnceLock::new();

pub const EXTENSIONS: [&str; 4] = [".gz", ".xz", ".bz2", ".zst"];

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot be read: {error}"))
}

/// `inspect` sees the first bytes, and may refuse the rest.
pub fn load(path: &Path, inspect: impl Fn(&[u8]) -> Result<()>) -> Result<Vec<u8>> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        STANDARD_INPUT
            .get()
            .map_or_else(|| Box::new(io::stdin()) as Box<dyn Read>, |bytes| Box::new(&bytes[..]))
    } else {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        check_room(file.metadata().map_or(0, |metadata| metadata.len()))?;
        Box::new(file)
    };
    let (mut source, mut bytes) = (BufReader::new(source), Vec::new());
    let mut take = |source: &mut dyn Read| take_all(source, &mut bytes, &inspect);
    match source.fill_buf().map_err(unreadable)? {
        [0x1F, 0x8B, ..] => take(&mut flate2::bufread::MultiGzDecoder::new(source))?,
        [0xFD, b'7', b'z', b'X', b'Z', ..] => {
            take(&mut lzma_rust2::XzReader::new_mem_limit(source, true, XZ_MEMORY))?
        }
        [b'B', b'Z', b'h', _, 0x31, 0x41, ..] => {
            take(&mut bzip2::bufread::MultiBzDecoder::new(source))?
        }
        [0x28, 0xB5, 0x2F, 0xFD, ..] => {
            while !source.fill_buf().map_err(unreadable)?.is_empty() {
                let mut frame =
                    ruzstd::decoding::StreamingDecoder::new(&mut source).map_err(unreadable)?;
                take(&mut frame)?;
                if frame
                    .decoder
                    .get_checksum_from_data()
                    .is_some_and(|stated| Some(stated) != frame.decoder.get_calculated_checksum())
                {
                    return Err(unreadable("its checksum is wrong"));
                }
            }
        }
        _ => take(&mut source)?,
    }
    Ok(bytes)
}

fn take_all(
    source: &mut dyn Read,
    bytes: &mut Vec<u8>,
    inspect: impl Fn(&[u8]) -> Result<()>,
) -> Result<()> {
    for step in std::iter::once(FIRST_STEP).chain(std::iter::repeat(STEP)) {
        let taken = source.take(step).read_to_end(bytes).map_err(unreadable)?;
        inspect(bytes)?;
        check_room(bytes.len() as u64)?;
        if (taken as u64) < step {
            break;
        }
    }
    Ok(())
}

/// Refuses a text of this many bytes if it is too large to read.
pub fn check_room(bytes: u64) -> Result<()> {
    if bytes > limits::FILE_BYTES {
        refuse!("the file is past the limit of {} GB", limits::FILE_BYTES >> 30);
    }
    let what = format!("reading {} MB of text", bytes >> 20);
    limits::fit_in_memory(bytes as usize * MEMORY_PER_BYTE, 1, &what).map(drop)
}
