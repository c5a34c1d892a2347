//! The words that follow one of TLC's flags.

use std::iter::Peekable;
use std::path::PathBuf;
use std::slice;
use std::str::FromStr;
use std::time::Duration;

use tlars_run::export::{Dialect, Format, Output};

use crate::cli::arguments;
use crate::cli::export::{output_file, output_name};

pub(super) struct Values<'a, 'b> {
    pub(super) flag: &'a str,
    pub(super) words: &'b mut Peekable<slice::Iter<'a, String>>,
}

impl<'a> Values<'a, '_> {
    pub(super) fn next(&mut self) -> Result<&'a str, String> {
        let word = self.words.next().map(String::as_str);
        word.ok_or_else(|| format!("The flag {} needs a value.", self.flag))
    }

    pub(super) fn read<T>(
        &mut self,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<T, String> {
        let word = self.next()?;
        self.check(word, parse(word))
    }

    fn check<T>(&self, word: &str, parsed: Result<T, String>) -> Result<T, String> {
        parsed.map_err(|reason| format!("The flag {} cannot take `{word}`: {reason}.", self.flag))
    }

    /// The optional `num=N` after `-simulate`.
    pub(super) fn walks(&mut self) -> Result<Option<u64>, String> {
        let options = self.words.next_if(|word| word.contains('=') && !word.starts_with('-'));
        let mut walks = None;
        for option in options.iter().flat_map(|options| options.split(',')) {
            let count = option.strip_prefix("num=").ok_or("tlars supports only num=N".to_owned());
            walks = Some(self.check(option, count.and_then(positive))?);
        }
        Ok(walks)
    }

    pub(super) fn dump(&mut self) -> Result<Output, String> {
        let options = self.words.next_if(|word| word.split(',').next() == Some("dot"));
        let Some(options) = options else {
            return Ok(Output {
                format: Format::Dump,
                path: self.read(|name| output(name, ".dump"))?,
            });
        };
        let (mut has_colour, mut has_discarded) = (false, false);
        for option in options.split(',') {
            match option {
                "dot" | "actionlabels" | "strict" => {}
                "colorize" => has_colour = true,
                "constrained" => has_discarded = true,
                _ => {
                    let known = "tlars supports actionlabels, colorize, constrained and strict";
                    self.check(option, Err(known.into()))?
                }
            }
        }
        let dialect = Dialect::Tlc { has_colour, has_discarded };
        Ok(Output { format: Format::Dot(dialect), path: self.read(|name| output(name, ".dot"))? })
    }

    /// There is none for the format `tlc`, which editors ask for with every check. It holds Java's
    /// objects, and only TLC could read it.
    pub(super) fn trace_file(&mut self) -> Result<Option<Output>, String> {
        let is_json = self.read(|format| match format.to_lowercase().as_str() {
            "json" => Ok(true),
            "tlc" => Ok(false),
            _ => Err("tlars writes only json".to_owned()),
        })?;
        let output = |path| Some(Output { format: Format::TlcTrace, path });
        if is_json { self.read(output_name).map(output) } else { self.next().map(|_| None) }
    }
}

/// TLC adds the first of the suffixes to a name that has none of them.
pub(super) fn with_suffix(name: &str, suffixes: &[&str]) -> PathBuf {
    let has_one = suffixes.iter().any(|suffix| name.ends_with(suffix));
    if has_one { name.into() } else { format!("{name}{}", suffixes[0]).into() }
}

fn output(name: &str, suffix: &str) -> Result<PathBuf, String> {
    output_file(&with_suffix(name, &[suffix]).to_string_lossy())
}

pub(super) fn number<T: FromStr>(word: &str) -> Result<T, String> {
    word.parse().map_err(|_| "expected a whole number".to_owned())
}

fn positive(word: &str) -> Result<u64, String> {
    word.parse().ok().filter(|&count| count > 0).ok_or("expected a number above zero".to_owned())
}

/// -1 means no limit.
pub(super) fn depth(word: &str) -> Result<Option<u64>, String> {
    (word != "-1").then(|| positive(word)).transpose()
}

pub(super) fn codes(list: &str) -> Result<Vec<u16>, String> {
    list.split(',').map(|code| number(code.trim())).collect()
}

/// Zero means never.
pub(super) fn minutes(word: &str) -> Result<Option<Duration>, String> {
    let interval = arguments::duration(&format!("{word}m")).map_err(|_| "expected minutes")?;
    Ok(Some(interval).filter(|interval| !interval.is_zero()))
}
