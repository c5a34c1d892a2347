//! Macros that capture a name.
//!
//! Expansion replaces words without regard to scope. So a name that a macro binds captures the same
//! name in an argument, and a parameter replaces its name even where that is bound, or is written
//! in another macro that this one calls. Where the name can mean nothing else, the capture is how
//! the author hands over a value, and passes in silence.

use std::collections::{BTreeMap, HashMap, HashSet};

use tlars_syntax::{Diagnostic, Span, WarningCode};

use super::module_names::ModuleNames;
use crate::ast::{Algorithm, Kind, Name, Routine, Statement, descendants};
use crate::expression::identifiers;
use crate::text::Text;
use crate::tree::bound_names;

/// Takes an algorithm whose macros are not yet expanded.
pub(crate) fn find(module: &str, algorithm: &Algorithm) -> Vec<Diagnostic> {
    if algorithm.macros.is_empty() {
        return Vec::new();
    }
    let routines = || algorithm.macros.iter().chain(&algorithm.routines);
    let statements = routines().flat_map(|routine| descendants(&routine.body));
    let mut finder = CaptureFinder {
        known: ModuleNames::of(module, algorithm),
        chosen: statements.flat_map(with_names).map(|name| name.as_str()).collect(),
        macros: HashMap::new(),
        warnings: Vec::new(),
    };
    for definition in &algorithm.macros {
        let expansion = finder.routine(definition, true);
        finder.macros.insert(&definition.name.text, expansion);
    }
    for routine in &algorithm.routines {
        finder.routine(routine, false);
    }
    finder.warnings
}

/// A name as it is written in some macro.
#[derive(Clone)]
struct Mention<'a> {
    name: &'a str,
    span: Span,
    owner: &'a str,
    kind: MentionKind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum MentionKind {
    /// Where a `with` binds it. Expansion replaces the uses and leaves this.
    With,
    /// Where an expression binds it. Expansion replaces this along with the uses.
    Quantified,
    Free,
}

type Mentions<'a> = BTreeMap<(&'a str, MentionKind), Mention<'a>>;

fn insert<'a>(mentions: &mut Mentions<'a>, mention: &Mention<'a>) {
    mentions.entry((mention.name, mention.kind)).or_insert_with(|| mention.clone());
}

/// What the callers of a macro need to know about its expansion.
#[derive(Default)]
struct Expansion<'a> {
    parameters: Vec<&'a Name>,
    /// For each parameter that is used, the names bound around its uses.
    binders: HashMap<&'a str, Mentions<'a>>,
    /// The names in the expansion that do not stand for a parameter.
    mentions: Mentions<'a>,
}

impl Expansion<'_> {
    fn has_parameter(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.as_str() == name)
    }
}

struct CaptureFinder<'a> {
    known: ModuleNames,
    /// The names that any `with` binds.
    chosen: HashSet<&'a str>,
    macros: HashMap<&'a str, Expansion<'a>>,
    warnings: Vec<Diagnostic>,
}

/// A place in a body, and what was learnt on the way to it.
struct Surroundings<'a> {
    owner: &'a str,
    /// The names bound here, outermost first.
    scope: Vec<Mention<'a>>,
    expansion: Expansion<'a>,
}

