//! Gives a module that has an algorithm but no translation its translation, in memory.

use std::ops::Range;

use tlars_pluscal::{Status, Translation};
use tlars_syntax::{Diagnostic, ModuleText, Origin, Parsed, Span, ast};

use super::Reader;
use crate::{Algorithm, tree::exported_definitions};

impl Reader {
    /// The module with its algorithm translated, or `None` if `written` is to be used as it is.
    pub(super) fn translate_pluscal(
        &mut self,
        module: &ModuleText,
        written: &ast::Module,
    ) -> Result<Option<Parsed<ast::Module>>, Vec<Diagnostic>> {
        let region = self.region(module.span);
        let has_behavior = exported_definitions(written).any(|it| it.name.as_str() == "Next");
        let text = self.sources.text(region);

        let translation = match tlars_pluscal::translate(text) {
            Ok(None) => return Ok(None),
            Ok(Some(translation)) => translation,
            Err(errors) if has_behavior => {
                let warning = |error: &tlars_pluscal::Error| {
                    Diagnostic::warning(format!("the algorithm cannot be translated: {error}"))
                        .at(region.part(&error.range))
                        .help("the TLA+ already in the module is checked instead")
                };
                self.warnings.extend(errors.first().map(warning));
                return Ok(None);
            }
            Err(errors) => return Err(errors.iter().map(|it| it.diagnostic(region)).collect()),
        };

        let found = translation.faulty_calls.iter().chain(&translation.warnings);
        self.warnings.extend(found.map(|it| it.diagnostic(region)));

        if translation.status != Status::Missing || !has_behavior {
            let (span, processes) = (region.part(&translation.algorithm), &translation.processes);
            let algorithm = Algorithm { span, processes: processes.clone() };
            self.algorithms.push((module.name.as_str().into(), algorithm));
        }
        if translation.status != Status::Missing {
            self.translations.insert(module.name.text.clone(), region.part(&translation.replaces));
        }
        let (message, help) = match translation.status {
            Status::Missing if !has_behavior => {
                self.corrects_tail_calls |= translation.corrects_tail_calls;
                let derived = translation.apply(text);
                let pieces = pieces(&translation, region);
                let file = self.sources.derive(region.file, derived, pieces);
                let place = shift(&(0..translation.text.len()), translation.replaces.start);
                self.translations.insert(module.name.text.clone(), Span::new(file, place));
                let parsed = self.parse_named(file, module.name.as_str());
                return parsed
                    .map(Some)
                    .map_err(|errors| causes(&translation, region).unwrap_or(errors));
            }
            Status::Current | Status::FaultyTailCalls => return Ok(None),
            Status::Missing => (
                "the algorithm is not checked",
                "the module defines its own `Next`, which a translation would define again",
            ),
            Status::ExtraFairness => (
                "the translation assumes more fairness than the algorithm asks for",
                "the translation is what is checked; write `fair` in the algorithm if you mean it",
            ),
            Status::Stale => (
                "the translation no longer matches the algorithm",
                "the translation is what is checked; `tlars translate` brings it up to date",
            ),
        };
        let place = region.part(&translation.algorithm);
        self.warnings.push(Diagnostic::warning(message).at(place).help(help));
        Ok(None)
    }

    /// The errors for a module that does not parse: its algorithm's, if its translation has them.
    pub(super) fn blame_algorithm(
        &self,
        module: &ModuleText,
        error: Diagnostic,
    ) -> Vec<Diagnostic> {
        let region = self.region(module.span);
        let translation = tlars_pluscal::translate(self.sources.text(region)).ok().flatten();
        let is_faulty = |translation: &Translation| {
            let lines = region.part(&translation.replaces).range();
            error.span().is_some_and(|span| lines.contains(&span.range().start))
        };
        translation.filter(is_faulty).and_then(|it| causes(&it, region)).unwrap_or(vec![error])
    }

    /// The text to translate. An algorithm may stand outside a module that has markers for it.
    fn region(&self, module: Span) -> Span {
        let text = self.sources.text(module);
        let has_algorithm = text.contains("--algorithm") || text.contains("--fair");
        if !has_algorithm && text.contains("BEGIN TRANSLATION") {
            self.sources.file_span(module.file)
        } else {
            module
        }
    }
}

/// The faults of the algorithm that keep its translation from parsing, if any are known.
fn causes(translation: &Translation, region: Span) -> Option<Vec<Diagnostic>> {
    let errors = &translation.rebound_variables;
    (!errors.is_empty()).then(|| errors.iter().map(|it| it.diagnostic(region)).collect())
}

/// Where each part of the translated text comes from in the file that holds `region`.
fn pieces(translation: &Translation, region: Span) -> Vec<Origin> {
    let narrow = |range: Range<usize>| range.start as u32..range.end as u32;
    let piece = |derived: Range<usize>, original: Range<usize>| Origin {
        derived: narrow(derived),
        original: narrow(shift(&original, region.start as usize)),
    };
    let Range { start, end } = translation.replaces;
    let rest = end..region.range().len();
    let generated = tokens(&translation.text).map(|token| {
        let token = shift(&token, start);
        piece(token.clone(), translation.original_range(token))
    });
    let after = shift(&(0..rest.len()), start + translation.text.len());
    [piece(0..start, 0..start), piece(after, rest)].into_iter().chain(generated).collect()
}

/// The ranges of words and of single marks, which is as finely as a span can be cut.
fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut characters = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, first) = characters.find(|(_, c)| !c.is_whitespace())?;
        while characters.next_if(|&(_, c)| is_word(first) && is_word(c)).is_some() {}
        Some(start..characters.peek().map_or(text.len(), |&(end, _)| end))
    })
}

fn shift(range: &Range<usize>, by: usize) -> Range<usize> {
    range.start + by..range.end + by
}
