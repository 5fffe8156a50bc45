//! From bytes to text: standard input, gzip, byte-order marks, UTF-16 and legacy code pages.

use crate::error::refuse;
use crate::{Error, Result, limits};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

/// The text of a file, or of standard input for `-`, and the code page if it had to be guessed.
pub fn load(
    path: &Path,
    legacy: Option<&'static Encoding>,
) -> Result<(String, Option<&'static str>)> {
    let failed = |error| Error::input(format!("cannot be read: {error}"));
    let (source, size): (Box<dyn Read>, u64) = if path == Path::new("-") {
        (Box::new(std::io::stdin()), 0)
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        (Box::new(file), size)
    };
    let mut source = BufReader::new(source);
    let packed = source.fill_buf().map_err(failed)?.starts_with(&[0x1F, 0x8B]);
    let mut source: Box<dyn Read> = if packed {
        Box::new(flate2::bufread::MultiGzDecoder::new(source))
    } else {
        Box::new(source)
    };
    let mut bytes = Vec::new();
    // In steps, so that an endless or binary source is refused early.
    for step in std::iter::once(1 << 16).chain(std::iter::repeat(256 << 20)) {
        if size.max(bytes.len() as u64) > limits::FILE_BYTES {
            refuse!("the file is past the limit of {} GB", limits::FILE_BYTES >> 30);
        }
        if source.by_ref().take(step).read_to_end(&mut bytes).map_err(failed)? < step as usize {
            break;
        }
        wide_encoding(&bytes)?;
        limits::fit_in_memory(bytes.len(), 1, "reading on")?;
    }
    decode(bytes, legacy)
}

/// UTF-16, by its mark or by its zero bytes. Other zero bytes mean that the file is not text.
fn wide_encoding(bytes: &[u8]) -> Result<Option<&'static Encoding>> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    match head {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            refuse!("UTF-32 is not read; save the file as UTF-8")
        }
        [b'P', b'K', 3, 4, ..] => {
            refuse!("this is a workbook or a zip archive; save the sheet as CSV")
        }
        [0xFF, 0xFE, ..] => Ok(Some(UTF_16LE)),
        [0xFE, 0xFF, ..] => Ok(Some(UTF_16BE)),
        _ if even + odd == 0 => Ok(None),
        _ if odd > head.len() / 4 && even < odd / 8 + 1 => Ok(Some(UTF_16LE)),
        _ if even > head.len() / 4 && odd < even / 8 + 1 => Ok(Some(UTF_16BE)),
        _ => refuse!("this is not a text file"),
    }
}

fn decode(
    mut bytes: Vec<u8>,
    legacy: Option<&'static Encoding>,
) -> Result<(String, Option<&'static str>)> {
    if let Some(encoding) = wide_encoding(&bytes)? {
        let (text, malformed) = encoding.decode_with_bom_removal(&bytes);
        if malformed {
            refuse!("its {} is damaged", encoding.name());
        }
        return Ok((text.into_owned(), None));
    }
    while bytes.starts_with(b"\xEF\xBB\xBF") {
        bytes.drain(..3);
    }
    // The end-of-file mark of DOS.
    bytes.pop_if(|last| *last == 0x1A);
    Ok(match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            let text = legacy.unwrap_or(WINDOWS_1252).decode(error.as_bytes()).0;
            (text.into_owned(), legacy.is_none().then(|| WINDOWS_1252.name()))
        }
    })
}
