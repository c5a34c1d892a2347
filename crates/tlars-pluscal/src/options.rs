//! The `PlusCal options (...)` statement, which may stand anywhere in the file.

use std::iter::once;
use std::mem::replace;

use tlars_syntax::{Sources, Span, module_ranges};

use crate::ast::Fairness;
use crate::error::{Result, fault};

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Options {
    pub fairness: Option<FairnessOption>,
    pub add_labels: bool,
    pub label_root: String,
    /// Whether `Next` lets a finished algorithm stutter.
    pub done_disjunct: bool,
    pub line_width: usize,
    /// Writes `pc` even where nothing needs it, as old versions of the reference translator do.
    /// No option in the file sets this, or the next.
    pub keeps_pc: bool,
    /// Likewise speaks of termination even if a process never ends.
    pub keeps_ending: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FairnessOption {
    /// `wf` or `sf`, for the processes that are not declared fair.
    Processes(Fairness),
    /// `wfNext`
    Next,
    /// `nof`
    Unfair,
}

const MIN_LINE_WIDTH: usize = 60;
const KNOWN: &str = "the options are wf, sf, wfNext, nof, termination, noDoneDisjunct, label, \
                     labelRoot NAME and lineWidth NUMBER";

impl Options {
    pub(crate) fn read(sources: &Sources, region: Span, added: &str) -> Result<Self> {
        let mut options = Options {
            fairness: None,
            add_labels: false,
            label_root: "Lbl_".to_owned(),
            done_disjunct: true,
            line_width: 78,
            keeps_pc: false,
            keeps_ending: false,
        };
        let (file, own) = (sources.file_text(region.file), find_list(sources.text(region)));
        let list = own.map(|(_, list)| list).or_else(|| list_outside_modules(file)).unwrap_or("");
        let place = own.map_or(0..0, |(start, list)| start..start + list.len());
        let error = |message: String| fault(message, region.part(&place), KNOWN);
        let mut termination = false;
        let words = [added, list].into_iter().flat_map(|it| it.split([',', ' ', '\t', '\n']));
        let mut words = words.filter(|word| !word.is_empty());
        while let Some(word) = words.next() {
            let mut fairness = None;
            let mut argument = |valid: fn(&str) -> bool| {
                let argument = words.next().filter(|argument| valid(argument));
                argument.ok_or_else(|| error(format!("the option `{word}` lacks a valid argument")))
            };
            match word.trim_start_matches('-') {
                "wf" => fairness = Some(FairnessOption::Processes(Fairness::Weak)),
                "sf" => fairness = Some(FairnessOption::Processes(Fairness::Strong)),
                "wfNext" => fairness = Some(FairnessOption::Next),
                "nof" => fairness = Some(FairnessOption::Unfair),
                "termination" => termination = true,
                "noDoneDisjunct" | "noDoneDisj" => options.done_disjunct = false,
                "label" | "reportLabels" => options.add_labels = true,
                "labelRoot" => options.label_root = argument(is_name)?.to_owned(),
                "lineWidth" => {
                    let width = argument(|width| width.parse::<usize>().is_ok())?;
                    options.line_width = width.parse().unwrap_or(0).max(MIN_LINE_WIDTH);
                }
                "version" => _ = argument(|_| true)?,
                // These concern files that only the reference translator writes.
                "nocfg" | "unixEOL" | "debug" => {}
                _ => return Err(error(format!("unknown PlusCal option `{word}`"))),
            }
            if let Some(new) = fairness
                && options.fairness.replace(new).is_some_and(|old| old != new)
            {
                return Err(error("only one of wf, sf, wfNext and nof may be given".to_owned()));
            }
        }
        if termination {
            options.fairness.get_or_insert(FairnessOption::Processes(Fairness::Weak));
        }
        Ok(options)
    }
}

/// The text between the statement's parentheses, and its offset.
fn find_list(module: &str) -> Option<(usize, &str)> {
    module.match_indices("PlusCal").find_map(|(at, word)| {
        let rest = module[at + word.len()..].trim_start().strip_prefix("options")?;
        let rest = rest.trim_start().strip_prefix('(')?;
        Some((module.len() - rest.len(), rest.split(')').next()?))
    })
}

fn list_outside_modules(file: &str) -> Option<&str> {
    let mut start = 0;
    let ends = module_ranges(file).map(|(_, whole)| whole).chain(once(file.len()..file.len()));
    ends.map(|module| &file[replace(&mut start, module.end)..module.start])
        .find_map(find_list)
        .map(|it| it.1)
}

fn is_name(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && word.contains(|c: char| c.is_ascii_alphabetic())
}
