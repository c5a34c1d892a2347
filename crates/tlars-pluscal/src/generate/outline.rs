//! Cuts a body into steps, one for each label.
//!
//! Their order is the reference translator's, which is not quite that of the text: in an `if` or a
//! `while`, the labels directly in its blocks come before those nested in the blocks' unlabelled
//! beginnings. It becomes the order of `Next`, and so decides which counterexample is found.

use crate::ast::{Kind, Name, Statement};

pub(super) struct Step<'a> {
    pub label: &'a Name,
    pub first: &'a Statement,
    /// What follows in the same block, whether part of this step or not.
    pub rest: &'a [Statement],
    /// The label that control reaches at the end of the block. `None` at the end of the body.
    pub exit: Option<&'a Name>,
}

pub(super) fn steps(body: &[Statement]) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    collect(body, None, &mut steps);
    steps
}

fn collect<'a>(block: &'a [Statement], exit: Option<&'a Name>, steps: &mut Vec<Step<'a>>) {
    for (position, first) in block.iter().enumerate() {
        let rest = &block[position + 1..];
        steps.extend(label_of(first).map(|label| Step { label, first, rest, exit }));
        let inner_exit = match first.kind {
            Kind::While => label_of(first),
            _ => rest.first().and_then(label_of).or(exit),
        };
        if let Kind::Either = first.kind {
            first.blocks.iter().for_each(|branch| collect(branch, inner_exit, steps));
            continue;
        }
        let halves = first.blocks.iter().map(|inner| {
            inner.split_at(inner.iter().take_while(|one| one.label.is_none()).count())
        });
        for (_, labelled) in halves.clone() {
            collect(labelled, inner_exit, steps);
        }
        for (unlabelled, labelled) in halves {
            collect(unlabelled, labelled.first().and_then(label_of).or(inner_exit), steps);
        }
    }
}

fn label_of(statement: &Statement) -> Option<&Name> {
    statement.label.as_ref().map(|label| &label.name)
}
