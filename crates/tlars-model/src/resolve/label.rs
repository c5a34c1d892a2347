//! The rules for `label(x) :: expression`. Labels leave no trace in a resolved expression.

use std::mem::replace;

use indexmap::IndexSet;
use tlars_syntax::{
    Diagnostic,
    ast::{self, Name},
};

use super::Resolver;
use crate::Expr;

/// What has been met since the innermost definition or label began.
#[derive(Default)]
pub(super) struct Labels {
    are_allowed: bool,
    seen: IndexSet<std::sync::Arc<str>>,
    /// The names that a label must list as its parameters.
    pub(super) bound: Vec<Name>,
}

impl Labels {
    pub(super) fn allowed() -> Self {
        Self { are_allowed: true, ..Self::default() }
    }

    /// Returns what is wrong with the label, if anything.
    fn add(&mut self, name: &Name, parameters: &[Name]) -> Option<Diagnostic> {
        let bound: Vec<&str> = self.bound.iter().map(Name::as_str).collect();
        let lists_all = parameters.len() == bound.len()
            && bound.iter().all(|&bound| parameters.iter().any(|it| it.as_str() == bound));
        let fault = if !self.are_allowed {
            Some(Diagnostic::error("a label can stand only in a definition, and outside EXCEPT"))
        } else if !self.seen.insert(name.text.clone()) {
            Some(Diagnostic::error(format!("the label `{name}` is used twice in one definition")))
        } else if !lists_all {
            let list =
                if bound.is_empty() { String::new() } else { format!("({})", bound.join(", ")) };
            let message = "a label's parameters must be exactly the names bound around it";
            Some(Diagnostic::error(message).help(format!("write `{name}{list} ::`")))
        } else {
            None
        };
        fault.map(|error| error.at(name.span))
    }
}

impl Resolver {
    pub(super) fn labelled(&mut self, name: &Name, parameters: &[Name], body: &ast::Expr) -> Expr {
        if !self.context.is_replay {
            self.errors.extend(self.context.labels.add(name, parameters));
        }
        self.with_labels(Labels::allowed(), |this| this.expression(body))
    }

    pub(super) fn with_labels<T>(
        &mut self,
        labels: Labels,
        inner: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = replace(&mut self.context.labels, labels);
        let result = inner(self);
        self.context.labels = outer;
        result
    }
}
