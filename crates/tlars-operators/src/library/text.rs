//! Making text of values: a string of bounded length, and the templates of CSV and IOUtils.

use tlars_value::Value;

use super::tlc::shown;
use crate::{Context, Error, Evaluator, Result};

/// Values share their parts, so a small one can stand for text of any length.
const MAX_TEXT_BYTES: usize = 1 << 28;

#[derive(Default)]
pub(super) struct Text(String);

impl Text {
    pub(super) fn push(&mut self, more: &str) -> Result<()> {
        if self.0.len() + more.len() > MAX_TEXT_BYTES {
            return Err(Error::new(format!(
                "this text would be longer than {} MB",
                MAX_TEXT_BYTES >> 20
            )));
        }
        self.0.push_str(more);
        Ok(())
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }
}

/// A string without its quotes, and any other value in TLA+ notation.
pub(super) fn unquoted<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<String> {
    value.as_str().map_or_else(|| shown(context, value), |text| Ok(text.to_owned()))
}

pub(super) fn without_byte_order_mark(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// Fills in the part of Java's format syntax that applies to strings: `%s`, `%2$s`, `%n`, `%%`.
pub(super) fn fill(template: &str, arguments: &[String]) -> Result<Text> {
    let (mut text, mut rest, mut used) = (Text::default(), template, 0);
    while let Some((plain, directive)) = rest.split_once('%') {
        let after_digits = directive.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &directive[..directive.len() - after_digits.len()];
        let argument = |number: usize| {
            let found = number.checked_sub(1).and_then(|position| arguments.get(position));
            found.map(String::as_str).ok_or_else(|| {
                Error::new(format!(
                    "the template {template:?} asks for value {number} of {}",
                    arguments.len()
                ))
            })
        };
        let (replacement, length) = match (digits.parse(), after_digits.as_bytes()) {
            (Ok(number), [b'$', b's', ..]) => (argument(number)?, digits.len() + 2),
            _ if directive.starts_with('%') => ("%", 1),
            _ if directive.starts_with('n') => ("\n", 1),
            _ if directive.starts_with('s') => {
                used += 1;
                (argument(used)?, 1)
            }
            _ => {
                return Err(Error::new(format!(
                    "the template {template:?} has a `%` that is not supported"
                ))
                .help(
                    "%s is the next value, %2$s the second, %n a new line and %% a percent sign",
                ));
            }
        };
        text.push(plain)?;
        text.push(replacement)?;
        rest = &directive[length..];
    }
    text.push(rest).map(|()| text)
}
