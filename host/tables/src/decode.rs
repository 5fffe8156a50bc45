//! From bytes to text.

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use warpsearch_base::{Result, refuse};

/// A file that is not text shows it within so many bytes.
const HEAD_BYTES: usize = 4096;

pub fn refuse_binary(bytes: &[u8]) -> Result<()> {
    if let Some(name) = crate::foreign::binary_name(bytes) {
        refuse!("this is {name}, which is not read; save its numbers as CSV, JSON or .npy");
    }
    if UTF_8.decode(&bytes[..bytes.len().min(HEAD_BYTES)]).0.contains('\0') {
        refuse!(
            "this is not a text file, or it is UTF-32, or UTF-16 without a byte-order mark; save it as UTF-8"
        );
    }
    Ok(())
}

/// The text, and the code page if it had to be assumed. A byte-order mark outranks `legacy`.
pub fn decode(
    bytes: &[u8],
    legacy: Option<&'static Encoding>,
) -> Result<(String, Option<&'static str>)> {
    let unmarked = str::from_utf8(bytes).map_or(legacy.unwrap_or(WINDOWS_1252), |_| UTF_8);
    let (text, encoding, is_malformed) = unmarked.decode(bytes);
    if is_malformed {
        refuse!("this is not valid {}; save it as UTF-8, or change --encoding", encoding.name());
    }
    let is_assumed = legacy.is_none() && encoding == WINDOWS_1252;
    // DOS ends a file with 0x1A.
    Ok((text.trim_matches(['\u{FEFF}', '\x1A']).into(), is_assumed.then(|| encoding.name())))
}
