//! Slips in expressions, which the TLA+ parser would report in terms of the translation.

use tlars_syntax::{Diagnostic, is_keyword};

use crate::ast::{Algorithm, Declaration, Name, Routine, descendants};
use crate::error::{Result, fault};
use crate::expression::{closes, is_word, outer_words};
use crate::names::Names;
use crate::text::Text;
use crate::tree::bound_names;

/// The words that are mistaken for operators of TLA+.
const CONNECTIVES: [&str; 3] = ["and", "not", "in"];

/// An expression runs to the next `;`, so it swallows what follows if that is missing.
pub(crate) fn check_separators(algorithm: &Algorithm) -> Result<()> {
    let locals = algorithm.routines.iter().flat_map(Routine::variables);
    for Declaration { name, initial } in algorithm.globals.iter().chain(locals) {
        let Some(initial) = initial else { continue };
        if initial.value.words().next() == Some("=") {
            let message = format!("`{}` is declared as a variable, but with `==`", name.text);
            let hint = "a first value is given with `=`; a definition belongs in a `define` block";
            return Err(fault(message, name.span, hint));
        }
        check_end(&initial.value, "`,` or `;`")?;
    }
    algorithm.statements().flat_map(|one| &one.expressions).try_for_each(|it| check_end(it, "`;`"))
}

/// Looks for a line that starts with an operand, after one that ends with one.
fn check_end(expression: &Text, separator: &str) -> Result<()> {
    let is_name = |word: &str| {
        is_word(word) && !is_keyword(word) && !CONNECTIVES.contains(&word) && !word.ends_with('_')
    };
    let tokens = expression.tokens();
    // The definitions of a LET and the arms of a CASE do follow one another like that.
    let outer = outer_words(expression.words());
    for (at, word) in outer.take_while(|(_, word)| !matches!(*word, "LET" | "CASE")).skip(1) {
        let last = &tokens[at - 1];
        let is_box = at >= 2 && &*tokens[at - 2].text == "[" && &*last.text == "]";
        let ends = is_name(&last.text) || closes(&last.text) || last.text.starts_with('"');
        if let Some(span) = last.origin
            && (last.line < tokens[at].line && ends && !is_box && is_name(word))
        {
            let hint =
                format!("without it, the `{word}` on the next line continues this expression");
            return Err(fault(format!("expected {separator} after this"), span, hint));
        }
    }
    Ok(())
}

/// The names that an expression binds although they are variables. The translation primes and
/// subscripts them all the same.
pub(crate) fn rebound_variables(algorithm: &Algorithm, names: &Names) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (index, routine) in algorithm.routines.iter().enumerate() {
        let initial = routine.variables().filter_map(|one| Some(&one.initial.as_ref()?.value));
        for text in initial.chain(descendants(&routine.body).flat_map(|one| &one.expressions)) {
            let is_variable = |name: &Name| names.variable(Some(index), name.as_str()).is_some();
            errors.extend(bound_names(text).into_iter().filter(is_variable).map(|name| {
                let hint = "choose another name to bind here: TLA+ has no shadowing";
                fault(format!("`{name}` is already a variable of the algorithm"), name.span, hint)
            }));
        }
    }
    errors.sort_by_key(Diagnostic::span);
    errors.dedup();
    errors
}