impl<'a> CaptureFinder<'a> {
    fn routine(&mut self, routine: &'a Routine, is_macro: bool) -> Expansion<'a> {
        let parameters = routine.parameters.iter().filter(|_| is_macro).map(|one| &one.name);
        let expansion = Expansion { parameters: parameters.collect(), ..Expansion::default() };
        let mut here = Surroundings { owner: &routine.name.text, scope: Vec::new(), expansion };
        self.block(&routine.body, &mut here);
        here.expansion
    }

    fn block(&mut self, block: &'a [Statement], here: &mut Surroundings<'a>) {
        for statement in block {
            let depth = here.scope.len();
            match &statement.kind {
                Kind::Macro { name, arguments } => self.call(name, arguments, here),
                Kind::With { bindings, .. } => {
                    for (name, binding) in bindings {
                        here.expression(&binding.value, &Mentions::new());
                        here.scope.push(here.mention(&name.text, name.span, MentionKind::With));
                    }
                }
                _ => {
                    for name in statement.assignments().iter().map(|one| &one.variable) {
                        here.name(&name.text, name.span, &Mentions::new());
                    }
                    for expression in statement.expressions() {
                        here.expression(expression, &Mentions::new());
                    }
                }
            }
            statement.blocks().iter().for_each(|inner| self.block(inner, here));
            here.scope.truncate(depth);
        }
    }

    fn call(&mut self, name: &Name, arguments: &'a [Text], here: &mut Surroundings<'a>) {
        let Some(callee) = self.macros.get(name.as_str()) else { return };
        let is_visible = |here: &Surroundings, name: &str| {
            self.known.contains(name) || here.scope.iter().any(|bound| bound.name == name)
        };
        for mention in callee.mentions.values() {
            let mut given = callee.parameters.iter().zip(arguments);
            let replacement = given.find(|(parameter, _)| parameter.as_str() == mention.name);
            // A name that is replaced by itself stays, for a macro further out to replace.
            let Some((parameter, argument)) =
                replacement.filter(|(_, argument)| !argument.words().eq([mention.name]))
            else {
                insert(&mut here.expansion.mentions, mention);
                continue;
            };
            let is_meant = match mention.kind {
                MentionKind::With => false,
                // A new name for a bound one changes nothing.
                MentionKind::Quantified => matches!(argument.tokens(), [new]
                    if new.text.starts_with(char::is_alphabetic) && !is_visible(here, &new.text)),
                MentionKind::Free => {
                    !self.known.has_imports
                        && !self.known.contains(mention.name)
                        && !self.chosen.contains(mention.name)
                }
            };
            self.warnings.extend((!is_meant).then(|| replaced(mention, parameter, name)));
        }
        for (parameter, argument) in callee.parameters.iter().zip(arguments) {
            let Some(binders) = callee.binders.get(parameter.as_str()) else { continue };
            for (word, span) in placed_identifiers(argument) {
                let binder = binders.values().find(|binder| binder.name == word);
                let binder = binder.filter(|_| is_visible(here, word));
                self.warnings.extend(binder.map(|binder| captured(binder, span)));
            }
            here.expression(argument, binders);
        }
    }
}

impl<'a> Surroundings<'a> {
    /// `around` holds the names that a called macro binds around the expression.
    ///
    /// A quantifier counts for its whole expression: TLA+ lets no name hide another, so one of the
    /// same spelling outside its scope could only be bound as well.
    fn expression(&mut self, expression: &'a Text, around: &Mentions<'a>) {
        let mut around = around.clone();
        for bound in bound_names(expression) {
            let Some(name) = expression.words().find(|word| *word == bound.as_str()) else {
                continue;
            };
            insert(&mut around, &self.mention(name, bound.span, MentionKind::Quantified));
        }
        for (name, span) in placed_identifiers(expression) {
            self.name(name, span, &around);
        }
    }

    fn name(&mut self, name: &'a str, span: Span, around: &Mentions<'a>) {
        let bound = || around.values().chain(self.scope.iter().rev());
        if let Some(binder) = bound().find(|binder| binder.name == name) {
            insert(&mut self.expansion.mentions, binder);
        } else if !self.expansion.has_parameter(name) {
            let free = self.mention(name, span, MentionKind::Free);
            insert(&mut self.expansion.mentions, &free);
        }
        if self.expansion.has_parameter(name) {
            let is_renamed = |binder: &Mention| {
                binder.kind == MentionKind::Quantified && self.expansion.has_parameter(binder.name)
            };
            let kept: Vec<_> = bound().filter(|binder| !is_renamed(binder)).collect();
            let binders = self.expansion.binders.entry(name).or_default();
            kept.into_iter().for_each(|binder| insert(binders, binder));
        }
    }

    fn mention(&self, name: &'a str, span: Span, kind: MentionKind) -> Mention<'a> {
        Mention { name, span: span, owner: self.owner, kind }
    }
}

fn with_names(statement: &Statement) -> impl Iterator<Item = &Name> {
    let bindings = match &statement.kind {
        Kind::With { bindings, .. } => bindings.as_slice(),
        _ => &[],
    };
    bindings.iter().map(|(name, _)| name)
}

fn placed_identifiers(expression: &Text) -> impl Iterator<Item = (&str, Span)> {
    let tokens = expression.tokens();
    identifiers(tokens).filter_map(|at| Some((&*tokens[at].text, tokens[at].origin?)))
}

fn replaced(mention: &Mention, parameter: &Name, call: &Name) -> Diagnostic {
    let (Mention { name, owner, .. }, outer) = (mention, &call.text);
    let (verb, hint) = if mention.kind == MentionKind::Free {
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
        .at(mention.span)
        .label(parameter.span, "its argument takes that name's place")
        .help(hint)
}

fn captured(binder: &Mention, argument: Span) -> Diagnostic {
    let Mention { name, owner, .. } = binder;
    let message = format!("the macro `{owner}` captures the `{name}` of this argument");
    Diagnostic::warning(WarningCode::MacroCapture, message)
        .at(argument)
        .label(binder.span, format!("in the macro it means this `{name}`"))
        .help(format!("rename the `{name}` that `{owner}` binds"))
}
