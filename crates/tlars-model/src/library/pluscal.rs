//! Gives a module that has an algorithm but no translation its translation, in memory, and holds
//! a translation that it has to the algorithm.

mod mismatch;

use tlars_pluscal::{Translation, translate, translated_lines};
use tlars_syntax::{Diagnostic, ModuleText, Parsed, Span, ast};

pub(super) use self::mismatch::Mismatch;
use super::Reader;
use crate::{Algorithm, Model};

impl Reader {
    /// The module with its algorithm translated, or `None` if `written` is to be used as it is.
    pub(super) fn translate_pluscal(
        &mut self,
        module: &ModuleText,
        written: &ast::Module,
    ) -> Result<Option<Parsed<ast::Module>>, Vec<Diagnostic>> {
        let region = self.region(module.span);
        let has_behavior = written.exported_definitions().any(|it| it.name.as_str() == "Next");

        let translation = match translate(&self.sources, region, "") {
            Ok(None) => return Ok(None),
            Ok(Some(translation)) => translation,
            Err(errors) if has_behavior => {
                let lines = translated_lines(&self.sources, region);
                self.note(Mismatch::of_faulty_algorithm(&errors[0], lines, written));
                return Ok(None);
            }
            Err(errors) => return Err(errors),
        };
        self.warnings.extend(translation.warnings.iter().cloned());

        let (name, processes) = (&module.name, translation.processes.clone());
        let algorithm =
            |place| Algorithm { span: translation.algorithm, processes, translation: place };
        if translation.present.is_some() || has_behavior {
            let present = translation.present.as_ref().map(|_| algorithm(translation.replaces));
            self.algorithms.extend(present.map(|it| (name.text.clone(), it)));
            Mismatch::all(&translation, written).into_iter().for_each(|it| self.note(it));
            return Ok(None);
        }
        self.corrects_tail_calls |= translation.corrects_tail_calls;
        let place = translation.derive(&mut self.sources);
        self.algorithms.insert(name.text.clone(), algorithm(place));
        let parsed = self.parse_named(place.file, name.as_str());
        let parsed = parsed.map_err(|errors| causes(&translation).unwrap_or(errors))?;
        Mismatch::of_init(&translation, &parsed.tree).for_each(|it| self.note(it));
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

    /// The errors for a module that does not parse: its algorithm's, if its translation has them.
    pub(super) fn blame_algorithm(
        &self,
        module: &ModuleText,
        error: Diagnostic,
    ) -> Vec<Diagnostic> {
        let translation = translate(&self.sources, self.region(module.span), "").ok().flatten();
        let is_faulty = |translation: &Translation| {
            error
                .span()
                .is_some_and(|span| translation.replaces.range().contains(&span.range().start))
        };
        translation.filter(is_faulty).and_then(|it| causes(&it)).unwrap_or(vec![error])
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
fn causes(translation: &Translation) -> Option<Vec<Diagnostic>> {
    Some(translation.rebound_variables.clone()).filter(|errors| !errors.is_empty())
}
