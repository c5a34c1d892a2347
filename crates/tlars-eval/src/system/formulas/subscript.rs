//! A `[][Next]_v` whose `v` lacks a variable.
//!
//! The specification then lets that variable change in any way while `v` stays, and the search
//! takes no such step. That matters unless the variable feeds nothing but itself.

use tlars_syntax::{Diagnostic, Doubt};

use super::Behavior;
use crate::compile::Compiler;
use crate::ir::{Term, relevant_beside};

impl Behavior {
    /// `checked` are all other formulas that the search evaluates past the initial states.
    pub(in crate::system) fn doubt_about_subscript(
        &self,
        compiler: &Compiler,
        checked: impl Iterator<Item = Term>,
    ) -> Option<Diagnostic> {
        let (graph, subscript) = (&compiler.graph, self.subscript?);
        let lacking = relevant_beside(graph, subscript, self.next.1, &Vec::from_iter(checked));
        if lacking.is_empty() {
            return None;
        }
        let names = lacking.iter().map(|it| &*compiler.tables.variable_names[it.column]);
        let list = names.collect::<Vec<_>>().join(", ");
        let message = format!("the subscript of the next-state action lacks {list}");
        let span = graph.node(subscript).span.unwrap_or(self.next.0.span);
        Some(Diagnostic::doubt(Doubt::Subscript, message).at(span).help(format!(
            "the specification allows any step that leaves the subscript unchanged, and those are \
             not explored: add all of {list} to it"
        )))
    }
}
