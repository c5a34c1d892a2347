//! What tells states apart: the state itself, its view, or either up to symmetry.

use std::sync::Arc;

use tlars_check::Code;
use tlars_operators::{Brief, Error, Result};
use tlars_value::{Canonicalizer, Codes, Form, Group, Value, View};

use super::Program;
use super::columns::{Columns, RecentCodes};
use super::lookup::{Answer, Lookup, LookupWorker, Lookups};
use super::proof::MergeChecker;
use crate::compile::Compiler;
use crate::ir::Term;
use crate::runtime::Machine;

/// The part of the memory for caches that those of the symmetry may take.
const SYMMETRY_SHARE: usize = 8;

pub(super) struct Keys {
    parts: Vec<KeyPart>,
    pub(super) has_view: bool,
    /// Whether one state can have several keys, as when the view holds the level.
    pub(super) has_more_than_state: bool,
    pub(super) group: Option<Arc<Group>>,
}

struct KeyPart {
    column: usize,
    /// Absent if the part is the variable of that column.
    lookup: Option<Lookup>,
}

impl Keys {
    pub(super) fn new(
        compiler: &mut Compiler,
        lookups: &mut Lookups,
        view: Option<Term>,
        group: Option<Arc<Group>>,
    ) -> Self {
        let width = compiler.graph.layout.state_variables as usize;
        let (mut parts, mut columns) = (Vec::new(), width..);
        for part in view.map(|view| compiler.graph.components(view)).unwrap_or_default() {
            let variable = compiler.graph.as_read(part).map(|variable| variable.0 as usize);
            let column = variable.or_else(|| columns.next()).expect("the range has no end");
            let lookup =
                variable.is_none().then(|| lookups.add(compiler, part, Answer::Column(column)));
            parts.push(KeyPart { column, lookup });
        }
        if view.is_none() {
            parts.extend((0..width).map(|column| KeyPart { column, lookup: None }));
        }
        let has_more_than_state =
            view.is_some_and(|view| !compiler.graph.facts(view).effects.is_repeatable());
        Self { parts, has_view: view.is_some(), has_more_than_state, group }
    }

    /// Absent if a state is its own key.
    pub(super) fn width(&self) -> Option<usize> {
        (self.has_view || self.group.is_some()).then_some(self.parts.len())
    }

    /// The column from which each part of a key takes its codes.
    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().map(|part| part.column)
    }

    /// The columns needed beyond those of the variables.
    pub(super) fn extra_columns(&self) -> usize {
        self.parts.iter().filter(|part| part.lookup.is_some()).count()
    }
}

/// One worker's means to compute keys.
pub(super) struct KeyMaker<'a> {
    parts: &'a [KeyPart],
    canonicalizer: Option<Canonicalizer>,
    view: Option<Vec<Code>>,
    merges: Option<MergeChecker<'a>>,
}

impl<'a> KeyMaker<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let (keys, settings) = (&program.keys, program.settings());
        let (parts, group) = (&keys.parts[..], keys.group.as_ref());
        let mut canonicalizer = group.map(|group| Canonicalizer::new(group, parts.len()));
        if let Some(canonicalizer) = &mut canonicalizer {
            canonicalizer
                .limit_caches(settings.cache_bytes / SYMMETRY_SHARE / settings.workers.max(1));
        }
        let view = keys.has_view.then(|| vec![0; parts.len()]);
        Self { parts, canonicalizer, view, merges: MergeChecker::new(program) }
    }

    pub(super) fn bytes(&self) -> usize {
        self.canonicalizer.as_ref().map_or(0, Canonicalizer::bytes)
            + self.merges.as_ref().map_or(0, MergeChecker::bytes)
    }

    #[inline]
    pub(super) fn key<'s>(
        &'s mut self,
        evaluator: &mut LookupWorker,
        state: &'s [Code],
    ) -> Result<&'s [Code]> {
        if let Some(view) = &mut self.view {
            for (code, part) in view.iter_mut().zip(self.parts) {
                *code = match part.lookup {
                    Some(lookup) => evaluator.get(lookup, state)?,
                    None => state[part.column],
                };
            }
        }
        let view = self.view.as_deref().unwrap_or(state);
        let LookupWorker { machine, columns, recent, .. } = evaluator;
        let mut codes = KeyCodes { parts: self.parts, columns, recent };
        let key = match &mut self.canonicalizer {
            Some(canonicalizer) => canonicalizer.canonicalize(&mut machine.heap, &mut codes, view),
            None => view,
        };
        if let Some(merges) = &mut self.merges {
            merges.check(&mut machine.heap, state, view, key);
        }
        Ok(key)
    }
}

struct KeyCodes<'a> {
    parts: &'a [KeyPart],
    columns: &'a Columns,
    recent: &'a mut RecentCodes,
}

impl Codes for KeyCodes<'_> {
    fn value(&self, part: usize, code: Code) -> Value {
        self.columns.value(self.parts[part].column, code)
    }

    fn code(&mut self, part: usize, value: Value) -> Code {
        self.columns.code(self.parts[part].column, value, self.recent)
    }
}

/// The group that the value of a `SYMMETRY` generates. `Permutations(S)` is never enumerated.
pub(super) fn group(machine: &mut Machine, permutations: Value) -> Result<Group> {
    let (mut full, mut listed, mut pending) = (Vec::new(), Vec::new(), vec![permutations]);
    while let Some(set) = pending.pop() {
        match set.view() {
            View::Lazy(Form::Union, parts) => pending.extend(parts),
            View::Lazy(Form::Permutations, parts) => full.push(machine.set(parts[0])?.to_vec()),
            _ => {
                for &permutation in machine.set(set)?.elements() {
                    let permutation = machine.function(permutation).map_err(|_| {
                        Error::new(format!(
                            "a symmetry is a set of permutations, and {} is not one",
                            Brief(permutation)
                        ))
                        .help("write `Permutations(S)` for a set S of model values")
                    })?;
                    listed.push(permutation.points().collect());
                }
            }
        }
    }
    Group::new(full, listed).map_err(|error| Error::new(error.to_string()))
}
