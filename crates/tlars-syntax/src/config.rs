//! The syntax tree of a model configuration (a .cfg file).

pub(crate) mod parse;

use std::sync::Arc;

use indexmap::IndexSet;

use crate::{
    Span,
    ast::{Expr, Name},
};

/// A configuration. Names of the form `I!Op` are one [`Name`], spelt without spaces.
///
/// The parser refuses a repeated INIT, NEXT and the like; how the entries fit each other
/// (SPECIFICATION beside INIT, say) and the specification is for its caller to check.
#[derive(Debug, Default)]
pub struct Config {
    pub constants: Vec<Constant>,
    pub init: Option<Name>,
    pub next: Option<Name>,
    pub specification: Option<Name>,
    pub view: Option<Name>,
    pub alias: Option<Name>,
    /// The operands of a union; empty without SYMMETRY.
    pub symmetry: Vec<Symmetry>,
    pub invariants: Vec<Name>,
    pub properties: Vec<Name>,
    pub constraints: Vec<Name>,
    pub action_constraints: Vec<Name>,
    pub postconditions: Vec<Name>,
    /// Each CHECK_DEADLOCK, with where its value stands.
    pub check_deadlock: Vec<(bool, Span)>,
    /// `_PERIODIC` and `_RL_REWARD`, each with what follows it.
    pub unsupported: Vec<(String, Name)>,
    /// `_POSSIBLE`.
    pub possible: Vec<Name>,
    /// The distinct model values, strings and field names of all values, in textual order.
    pub words: IndexSet<Arc<str>>,
}

/// One entry under CONSTANT.
#[derive(Debug)]
pub struct Constant {
    pub name: Name,
    /// The point defined by `Op(1, 2) = v`; otherwise empty.
    pub arguments: Vec<Expr>,
    /// The module of `F <-[Mod] D` or `F = [Mod] v`.
    pub module: Option<Name>,
    pub binding: Binding,
    pub span: Span,
}

#[derive(Debug)]
pub enum Binding {
    /// `= value`, which is made of literals, model values and `..`. As in TLC, the escapes of a
    /// string are not decoded.
    Value(Expr),
    /// `<- Definition`.
    Replacement(Name),
}

#[derive(Debug)]
pub enum Symmetry {
    /// A definition whose value is a set of permutations.
    Definition(Name),
    /// `Permutations(RM)`, of a constant or a definition.
    PermutationsOf(Name),
    /// `Permutations({a, b})`.
    PermutationsOfValue(Expr),
}

/// The keyword that `word` may be a misspelling of.
///
/// Inside a list, such a slip reads as one more name and shows only when that is looked up.
pub fn nearest_keyword(word: &str) -> Option<&'static str> {
    const KEYWORDS: &[&str] = &[
        "CONSTANT",
        "CONSTANTS",
        "INIT",
        "NEXT",
        "SPECIFICATION",
        "INVARIANT",
        "INVARIANTS",
        "PROPERTY",
        "PROPERTIES",
        "CONSTRAINT",
        "CONSTRAINTS",
        "ACTION_CONSTRAINT",
        "ACTION_CONSTRAINTS",
        "SYMMETRY",
        "VIEW",
        "ALIAS",
        "POSTCONDITION",
        "POSTCONDITIONS",
        "CHECK_DEADLOCK",
    ];
    match word {
        "SPEC" => Some("SPECIFICATION"),
        "DEADLOCK" => Some("CHECK_DEADLOCK"),
        _ => crate::nearest(word, KEYWORDS.iter().copied()),
    }
}
