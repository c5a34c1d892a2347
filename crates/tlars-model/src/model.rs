//! A specification together with what its configuration says about it.

use indexmap::IndexMap;
pub use tlars_pluscal::Process;
use tlars_syntax::Span;

use crate::{DefinitionId, Expr, Operator, Spec, VariableId};

#[derive(Debug, Clone)]
pub struct Model {
    pub spec: Spec,
    /// The root module's variables, in declaration order.
    pub variables: Vec<VariableId>,
    /// What the configuration puts in place of constants and definitions. Every constant of
    /// the root module is here, unless the model is partial. A replacement may close a recursion,
    /// but an operator that replaces another is not replaced by an operator in turn.
    pub replacements: IndexMap<Operator, Replacement>,
    /// The assumptions that TLC checks, in its order.
    pub assumptions: Vec<Formula>,
    pub behavior: Behavior,
    pub invariants: Vec<Formula>,
    pub properties: Vec<Formula>,
    pub constraints: Vec<Formula>,
    pub action_constraints: Vec<Formula>,
    pub postconditions: Vec<Formula>,
    /// Predicates of a state or a step, each of which must be true of some reachable one.
    pub possibilities: Vec<Formula>,
    pub view: Option<Formula>,
    pub alias: Option<Formula>,
    pub symmetry: Option<Formula>,
    pub check_deadlock: bool,
    /// Whether an algorithm was translated in memory, with other steps for `call P(); return`
    /// than the reference translator gives it.
    pub corrects_tail_calls: bool,
    /// The user's definitions that have the module and the name of a native operator, but a text
    /// of their own.
    pub namesakes_of_natives: Vec<DefinitionId>,
    /// The PlusCal algorithm that the root module's `Next` is the translation of.
    pub algorithm: Option<Algorithm>,
}

#[derive(Debug, Clone)]
pub struct Algorithm {
    /// The keyword that opens it.
    pub span: Span,
    pub processes: Vec<Process>,
    /// The text that stands for it.
    pub(crate) translation: Span,
}

impl Model {
    /// The operator that the configuration puts in place of this one, or else itself.
    pub fn replaced(&self, operator: Operator) -> Operator {
        match self.replacements.get(&operator) {
            Some(&Replacement::Operator(other)) => other,
            _ => operator,
        }
    }

    /// Every formula that a run may evaluate.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let lists = [
            &self.assumptions,
            &self.invariants,
            &self.properties,
            &self.constraints,
            &self.action_constraints,
            &self.postconditions,
            &self.possibilities,
        ];
        let singles = [&self.view, &self.alias, &self.symmetry];
        self.behavior
            .formulas()
            .chain(lists.into_iter().flatten())
            .chain(singles.into_iter().flatten())
    }
}

pub(crate) type Replacements = IndexMap<Operator, Replacement>;

#[derive(Debug, Clone)]
pub enum Replacement {
    /// `C = value`.
    Value(Expr),
    /// `C <- D`. `D` is of the root module, so no instance's substitutions apply within it.
    Operator(Operator),
    /// `Op(1, 2) = value`, once for each point.
    Points(Vec<(Vec<Expr>, Expr)>),
}

#[derive(Debug, Clone)]
pub enum Behavior {
    /// Only the assumptions are checked.
    None,
    InitNext {
        init: Formula,
        next: Formula,
    },
    Specification(Formula),
}

impl Behavior {
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let formulas = match self {
            Self::None => vec![],
            Self::InitNext { init, next } => vec![init, next],
            Self::Specification(formula) => vec![formula],
        };
        formulas.into_iter()
    }
}

/// An expression without free locals, and the name to report it by.
#[derive(Debug, Clone)]
pub struct Formula {
    pub name: Box<str>,
    pub expr: Expr,
}
