//! A `[][Next]_v` whose `v` lacks a variable.
//!
//! The specification then lets that variable change in any way while `v` stays, and the search
//! takes no such step. That matters unless the variable feeds nothing but itself.

use std::collections::BTreeSet;

use tlars_syntax::{Diagnostic, Doubt};

use super::Behavior;
use crate::compile::Compiler;
use crate::ir::{Relevance, Searched, relevant_beside};

impl Behavior {
    pub(in crate::system) fn doubt_about_subscript(
        &self,
        compiler: &Compiler,
        searched: impl FnOnce() -> Searched,
    ) -> Option<Diagnostic> {
        let (graph, subscript) = (&compiler.graph, self.subscript?);
        let Relevance { variables, subscripts } = relevant_beside(graph, subscript, searched);
        let in_subscripts = subscripts.iter().flat_map(|it| &it.unneeded).map(|it| it.0 as usize);
        let lacking: BTreeSet<_> =
            variables.iter().map(|it| it.column).chain(in_subscripts).collect();
        if lacking.is_empty() {
            return None;
        }
        let names = lacking.iter().map(|&column| &*compiler.tables.variable_names[column]);
        let list = names.collect::<Vec<_>>().join(", ");
        let message = format!("the subscript of the next-state action lacks {list}");
        let span = graph.span(subscript).unwrap_or(self.next.0.span);
        Some(Diagnostic::doubt(Doubt::Subscript, message).at(span).help(format!(
            "the specification allows any step that leaves the subscript unchanged, and those are \
             not explored: add all of {list} to it"
        )))
    }
}
