//! Translates PlusCal to TLA+, text to text. This crate is internal to `tlars`.
//!
//! The passes, in order: `locate` finds the algorithm and the markers, `parse` builds the tree,
//! `macros` expands calls, `slips` finds missing separators, `labels` enforces the labelling rules,
//! `names` settles clashes, `generate` writes the formulas, and `compare` tells whether the module
//! already has them.
//! `warnings` looks for what is valid but probably not meant.
//! Expressions are never parsed. They pass through as blocks of tokens (`text`), and the TLA+
//! parser reports their faults by way of the [`SourceMap`].
//!
//! ```
//! let module = "---- MODULE Count ----
//! (* --algorithm Count { variable n = 0; { step: n := n + 1 } } *)
//! ====";
//! let translation = tlars_pluscal::translate(module).unwrap().unwrap();
//! assert_eq!(translation.status, tlars_pluscal::Status::Missing);
//! assert!(translation.apply(module).contains("n' = n + 1"));
//! ```

mod ast;
mod binders;
mod compare;
mod error;
mod expression;
mod generate;
mod labels;
mod locate;
mod macros;
mod names;
mod options;
mod parse;
mod recursion;
mod slips;
mod source;
mod source_map;
mod text;
mod translation;
mod warnings;

pub use error::{Error, Warning};
pub use source_map::SourceMap;
pub use translation::{Process, Status, Translation};

use ast::Fairness;
use compare::NormalForm;
use error::Result;
use generate::Generator;
use locate::{Location, Slot};
use options::{FairnessOption, Options};
use source::Source;
use text::Text;

/// Translates the algorithm in `module`, whose lines end in LF. Gives `None` if there is none.
pub fn translate(module: &str) -> Result<Option<Translation>, Vec<Error>> {
    translate_with(module, "")
}

/// The same, with `options` added to the module's own `PlusCal options (...)`.
pub fn translate_with(module: &str, options: &str) -> Result<Option<Translation>, Vec<Error>> {
    let Some(location) = locate::locate(module)? else { return Ok(None) };
    let options = Options::read(module, options)?;
    tlars_syntax::with_parser_stack(|| translate_at(module, location, options).map(Some))
}

fn translate_at(
    module: &str,
    Location { keyword, slot }: Location,
    mut options: Options,
) -> Result<Translation, Vec<Error>> {
    let source = Source::new(module, keyword.start..module.len());
    let mut algorithm = parse::algorithm(&source)?;
    let mut found = warnings::capture::find(module, &algorithm);
    macros::expand(&mut algorithm)?;
    slips::check_separators(&algorithm)?;
    let generate = |options: &Options| {
        let mut algorithm = algorithm.clone();
        labels::enforce(&mut algorithm, options)?;
        Generator::new(&algorithm, options, &source)?.translation()
    };
    let mut present = NormalForm::default();
    let (text, replaces, status) = match slot {
        Slot::Marked(lines) => {
            present = NormalForm::of(&module[lines.clone()]);
            let (text, status) = retranslate(&generate, &mut options, &present)?;
            (text, lines, status)
        }
        Slot::Unmarked(offset) => {
            let begin = Text::from("\\* BEGIN TRANSLATION").hang(0, generate(&options)?);
            let marked = Text::paragraphs([begin, Text::from("\\* END TRANSLATION")]);
            (marked, offset..offset, Status::Missing)
        }
    };
    // Text must start a line of its own, or its columns would shift.
    let text =
        if module[..replaces.start].ends_with('\n') { text } else { Text::from("").hang(0, text) };
    let (text, source_map) = text.render();
    labels::enforce(&mut algorithm, &options)?;
    found.extend(warnings::old_values::find(&algorithm));
    let names = Generator::new(&algorithm, &options, &source)?.names;
    Ok(Translation {
        text,
        replaces,
        status,
        algorithm: keyword,
        processes: processes(&algorithm, &names),
        source_map,
        warnings: warnings::tidied(found),
        rebound_variables: slips::rebound_variables(&algorithm, &names),
        faulty_calls: warnings::tidied(warnings::tail_calls::find(&algorithm, &names, &present)),
        corrects_tail_calls: !recursion::restoring_procedures(&algorithm).is_empty(),
    })
}

fn processes(algorithm: &ast::Algorithm, names: &names::Names) -> Vec<Process> {
    let process = |(index, routine): (usize, &ast::Routine)| {
        let ast::Role::Process { fairness, .. } = routine.role else { return None };
        let name = |label: &ast::Label| names.label(index, &label.name.text).map(str::to_owned);
        let unfair = routine.labels().filter(|it| it.modifier == Some(ast::Modifier::Unfair));
        Some(Process {
            name: names.routine(routine).to_owned(),
            labels: routine.labels().filter_map(name).collect(),
            is_fair: fairness.is_some(),
            unfair_labels: unfair.filter_map(name).collect(),
        })
    };
    algorithm.routines.iter().enumerate().filter_map(process).collect()
}

/// The algorithm's translation with these options.
type Generate<'a> = &'a dyn Fn(&Options) -> Result<Text, Vec<Error>>;

/// Translates, and compares with the translation that the module has.
///
/// That one may have been made with options on the reference translator's command line, which leave
/// no trace in the file, so the usual ones are tried before it is called stale.
fn retranslate(
    generate: Generate,
    options: &mut Options,
    present: &NormalForm,
) -> Result<(Text, Status), Vec<Error>> {
    let text = generate(options).or_else(|errors| {
        options.add_labels = true;
        let labelled = generate(options).ok();
        labelled.filter(|text| recognise(generate, options, text, present).is_some()).ok_or(errors)
    })?;
    let status = if present.is_empty() {
        Status::Missing
    } else {
        recognise(generate, options, &text, present).unwrap_or(Status::Stale)
    };
    Ok((text.hang(0, Text::from("")), status))
}

/// The status of `present`, if all of it but `Spec` is what one of the two translators writes.
fn recognise(
    generate: Generate,
    options: &Options,
    text: &Text,
    present: &NormalForm,
) -> Option<Status> {
    let normal = |text: &Text| NormalForm::of(&text.render().0);
    let fresh = normal(text);
    if !fresh.same_but_for_spec(present) {
        if options.faulty_tail_calls {
            return None;
        }
        let faulty = Options { faulty_tail_calls: true, ..options.clone() };
        return recognise(generate, &faulty, &generate(&faulty).ok()?, present);
    }
    let matches_with = |fairness| {
        let options = Options { fairness: Some(fairness), ..options.clone() };
        generate(&options).is_ok_and(|text| normal(&text) == *present)
    };
    let flags = [Fairness::Weak, Fairness::Strong].map(FairnessOption::Processes);
    Some(if fresh == *present {
        if options.faulty_tail_calls { Status::FaultyTailCalls } else { Status::Current }
    } else if options.fairness.is_none()
        && flags.into_iter().chain([FairnessOption::Next]).any(matches_with)
    {
        Status::ExtraFairness
    } else {
        Status::Stale
    })
}
