//! Tells a file's encoding, reads it, and writes lines back in it.

use std::{borrow::Cow, ops::Range};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Diagnostic;

/// Keeps every offset within a `u32`, however much decoding expands the text.
const MAX_FILE_BYTES: usize = 1 << 30;

pub(super) struct Decoded<'a> {
    pub(super) text: Cow<'a, str>,
    /// The name of the encoding, if it was guessed or did not fit every byte.
    pub(super) guess: Option<&'static str>,
}

pub(super) fn decode<'a>(path: &str, bytes: &'a [u8]) -> Result<Decoded<'a>, Diagnostic> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Diagnostic::error(format!("{path} is larger than the limit of 1 GiB")));
    }
    let (encoding, mark) = detect(bytes);
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if looks_binary(&text) {
        return Err(Diagnostic::error(format!("{path} is not a text file"))
            .help("if it is a PDF or a word processor's document, save its text as plain UTF-8"));
    }
    let certain = !malformed && (encoding == UTF_8 || is_utf16(encoding));
    Ok(Decoded { text, guess: (!certain).then(|| encoding.name()) })
}

/// Replaces whole lines of a file (counted from 0, as in its loaded text) and keeps every other
/// byte. An empty range inserts. `text` is lines ended by `\n`; they are written in the file's own
/// encoding and with its first line's ending.
pub fn replace_lines(bytes: &[u8], lines: Range<usize>, text: &str) -> Result<Vec<u8>, Diagnostic> {
    let (encoding, mark) = detect(bytes);
    let (cr, lf) = (encode(encoding, "\r")?, encode(encoding, "\n")?);
    let crlf = [&cr[..], &lf[..]].concat();
    let endings = [(&crlf, "\r\n"), (&lf, "\n"), (&cr, "\r")];

    let mut starts = vec![mark];
    let mut newline = None;
    let mut offset = mark;
    while offset < bytes.len() {
        match endings.iter().find(|(ending, _)| bytes[offset..].starts_with(ending)) {
            Some((ending, spelling)) => {
                offset += ending.len();
                starts.push(offset);
                newline.get_or_insert(*spelling);
            }
            None => offset += lf.len(),
        }
    }

    let start_of = |line: usize| starts.get(line).copied().unwrap_or(bytes.len());
    let after_unended_line = lines.start >= starts.len() && starts.last() != Some(&bytes.len());
    let text = format!("{}{text}", if after_unended_line { "\n" } else { "" });
    let middle = encode(encoding, &text.replace('\n', newline.unwrap_or("\n")))?;
    Ok([&bytes[..start_of(lines.start)], &middle, &bytes[start_of(lines.end)..]].concat())
}

/// The encoding, and the length of its byte-order mark.
fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    if let Some(marked) = Encoding::for_bom(bytes) {
        return marked;
    }
    // Code is mostly ASCII, which in UTF-16 has a zero in every other byte.
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    if bytes.contains(&0) {
        let (even, odd) = (zeros(0), zeros(1));
        if even.max(odd) * 10 > bytes.len() {
            return (if odd > even { UTF_16LE } else { UTF_16BE }, 0);
        }
    }
    match str::from_utf8(bytes) {
        // An error without a length is only a last character cut short.
        Err(error) if error.error_len().is_some() => {
            let mut detector = chardetng::EncodingDetector::new();
            detector.feed(bytes, true);
            (detector.guess(None, false), 0)
        }
        _ => (UTF_8, 0),
    }
}

fn looks_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|&byte| byte < b' ' && !byte.is_ascii_whitespace()).count();
    text.contains('\0') || controls > 8 + text.len() / 50
}

fn is_utf16(encoding: &'static Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

fn encode(encoding: &'static Encoding, text: &str) -> Result<Vec<u8>, Diagnostic> {
    // encoding_rs reads UTF-16 but does not write it.
    if is_utf16(encoding) {
        let unit = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Ok(text.encode_utf16().flat_map(unit).collect());
    }
    match encoding.encode(text) {
        (bytes, _, false) => Ok(bytes.into_owned()),
        _ => Err(Diagnostic::error(format!(
            "the new text has characters that the file's encoding, {}, lacks",
            encoding.name()
        ))
        .help("save the file as UTF-8")),
    }
}
