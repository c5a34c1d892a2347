//! Bytes to text and back. A byte-order mark always names the encoding.

use std::{borrow::Cow, ops::Range};

use chardetng::EncodingDetector;
use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, UTF_16BE, UTF_16LE};

use crate::Diagnostic;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The name of the encoding, if it was guessed or did not fit every byte.
    pub guess: Option<&'static str>,
}

#[derive(Debug, thiserror::Error)]
#[error("it is not {encoding} text at line {line}")]
pub struct Undecodable {
    encoding: &'static str,
    line: usize,
}

/// Reads what a person wrote, whose comments may be in any code page.
pub fn decode(bytes: &[u8]) -> Decoded<'_> {
    let (text, encoding, is_malformed) = likely_encoding(bytes).decode(bytes);
    let is_certain = !is_malformed && encoding.output_encoding() == UTF_8;
    Decoded { text, guess: (!is_certain).then(|| encoding.name()) }
}

/// Reads data, where a guess could turn one log into another.
pub fn decode_strictly(bytes: &[u8]) -> Result<Cow<'_, str>, Undecodable> {
    let (text, encoding, is_malformed) = UTF_8.decode(bytes);
    if !is_malformed {
        return Ok(text);
    }
    let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
    Err(Undecodable { encoding: encoding.name(), line: before.split('\n').count() })
}

/// Replaces whole lines of a file (counted from 0, as in its loaded text) and keeps every other
/// byte. An empty range inserts. `text` is lines ended by `\n`; they are written in the file's own
/// encoding and with its first line's ending.
pub fn replace_lines(bytes: &[u8], lines: Range<usize>, text: &str) -> Result<Vec<u8>, Diagnostic> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (likely_encoding(bytes), 0));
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

fn likely_encoding(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new();
    // The file may have been cut short within a character.
    detector.feed(bytes, false);
    // That one is plain ASCII, in which escapes in two comments would hide what is between them.
    Some(detector.guess(None, true)).filter(|&it| it != ISO_2022_JP).unwrap_or(UTF_8)
}

fn encode(encoding: &'static Encoding, text: &str) -> Result<Vec<u8>, Diagnostic> {
    // encoding_rs reads UTF-16 but does not write it.
    if encoding == UTF_16LE || encoding == UTF_16BE {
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
