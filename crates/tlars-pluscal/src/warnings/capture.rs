//! Macros that capture a name.
//!
//! Expansion replaces words without regard to scope. So a name that a macro binds captures the same
//! name in an argument, and a parameter replaces its name even where that is bound, or is written
//! in another macro that this one calls. Where the name can mean nothing else, the capture is how
//! the author hands over a value, and passes in silence.

use std::collections::HashSet;
use std::sync::Arc;

use tlars_syntax::{Diagnostic, Span, WarningCode};

use super::module_names::ModuleNames;
use crate::ast::{Algorithm, Name, Statement, descendants};
use crate::expression::identifiers;
use crate::macros::MacroCall;
use crate::text::Text;
use crate::tree::bound_names;

#[derive(Default)]
pub(crate) struct CaptureFinder {
    known: ModuleNames,
    /// The names that any `with` binds.
    chosen: HashSet<Arc<str>>,
    macros: Vec<Name>,
    pub warnings: Vec<Diagnostic>,
}

/// What gives a name in a macro its meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NameKind {
    /// Expansion replaces the uses and leaves the name after `with`.
    With,
    /// An expression binds it. Expansion replaces that place along with the uses.
    Quantified,
    Free,
}

/// Outermost first.
type BoundNames = [(Name, NameKind)];

impl CaptureFinder {
    /// Takes an algorithm whose macros are not yet expanded.
    pub(crate) fn new(module: &str, algorithm: &Algorithm) -> Self {
        if algorithm.macros.is_empty() {
            return Self::default();
        }
        let routines = algorithm.macros.iter().chain(&algorithm.routines);
        let bindings = routines.flat_map(|it| descendants(&it.body)).flat_map(Statement::bindings);
        Self {
            known: ModuleNames::of(module, algorithm),
            chosen: bindings.map(|(name, _)| name.text.clone()).collect(),
            macros: algorithm.macros.iter().map(|it| it.name.clone()).collect(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn check(&mut self, call: &MacroCall) {
        let Self { known, chosen, macros, warnings } = self;
        let is_visible = |name: &str| known.contains(name) || call.scope.contains(&name.into());
        let owner =
            |name: &Name| macros.iter().rfind(|it| it.span < name.span).unwrap_or(&macros[0]);
        let mut judged = HashSet::new();
        for_each_name(&call.callee.body, &mut Vec::new(), &mut |used, bound| {
            let Some((parameter, argument)) = call.replacing(used.as_str(), used.span) else {
                return;
            };
            let binder = bound.iter().rfind(|(name, _)| name.text == used.text);
            let (name, meaning) = binder.map_or((used, NameKind::Free), |it| (&it.0, it.1));
            let is_meant = match meaning {
                _ if argument.words().eq([name.as_str()]) => true,
                NameKind::Free if call.is_own(name.span) => true,
                _ if !judged.insert((name.text.clone(), meaning)) => true,
                NameKind::With => false,
                // A new name for a bound one changes nothing.
                NameKind::Quantified => matches!(argument.tokens(), [new]
                    if new.text.starts_with(char::is_alphabetic) && !is_visible(&new.text)),
                NameKind::Free => {
                    !known.has_imports
                        && !known.contains(name.as_str())
                        && !chosen.contains(&name.text)
                }
            };
            warnings.extend((!is_meant).then(|| replaced(name, meaning, owner, parameter)));
            for word in placed_identifiers(argument).filter(|word| is_visible(word.as_str())) {
                let stays = |(name, meaning): &&(Name, NameKind)| {
                    *meaning == NameKind::With || call.replacing(name.as_str(), name.span).is_none()
                };
                let binder = bound.iter().filter(stays).rfind(|(name, _)| name.text == word.text);
                warnings.extend(binder.map(|(name, _)| captured(name, owner(name), word.span)));
            }
        });
    }
}

/// Visits each name that a block uses, with the names that are bound around it.
///
/// A quantifier counts for its whole expression: TLA+ lets no name hide another, so one of the same
/// spelling outside its scope could only be bound as well.
fn for_each_name(
    block: &[Statement],
    bound: &mut Vec<(Name, NameKind)>,
    visit: &mut dyn FnMut(&Name, &BoundNames),
) {
    for statement in block {
        let outer = bound.len();
        statement.assignments().for_each(|(variable, _)| visit(variable, bound));
        for (index, expression) in statement.expressions.iter().enumerate() {
            let quantified = bound_names(expression).into_iter().rev();
            let all: Vec<_> = bound
                .iter()
                .cloned()
                .chain(quantified.map(|it| (it, NameKind::Quantified)))
                .collect();
            placed_identifiers(expression).for_each(|name| visit(&name, &all));
            bound.extend(statement.bindings().get(index).map(|it| (it.0.clone(), NameKind::With)));
        }
        statement.blocks.iter().for_each(|inner| for_each_name(inner, bound, visit));
        bound.truncate(outer);
    }
}

fn placed_identifiers(expression: &Text) -> impl Iterator<Item = Name> {
    let tokens = expression.tokens();
    identifiers(tokens)
        .filter_map(|at| Some(Name { text: (*tokens[at].text).into(), span: tokens[at].origin? }))
}

/// `owner` gives the macro in which a name is written.
fn replaced<'a>(
    name: &Name,
    meaning: NameKind,
    owner: impl Fn(&Name) -> &'a Name,
    parameter: &Name,
) -> Diagnostic {
    let (outer, owner) = (owner(parameter), owner(name));
    let (verb, hint) = if meaning == NameKind::Free {
        let hint = format!(
            "rename the parameter; if `{owner}` is meant to get it, pass it as an argument"
        );
        ("uses", hint)
    } else {
        ("binds", format!("rename the parameter or the bound `{name}`"))
    };
    let message = format!(
        "the parameter `{name}` of the macro `{outer}` captures the `{name}` that `{owner}` {verb}"
    );
    Diagnostic::warning(WarningCode::MacroCapture, message)
        .at(name.span)
        .label(parameter.span, "its argument takes that name's place")
        .help(hint)
}

fn captured(name: &Name, owner: &Name, argument: Span) -> Diagnostic {
    let message = format!("the macro `{owner}` captures the `{name}` of this argument");
    Diagnostic::warning(WarningCode::MacroCapture, message)
        .at(argument)
        .label(name.span, format!("in the macro it means this `{name}`"))
        .help(format!("rename the `{name}` that `{owner}` binds"))
}
