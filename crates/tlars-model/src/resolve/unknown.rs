//! The hints for names that are not defined where they are used.

use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, Name, bound_names},
    nearest,
};

use super::{
    Resolver,
    scope::{Entry, Target, Visible},
    slips::foreign_name,
};
use crate::{Operator, library::built_in};

/// Searching for a similar name takes as long as the module is large, so only the first errors do.
const HINTED_ERRORS: usize = 100;

/// What a translation defines after the algorithm's `define` block, besides the actions.
const GENERATED: &[&str] = &["vars", "ProcSet", "Init", "Next", "Spec", "Termination"];

impl Resolver {
    /// Improves the errors, from the `since`th unknown name on, for names that `bounds` bind.
    pub(super) fn explain_dependent_bounds(&mut self, since: usize, bounds: &[ast::Bound]) {
        for (name, index) in self.context.unknown.iter().skip(since) {
            let binds = |bound: &&ast::Bound| {
                bound_names(std::slice::from_ref(bound)).any(|it| it.text == *name)
            };
            let (Some(error), Some(bound)) =
                (self.errors.get_mut(*index), bounds.iter().find(binds))
            else {
                continue;
            };
            let Some((domain, used)) = bound.domain.as_ref().zip(error.span()) else { continue };
            if used.start >= domain.span.end {
                error.help = Some(format!(
                    r"a set cannot use a name bound in the same list; nest them, as in `\A {name} \in S : \A other \in F({name}) : ...`"
                ));
            } else if matches!(domain.kind, ast::ExprKind::Junction { .. }) {
                error.help = Some(format!(
                    r"only a set can follow `\in`; put the condition in one: `{name} \in {{{name} \in S : condition}}`"
                ));
            }
        }
    }

    pub(super) fn report_unknown(&mut self, name: &Name) {
        let shown =
            if name.as_str() == "-." { "prefix `-`".to_owned() } else { format!("`{name}`") };
        let error = Diagnostic::error(format!("{shown} is not defined")).at(name.span);
        let error = match self.errors.len() {
            HINTED_ERRORS.. => error,
            _ => match self.visible().ended_binding(name) {
                Some(span) => error
                    .label(span, "this one's scope has ended")
                    .help("a bound name lasts to the end of its list item or brackets; indent the use further, or move the bracket"),
                None => Diagnostic { help: self.visible().hint_for(name.as_str()), ..error },
            },
        };
        self.context.unknown.push((name.text.clone(), self.errors.len()));
        self.errors.push(error);
    }

    /// Improves the errors for names that the current module did define in the end.
    pub(super) fn explain_late_definitions(&mut self) {
        for (name, index) in std::mem::take(&mut self.context.unknown) {
            if let Some(entry) = self.modules[self.context.module].names.get(&name)
                && let Some(used) = self.errors.get(index).and_then(Diagnostic::span)
                && used.file == entry.span.file
            {
                self.errors[index] =
                    Diagnostic::error(format!("`{name}` is used before it is defined"))
                        .at(used)
                        .label(entry.span, "defined here")
                        .help(self.visible().late_hint(&name, entry, used));
            }
        }
    }
}

impl Visible<'_> {
    fn late_hint(&self, name: &str, entry: &Entry, used: Span) -> String {
        let is_generated = entry.is_declared() || GENERATED.contains(&name);
        let hint = match (self.is_in_translation(used), self.is_in_translation(entry.span)) {
            (false, true) => {
                "the algorithm's names exist only after its translation: move this below the algorithm, and below `\\* END TRANSLATION` if there is one\n\
                 a definition that the algorithm itself uses belongs in its `define` block"
            }
            (true, true) if is_generated => {
                "a `define` block sees only the global variables: pass this as an argument, or move the definition below the algorithm and its translation"
            }
            (true, false) if entry.is_declared() => "move the declaration above the algorithm",
            (true, false) => {
                "move the definition above the algorithm or, if it uses the algorithm's variables, into its `define` block"
            }
            _ if entry.is_declared() => "move the declaration up",
            _ => match entry.target {
                Target::Operator(operator @ Operator::Definition(_))
                    if entry.span.start < used.start && self.spec.arity(operator) > 0 =>
                {
                    let places = vec!["_"; self.spec.arity(operator)].join(", ");
                    &format!("to let it use itself, put `RECURSIVE {name}({places})` before it")
                }
                _ => "move the definition up, or declare it RECURSIVE if it needs to use itself",
            },
        };
        hint.to_owned()
    }

    /// Where the definition being resolved has bound this name before.
    fn ended_binding(&self, name: &Name) -> Option<Span> {
        // A translation repeats and moves the algorithm's text.
        let start = self.current_definition().filter(|_| !self.is_in_translation(name.span))?.span;
        let locals = self.spec.locals.iter().rev();
        let mut own = locals.take_while(|it| it.span.file == start.file && it.span >= start);
        own.find(|it| *it.name == *name.text && it.span < name.span).map(|it| it.span)
    }

    fn hint_for(&self, name: &str) -> Option<String> {
        let standard =
            |name| built_in::module_defining(name).filter(|it| built_in::is_standard(it));
        let suggestion = |similar| format!("did you mean `{similar}`?");
        let capitalised = name.get(..1).map(|first| first.to_uppercase() + &name[1..]);
        let is_word = name.starts_with(char::is_alphabetic);
        (self.namesake(name).filter(|_| standard(name).is_none()).map(suggestion))
            .or_else(|| foreign_name(name).map(str::to_owned))
            .or_else(|| Some(format!("add `EXTENDS {}` at the top of the module", standard(name)?)))
            .or_else(|| self.similar_name(name).map(suggestion))
            .or_else(|| {
                let module = built_in::module_defining(name)?;
                Some(format!("the module {module} defines it; add `EXTENDS {module}` to use that"))
            })
            .or_else(|| {
                let meant = capitalised.as_deref()?;
                Some(format!("did you mean `{meant}`? It needs `EXTENDS {}`", standard(meant)?))
            })
            .or_else(|| {
                (is_word && self.context.fallback.is_empty()).then(|| {
                    format!("declare or define it first; if it is a string, write `\"{name}\"`")
                })
            })
    }

    /// The visible name that differs only in case.
    pub(super) fn namesake(&self, name: &str) -> Option<&str> {
        self.similar_name(name).filter(|similar| similar.eq_ignore_ascii_case(name))
    }

    pub(super) fn similar_name(&self, name: &str) -> Option<&str> {
        nearest(name, self.names().chain(["TRUE", "FALSE", "BOOLEAN", "STRING"]))
    }
}
