//! Gives a module that has an algorithm but no translation its translation, in memory, and holds
//! a translation that it has to the algorithm.

mod mismatch;

use std::ops::Range;

use tlars_pluscal::Translation;
use tlars_syntax::{Diagnostic, ModuleText, Origin, Parsed, Span, ast};

pub(super) use self::mismatch::Mismatch;
use super::Reader;
use crate::{Algorithm, Model, tree::exported_definitions};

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

        let translation = match self.translate(region) {
            Ok(None) => return Ok(None),
            Ok(Some(translation)) => translation,
            Err(errors) if has_behavior => {
                let lines = tlars_pluscal::translated_lines(text).map(|it| region.part(&it));
                self.note(Mismatch::of_faulty_algorithm(&errors[0], region, lines, written));
                return Ok(None);
            }
            Err(errors) => return Err(errors.iter().map(|it| it.diagnostic(region)).collect()),
        };
        self.warnings.extend(translation.warnings.iter().map(|it| it.diagnostic(region)));

        let name = &module.name;
        if translation.present.is_some() || !has_behavior {
            let (span, processes) = (region.part(&translation.algorithm), &translation.processes);
            let algorithm = Algorithm { span, processes: processes.clone() };
            self.algorithms.push((name.as_str().into(), algorithm));
        }
        if translation.present.is_some() {
            self.translations.insert(name.text.clone(), region.part(&translation.replaces));
        }
        if translation.present.is_some() || has_behavior {
            Mismatch::all(&translation, region, written).into_iter().for_each(|it| self.note(it));
            return Ok(None);
        }
        self.corrects_tail_calls |= translation.corrects_tail_calls;
        let derived = translation.apply(text);
        let file = self.sources.derive(region.file, derived, pieces(&translation, region));
        let place = shift(&(0..translation.text.len()), translation.replaces.start);
        self.translations.insert(name.text.clone(), Span::new(file, place));
        let parsed = self.parse_named(file, name.as_str());
        let parsed = parsed.map_err(|errors| causes(&translation, region).unwrap_or(errors))?;
        Mismatch::of_init(&translation, region, &parsed.tree).for_each(|it| self.note(it));
        Ok(Some(parsed))
    }

    /// Replaces the warning of each mismatch by what it means for this model, if anything.
    pub(crate) fn judge_translations(&mut self, model: &Model) {
        for mismatch in std::mem::take(&mut self.mismatches) {
            self.warnings.retain(|warning| *warning != mismatch.warning);
            self.warnings.extend(mismatch.judge(model));
        }
    }

    /// The warning stays if no model comes of the modules. It may be the reason.
    fn note(&mut self, mismatch: Mismatch) {
        self.warnings.push(mismatch.warning.clone());
        self.mismatches.push(mismatch);
    }

    fn translate(&self, region: Span) -> Result<Option<Translation>, Vec<tlars_pluscal::Error>> {
        tlars_pluscal::translate_in(self.sources.file_text(region.file), region.range(), "")
    }

    /// The errors for a module that does not parse: its algorithm's, if its translation has them.
    pub(super) fn blame_algorithm(
        &self,
        module: &ModuleText,
        error: Diagnostic,
    ) -> Vec<Diagnostic> {
        let region = self.region(module.span);
        let translation = self.translate(region).ok().flatten();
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
