//! Translates PlusCal to TLA+, text to text. This crate is internal to `tlars`.
//!
//! The passes, in order: `locate` finds the algorithm and the markers, `parse` builds the tree,
//! `macros` expands calls, `labels` enforces the labelling rules, `names` settles clashes,
//! `generate` writes the formulas, and `compare` tells whether the module already has them.
//! Expressions are never parsed. They pass through as blocks of tokens (`text`), and the TLA+ parser
//! reports their faults by way of the [`SourceMap`].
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
mod source;
mod text;
mod translation;

pub use error::Error;
pub use translation::{SourceMap, Status, Translation};

use ast::Fairness;
use compare::Essence;
use generate::Generator;
use locate::{Location, Slot};
use options::{FairnessOption, Options};
use source::Source;
use text::Text;

/// Ample for the deepest nesting that the parser admits, whatever stack the caller has.
const STACK_SIZE: usize = 32 << 20;

/// Translates the algorithm in `module`, whose lines end in LF. Gives `None` if there is none.
pub fn translate(module: &str) -> Result<Option<Translation>, Vec<Error>> {
    let Some(Location { keyword, slot }) = locate::locate(module)? else { return Ok(None) };
    let options = Options::read(module)?;
    let source = Source::new(module, keyword.start..module.len());
    let (text, replaces, status) = match slot {
        Slot::Marked(lines) => {
            let (text, status) = retranslate(&source, options, &module[lines.clone()])?;
            (text, lines, status)
        }
        Slot::Unmarked(offset) => {
            let begin = Text::from("\\* BEGIN TRANSLATION").hang(0, generate(&source, &options)?);
            let marked = Text::paragraphs([begin, Text::from("\\* END TRANSLATION")]);
            (marked, offset..offset, Status::Missing)
        }
    };
    // Text must start a line of its own, or its columns would shift.
    let text =
        if module[..replaces.start].ends_with('\n') { text } else { Text::from("").hang(0, text) };
    let (text, source_map) = text.render();
    Ok(Some(Translation { text, replaces, status, algorithm: keyword, source_map }))
}

/// Translates, and compares with the translation that the module has.
///
/// That one may have been made with options on the reference translator's command line, which leave
/// no trace in the file, so the usual ones are tried before it is called stale.
fn retranslate(
    source: &Source,
    mut options: Options,
    present: &str,
) -> Result<(Text, Status), Vec<Error>> {
    let present = Essence::of(present);
    let essence = |text: &Text| Essence::of(&text.render().0);
    let text = generate(source, &options).or_else(|errors| {
        options.add_labels = true;
        let labelled = generate(source, &options).ok();
        labelled.filter(|text| essence(text).same_but_for_spec(&present)).ok_or(errors)
    })?;

    let fresh = essence(&text);
    let matches_with = |fairness| {
        let options = Options { fairness: Some(fairness), ..options.clone() };
        generate(source, &options).is_ok_and(|text| essence(&text).same(&present))
    };
    let flags = [Fairness::Weak, Fairness::Strong].map(FairnessOption::Processes);
    let status = if present.is_empty() {
        Status::Missing
    } else if fresh.same(&present) {
        Status::Current
    } else if fresh.same_but_for_spec(&present)
        && options.fairness.is_none()
        && flags.into_iter().chain([FairnessOption::Next]).any(matches_with)
    {
        Status::ExtraFairness
    } else {
        Status::Stale
    };
    Ok((text.hang(0, Text::from("")), status))
}

fn generate(source: &Source, options: &Options) -> Result<Text, Vec<Error>> {
    stacker::grow(STACK_SIZE, || {
        let mut algorithm = parse::algorithm(source)?;
        macros::expand(&mut algorithm)?;
        labels::enforce(&mut algorithm, options)?;
        Generator::new(&algorithm, options, source)?.translation()
    })
}
