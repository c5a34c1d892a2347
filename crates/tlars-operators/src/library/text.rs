//! Making text of values: a string of bounded length, and the templates of CSV and IOUtils.

use std::io;

use tlars_value::Value;

use super::tlc::shown;
use crate::{Context, Error, Evaluator, Result};

/// Values share their parts, so a small one can stand for text of any length.
const MAX_TEXT_BYTES: usize = 1 << 28;

#[derive(Default)]
pub(super) struct CappedText(Vec<u8>);

impl CappedText {
    pub(super) fn push(&mut self, more: &str) -> Result<()> {
        io::Write::write_all(self, more.as_bytes()).map_err(|it| Error::refusal(it.to_string()))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn as_str(&self) -> &str {
        str::from_utf8(&self.0).expect("only text is written")
    }
}

impl io::Write for CappedText {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        if self.0.len() + more.len() > MAX_TEXT_BYTES {
            let most = MAX_TEXT_BYTES >> 20;
            return Err(io::Error::other(format!("this text would be longer than {most} MB")));
        }
        self.0.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A string without its quotes, and any other value in TLA+ notation.
pub(super) fn unquoted<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<String> {
    value.as_str().map_or_else(|| shown(context, value), |text| Ok(text.to_owned()))
}

/// Fills in the part of Java's format syntax that applies to strings: `%s`, `%2$-5.3s`, `%n`, `%%`.
pub(super) fn fill(template: &str, arguments: &[String]) -> Result<CappedText> {
    let (mut text, mut rest, mut used) = (CappedText::default(), template, 0);
    while let Some((plain, directive)) = rest.split_once('%') {
        text.push(plain)?;
        let end = directive.trim_start_matches(|c: char| c.is_ascii_digit() || "$-.".contains(c));
        let options = &directive[..directive.len() - end.len()];
        match (options, end.chars().next()) {
            ("", Some('%')) => text.push("%")?,
            ("", Some('n')) => text.push("\n")?,
            (_, Some('s')) => {
                let (number, layout) = match options.split_once('$') {
                    Some((number, layout)) => (number.parse().ok(), layout),
                    None => (Some(used + 1), options),
                };
                used += usize::from(layout == options);
                let number: usize = number.ok_or_else(|| unsupported(template))?;
                let Some(argument) = arguments.get(number.wrapping_sub(1)) else {
                    let count = arguments.len();
                    let message =
                        format!("the template {template:?} asks for value {number} of {count}");
                    return Err(Error::new(message));
                };
                text.push(&laid_out(argument, layout).ok_or_else(|| unsupported(template))?)?;
            }
            _ => return Err(unsupported(template)),
        }
        rest = &end[1..];
    }
    text.push(rest).map(|()| text)
}

/// `layout` is a width and a precision, as in `-5.3`.
fn laid_out(text: &str, layout: &str) -> Option<String> {
    let (width, text) = match layout.split_once('.') {
        Some((width, most)) => (width, text.chars().take(most.parse().ok()?).collect()),
        None => (layout, text.to_owned()),
    };
    // A leading zero asks for padding with zeroes, which only numbers can have.
    let columns = |digits: &str| digits.parse::<u16>().ok().filter(|_| !digits.starts_with('0'));
    Some(match width.strip_prefix('-') {
        Some(digits) => format!("{text:<0$}", columns(digits)?.into()),
        None if width.is_empty() => text,
        None => format!("{text:>0$}", columns(width)?.into()),
    })
}

#[cold]
fn unsupported(template: &str) -> Error {
    Error::refusal(format!("the template {template:?} has a `%` that is not supported")).help(
        "%s is the next value, %2$s the second, %5s one padded to five characters, %n a new line \
         and %% a percent sign",
    )
}
