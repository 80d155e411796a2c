//! Reads a file as text, in whatever encoding and line ending it was saved with.

use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use std::io::Read;
use std::path::Path;

/// The name of a file in messages. The path `-` is standard input.
pub(crate) fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// The bytes of a file, or of standard input for `-`, if there are at most `limit`.
pub(crate) fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let unreadable = |error: std::io::Error| Error::new(ErrorKind::Io, format!("cannot read it: {error}"));
    let read = || {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(std::io::stdin())
        } else {
            let file = std::fs::File::open(path).map_err(unreadable)?;
            limits::check("bytes", file.metadata().map_err(unreadable)?.len() as usize, limit)?;
            Box::new(file)
        };
        let mut bytes = Vec::new();
        source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        if bytes.len() > limit { Err(limits::exceeded("bytes", "more", limit)) } else { Ok(bytes) }
    };
    read().map_err(|error| error.in_file(&display_name(path)))
}

pub(crate) fn read_text(path: &Path, limit: usize) -> Result<String> {
    decode(read_bytes(path, limit)?).map_err(|error| error.in_file(&display_name(path)))
}

/// Decodes by the byte-order mark, else as UTF-16 or UTF-8 if the bytes are that, else by the likeliest code page.
pub(crate) fn decode(owned: Vec<u8>) -> Result<String> {
    let bytes = &owned[..];
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&b| b == 0).count() * 3 > head.len();
    let utf32 = |word: fn([u8; 4]) -> u32| {
        bytes[4..].as_chunks().0.iter().map(|&w| char::from_u32(word(w)).unwrap_or('\u{fffd}')).collect()
    };
    let text: String = match (bytes, Encoding::for_bom(bytes)) {
        ([0xff, 0xfe, 0, 0, ..], _) => utf32(u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, ..], _) => utf32(u32::from_be_bytes),
        (_, Some((encoding, _))) => encoding.decode(bytes).0.into_owned(),
        _ if zeros(1) != zeros(0) => if zeros(1) { UTF_16LE } else { UTF_16BE }.decode(bytes).0.into_owned(),
        _ => String::from_utf8(owned).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(&bytes[..bytes.len().min(1 << 20)], bytes.len() <= 1 << 20);
            detector.guess(None, Utf8Detection::Deny).decode(bytes).0.into_owned()
        }),
    };
    let text = normalise(text);
    if text.contains('\0') { Err(Error::invalid("this is not a text file")) } else { Ok(text) }
}

/// Line feeds for every line ending, and no byte-order marks or end-of-file padding.
pub(crate) fn normalise(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    // A large file is copied only where it has to be, and the copy before is then let go.
    for (from, to) in [("\u{feff}", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")] {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    text
}
