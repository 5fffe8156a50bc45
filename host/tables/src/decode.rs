//! From bytes to text: byte-order marks, UTF-16 and legacy code pages.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use warpsearch_base::{Result, refuse};

/// UTF-16, by its mark or by its zero bytes. Other zero bytes mean that the file is not text.
pub fn wide_encoding(bytes: &[u8]) -> Result<Option<&'static Encoding>> {
    if let Some(name) = crate::foreign::binary_name(bytes) {
        refuse!("this is {name}, which is not read; save its numbers as CSV, JSON or .npy");
    }
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    match head {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            refuse!("UTF-32 is not read; save the file as UTF-8")
        }
        [0xFF, 0xFE, ..] => Ok(Some(UTF_16LE)),
        [0xFE, 0xFF, ..] => Ok(Some(UTF_16BE)),
        _ if even + odd == 0 => Ok(None),
        _ if odd > head.len() / 4 && even < odd / 8 + 1 => Ok(Some(UTF_16LE)),
        _ if even > head.len() / 4 && odd < even / 8 + 1 => Ok(Some(UTF_16BE)),
        _ => refuse!("this is not a text file"),
    }
}

/// The text, and the code page if it had to be guessed.
pub fn decode(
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
    let marks = bytes.chunks(3).take_while(|&mark| mark == b"\xEF\xBB\xBF").count();
    bytes.drain(..3 * marks);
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
