//! The operators that built-in modules declare as `NATIVE`, one file for each module.
//!
//! A native gets its arguments as they are, possibly lazy, and asks the machine for the kind
//! that it needs. It fails without a place: the caller attaches one.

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
mod graphs;
mod io_utils;
mod json;
mod language;
mod numbers;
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

use std::fmt;
use std::hash::{Hash, Hasher};

use tlars_value::Value;

pub(crate) use language::*;

use crate::error::Result;
use crate::ir::Effects;
use crate::runtime::{Lambda, Machine};

/// A guess at the cost of a native that goes through its arguments.
const LINEAR_COST: u32 = 8;
const HIGHER_ORDER_COST: u32 = 25;

pub(crate) fn find(module: &str, name: &str) -> Option<&'static Native> {
    let natives = match module {
        "Naturals" | "Integers" | "Reals" => numbers::NATIVES,
        "Sequences" => sequences::NATIVES,
        "FiniteSets" => finite_sets::NATIVES,
        "TLC" => tlc::NATIVES,
        "Bags" => bags::NATIVES,
        "BagsExt" => bags::EXT_NATIVES,
        "Randomization" => randomization::NATIVES,
        "TLCExt" => tlc_ext::NATIVES,
        "Json" => json::NATIVES,
        "Folds" => folds::NATIVES,
        "Functions" => functions::NATIVES,
        "FiniteSetsExt" => finite_sets_ext::NATIVES,
        "SequencesExt" => sequences_ext::NATIVES,
        "Bitwise" => bitwise::NATIVES,
        "Combinatorics" => combinatorics::NATIVES,
        "DyadicRationals" => dyadic_rationals::NATIVES,
        "Relation" => graphs::RELATION_NATIVES,
        "Graphs" => graphs::DIRECTED_NATIVES,
        "UndirectedGraphs" => graphs::UNDIRECTED_NATIVES,
        "Statistics" => statistics::NATIVES,
        "VectorClocks" => vector_clocks::NATIVES,
        "CSV" => csv::NATIVES,
        "IOUtils" => io_utils::NATIVES,
        "SVG" => svg::NATIVES,
        _ => &[],
    };
    natives.iter().find(|native| native.name == name)
}

pub(crate) struct Native {
    name: &'static str,
    pub(crate) implementation: Implementation,
    /// Anything but `NONE` keeps it, and all that uses it, out of caches.
    pub(crate) effects: Effects,
    pub(crate) cost: u32,
    /// The positions of value parameters that are passed as operators without parameters.
    pub(crate) unevaluated: &'static [usize],
}

/// Takes the value arguments and the operator arguments, each in the order written.
type General = fn(&mut Machine, &[Value], &[Lambda]) -> Result<Value>;

#[derive(Clone, Copy)]
pub(crate) enum Implementation {
    Unary(fn(&mut Machine, Value) -> Result<Value>),
    Binary(fn(&mut Machine, Value, Value) -> Result<Value>),
    General(General),
}

impl Native {
    const fn new(name: &'static str, implementation: Implementation, cost: u32) -> Self {
        Self { name, implementation, effects: Effects::NONE, cost, unevaluated: &[] }
    }

    const fn unary(name: &'static str, run: fn(&mut Machine, Value) -> Result<Value>) -> Self {
        Self::new(name, Implementation::Unary(run), LINEAR_COST)
    }

    const fn binary(
        name: &'static str,
        run: fn(&mut Machine, Value, Value) -> Result<Value>,
    ) -> Self {
        Self::new(name, Implementation::Binary(run), LINEAR_COST)
    }

    const fn general(name: &'static str, run: General) -> Self {
        Self::new(name, Implementation::General(run), HIGHER_ORDER_COST)
    }

    /// For a native that takes constant time.
    const fn cheap(self) -> Self {
        Self { cost: 1, ..self }
    }

    const fn with_effects(self, effects: Effects) -> Self {
        Self { effects, ..self }
    }

    const fn unevaluated(self, unevaluated: &'static [usize]) -> Self {
        Self { unevaluated, ..self }
    }

    /// The variant with the fewest effects that serves a known first argument.
    pub(crate) fn for_first_argument(native: &'static Self, first: Option<Value>) -> &'static Self {
        match (native.name, first.and_then(Value::as_str)) {
            ("TLCGet", Some("level" | "duration" | "config" | "revision")) => {
                &tlc::GET_WITHOUT_SEARCH
            }
            _ => native,
        }
    }
}

/// Every native is a static, so its address is its identity.
impl PartialEq for Native {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Native {}

impl Hash for Native {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for Native {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name)
    }
}

impl Machine {
    /// The record with these fields.
    fn record(&mut self, fields: &[(&str, Value)]) -> Result<Value> {
        let points: Vec<_> =
            fields.iter().map(|&(name, value)| (self.string(name), value)).collect();
        Ok(self.heap.function(&points)?)
    }
}
