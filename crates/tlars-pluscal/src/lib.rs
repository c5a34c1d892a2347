//! Translates PlusCal to TLA+, text to text. This crate is internal to `tlars`.
//!
//! The passes, in order: `locate` finds the algorithm and the markers, `parse` builds the tree,
//! `macros` expands calls, `slips` finds missing separators, `labels` enforces the labelling rules,
//! `names` settles clashes, `generate` writes the formulas, and `compare` tells whether the module
//! already has them, with the help of `units` and `present`.
//! `warnings` looks for what is valid but probably not meant.
//! To translate, expressions are not parsed. They pass through as blocks of tokens (`text`), which
//! keep their origins, so the TLA+ parser reports their faults at the algorithm.
//!
//! ```
//! let mut sources = tlars_syntax::Sources::default();
//! let module = "---- MODULE Count ----
//! (* --algorithm Count { variable n = 0; { step: n := n + 1 } } *)
//! ====";
//! let file = sources.add("Count.tla", module);
//! let translation = tlars_pluscal::translate(&sources, sources.file_span(file), "");
//! assert!(translation.unwrap().unwrap().text.contains("n' = n + 1"));
//! ```

mod ast;
mod code;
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
mod present;
mod recursion;
mod slips;
mod text;
mod translation;
mod tree;
mod units;
mod warnings;

pub use compare::{Change, Comparison, Difference};
pub use locate::translated_lines;
pub use present::Present;
pub use translation::{Process, Status, Translation};

use tlars_syntax::{Diagnostic, Sources, Span};

use ast::Algorithm;
use code::Code;
use compare::TargetText;
use error::Result;
use generate::Generator;
use locate::Located;
use options::Options;
use text::Text;
use units::Units;

/// Translates the algorithm in `region`, which is a module or a whole file, with `options` added to
/// its `PlusCal options (...)`. Gives `None` if there is no algorithm.
pub fn translate(
    sources: &Sources,
    region: Span,
    options: &str,
) -> Result<Option<Translation>, Vec<Diagnostic>> {
    let Some(location) = locate::locate(sources, region)? else { return Ok(None) };
    let options = Options::read(sources, region, options)?;
    tlars_syntax::with_parser_stack(|| translate_at(sources, region, location, options).map(Some))
}

fn translate_at(
    sources: &Sources,
    region: Span,
    Located { keyword, replaces, has_markers }: Located,
    mut options: Options,
) -> Result<Translation, Vec<Diagnostic>> {
    let code = Code::new(sources, Span { start: keyword.start, ..region });
    let mut algorithm = parse::algorithm(&code)?;
    let mut captures = warnings::capture::CaptureFinder::new(sources.text(region), &algorithm);
    macros::expand(&mut algorithm, |call| captures.check(call))?;
    let mut found = captures.warnings;
    slips::check_separators(&algorithm)?;

    let present = Units::of(sources.text(replaces));
    let text = retranslate(&algorithm, &mut options, &code, &present)?;
    let text = match has_markers {
        true => text.hang(0, Text::from("")),
        false => {
            let begin = Text::from("\\* BEGIN TRANSLATION").hang(0, text);
            Text::paragraphs([begin, Text::from("\\* END TRANSLATION")])
        }
    };
    // Text must start a line of its own, or its columns would shift.
    let text =
        if sources.start(replaces).column == 1 { text } else { Text::from("").hang(0, text) };
    let (text, places) = text.render();
    let fresh = Units::of(&text);
    let expected = alike(&algorithm, &options, &code, [&fresh, &present]);

    found.extend(warnings::tabs::find(&code, |width| {
        let other = Code::with_tabs(sources, code.span, width);
        let mut algorithm = parse::algorithm(&other).ok()?;
        macros::expand(&mut algorithm, |_| {}).ok()?;
        // The places in the messages of assertions are to stay as they are.
        Some(generate(&algorithm, &options, &code).ok()?.render().0)
    }));
    labels::enforce(&mut algorithm, &options)?;
    found.extend(warnings::old_values::find(&algorithm));
    let names = Generator::new(&algorithm, &options, &code)?.names;
    let (faulty_actions, faulty_calls) =
        warnings::tail_calls::find(&algorithm, &names, &present).into_iter().unzip();
    let translated = present.by_author().0.iter().map(|unit| unit.name.to_owned()).collect();
    Ok(Translation {
        present: (!present.is_empty()).then(|| Present::new(sources, replaces, &present, &fresh)),
        expected: TargetText {
            text: expected.unwrap_or_else(|| text.clone()),
            translated,
            faulty_actions,
        },
        text,
        replaces,
        region,
        algorithm: keyword,
        processes: processes(&algorithm, &names),
        places,
        warnings: warnings::tidied(found),
        rebound_variables: slips::rebound_variables(&algorithm, &names),
        faulty_calls: warnings::tidied(faulty_calls),
        shared_sets: warnings::shared_sets::find(&algorithm),
        corrects_tail_calls: !recursion::restoring_procedures(&algorithm).is_empty(),
    })
}

fn processes(algorithm: &Algorithm, names: &names::Names) -> Vec<Process> {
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

fn generate(
    algorithm: &Algorithm,
    options: &Options,
    code: &Code,
) -> Result<Text, Vec<Diagnostic>> {
    let mut algorithm = algorithm.clone();
    labels::enforce(&mut algorithm, options)?;
    Generator::new(&algorithm, options, code)?.translation()
}

/// Translates with the labels that an option has added to `present`, if that is the only way.
fn retranslate(
    algorithm: &Algorithm,
    options: &mut Options,
    code: &Code,
    present: &Units,
) -> Result<Text, Vec<Diagnostic>> {
    generate(algorithm, options, code).or_else(|errors| {
        *options = present::with_its_labels(options, algorithm, present);
        let fits = |text: &Text| {
            let text = text.render().0;
            Units::of(&text)
                .definitions()
                .all(|it| !it.is_label() || present.get(it.name).is_some())
        };
        generate(algorithm, options, code).ok().filter(fits).ok_or(errors)
    })
}

/// The translation that is most like `present`, if that is another than `fresh`.
fn alike(
    algorithm: &Algorithm,
    options: &Options,
    code: &Code,
    [fresh, present]: [&Units; 2],
) -> Option<String> {
    let labelled = match present::has_names_of(fresh, present) {
        true => options.clone(),
        false => present::with_its_labels(options, algorithm, present),
    };
    let other = present::with_its_ending(labelled, fresh, present);
    let is_other = other != *options && !present.is_empty();
    Some(is_other.then(|| generate(algorithm, &other, code))?.ok()?.render().0)
}
