//! The operators that built-in modules declare as `NATIVE`, one file for each module.
//!
//! A native gets its arguments as they are, possibly lazy, and asks the context for the kind
//! that it needs. It fails without a place: the caller attaches one.

mod apalache;
mod bags;
mod bitwise;
mod combinatorics;
mod csv;
mod dyadic_rationals;
mod files;
mod finite_sets;
mod finite_sets_ext;
mod folds;
mod functions;
mod graph_viz;
mod graphs;
mod io_utils;
mod json;
mod language;
mod numbers;
mod order;
mod randomization;
mod runs;
mod sequences;
mod sequences_ext;
mod statistics;
mod support;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod tlc;
mod tlc_ext;
mod vector_clocks;

use derive_where::derive_where;
use tlars_value::Value;

pub use files::is_stream;
pub use json::Json;
pub use language::SetOperator;
pub use order::OrderUse;

use crate::{Context, Effects, Evaluator, Result};

/// A guess at the cost of a native that goes through its arguments.
const LINEAR_COST: u32 = 8;
const HIGHER_ORDER_COST: u32 = 25;

#[derive_where(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Native<E: Evaluator> {
    /// Absent for an operator of TLA+ itself.
    module: Option<&'static str>,
    name: &'static str,
    #[derive_where(skip)]
    pub implementation: Implementation<E>,
    /// Any keeps it, and all that uses it, out of caches.
    pub effects: Effects,
    pub cost: u32,
    /// The positions of value parameters that are passed as operators without parameters.
    pub unevaluated: &'static [usize],
}

type Unary<E> = fn(&mut Context<E>, Value) -> Result<Value>;
type Binary<E> = fn(&mut Context<E>, Value, Value) -> Result<Value>;
/// Takes the value arguments and the operator arguments, each in the order written.
type General<E> = fn(&mut Context<E>, &[Value], &[<E as Evaluator>::Lambda]) -> Result<Value>;
type Natives<E> = fn() -> Vec<Native<E>>;

#[derive_where(Clone, Copy)]
pub enum Implementation<E: Evaluator> {
    Unary(Unary<E>),
    Binary(Binary<E>),
    General(General<E>),
}

impl<E: Evaluator> Native<E> {
    /// The operator `name` of a built-in module.
    pub fn find(module: &str, name: &str) -> Option<Self> {
        let (module, natives) = modules().into_iter().find(|entry| entry.0 == module)?;
        let native = natives().into_iter().find(|native| native.name == name)?;
        Some(Self { module: Some(module), ..native })
    }

    /// The same operator, with only the effects that it has on this first argument.
    #[must_use]
    pub fn for_first_argument(self, first: Value) -> Self {
        if self.is_named("TLC", "TLCGet") {
            self.with_effects(tlc::effects_of_get(first))
        } else {
            self
        }
    }

    pub fn is_assert(&self) -> bool {
        self.is_named("TLC", "Assert")
    }

    pub fn is_cache(&self) -> bool {
        self.is_named("TLCExt", "TLCCache")
    }

    pub fn is_print(&self) -> bool {
        self.is_named("TLC", "PrintT")
    }

    pub fn is_concatenation(&self) -> bool {
        self.is_named("Sequences", "\\o")
    }

    /// Whether it takes only numbers, and so never asks a lazy value anything.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self.module, Some("Naturals" | "Integers"))
    }

    fn is_named(&self, module: &str, name: &str) -> bool {
        (self.module, self.name) == (Some(module), name)
    }

    pub fn is(&self, operator: SetOperator) -> bool {
        *self == operator.native()
    }

    fn new(name: &'static str, implementation: Implementation<E>, cost: u32) -> Self {
        Self {
            module: None,
            name,
            implementation,
            effects: Effects::empty(),
            cost,
            unevaluated: &[],
        }
    }

    fn unary(name: &'static str, run: Unary<E>) -> Self {
        Self::new(name, Implementation::Unary(run), LINEAR_COST)
    }

    fn binary(name: &'static str, run: Binary<E>) -> Self {
        Self::new(name, Implementation::Binary(run), LINEAR_COST)
    }

    fn general(name: &'static str, run: General<E>) -> Self {
        Self::new(name, Implementation::General(run), HIGHER_ORDER_COST)
    }

    /// For a native that takes constant time.
    fn cheap(self) -> Self {
        Self { cost: 1, ..self }
    }

    fn with_effects(self, effects: Effects) -> Self {
        Self { effects, ..self }
    }

    fn unevaluated(self, unevaluated: &'static [usize]) -> Self {
        Self { unevaluated, ..self }
    }
}

fn modules<E: Evaluator>() -> Vec<(&'static str, Natives<E>)> {
    vec![
        ("Naturals", numbers::natives),
        ("Integers", numbers::natives),
        ("Reals", numbers::natives),
        ("Sequences", sequences::natives),
        ("FiniteSets", finite_sets::natives),
        ("TLC", tlc::natives),
        ("Bags", bags::natives),
        ("BagsExt", bags::ext_natives),
        ("Randomization", randomization::natives),
        ("TLCExt", tlc_ext::natives),
        ("Json", json::natives),
        ("Folds", folds::natives),
        ("Functions", functions::natives),
        ("FiniteSetsExt", finite_sets_ext::natives),
        ("SequencesExt", sequences_ext::natives),
        ("Bitwise", bitwise::natives),
        ("Combinatorics", combinatorics::natives),
        ("DyadicRationals", dyadic_rationals::natives),
        ("Relation", graphs::relation_natives),
        ("Graphs", graphs::directed_natives),
        ("UndirectedGraphs", graphs::undirected_natives),
        ("Statistics", statistics::natives),
        ("VectorClocks", vector_clocks::natives),
        ("CSV", csv::natives),
        ("IOUtils", io_utils::natives),
        ("SVG", svg::natives),
        ("GraphViz", graph_viz::natives),
        ("Apalache", apalache::natives),
    ]
}
