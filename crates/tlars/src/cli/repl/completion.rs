//! What the Tab key offers.

use itertools::Itertools;
use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};
use strum::VariantNames;

use super::ReplCommand;

#[derive(Default)]
pub(super) struct NameCompleter(pub(super) Vec<String>);

impl NameCompleter {
    /// Where the word at the end of `typed` starts, and what it could become.
    fn completions(&self, typed: &str) -> (usize, Vec<String>) {
        let before = typed.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let known = match before.trim_start() {
            ":" => ReplCommand::VARIANTS.to_vec(),
            _ => self.0.iter().map(String::as_str).collect(),
        };
        let word = &typed[before.len()..];
        let fitting = known
            .into_iter()
            .filter(|it| it.starts_with(word) && it.starts_with(char::is_alphabetic));
        (before.len(), fitting.sorted().dedup().map(str::to_owned).collect())
    }
}

impl Completer for NameCompleter {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..cursor]))
    }
}

impl Hinter for NameCompleter {
    type Hint = String;
}

impl Highlighter for NameCompleter {}
impl Validator for NameCompleter {}
impl Helper for NameCompleter {}

#[cfg(test)]
mod tests {
    use super::NameCompleter;

    #[test]
    fn commands_and_names_are_completed_from_the_start_of_the_last_word() {
        let names = NameCompleter(["Prepare", "Pred", "r1", "Pred", "+"].map(str::to_owned).into());
        assert_eq!(names.completions(":why ~Pre"), (6, vec!["Pred".into(), "Prepare".into()]));
        assert_eq!(names.completions(":t"), (1, vec!["take".into(), "trace".into()]));
        assert_eq!(names.completions("é ∧ r"), (7, vec!["r1".into()]));
    }
}
