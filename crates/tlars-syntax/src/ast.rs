//! The syntax tree of TLA+.
//!
//! Every application, whether written `F(a, b)`, `a + b`, `~a` or `a'`, is one
//! [`ExprKind::Apply`], because users may define or replace most symbols like any other name.
//! Forms such as `[S -> T]` and `WF_v(A)` apply the name of their [`Primitive`].
//!
//! Runs of `/\`, `\/` and `\X` are flat. Other runs (`1 + 1 + ...`, `ELSE IF ... ELSE IF ...`)
//! nest as deeply as they are long, so a pass that recurses over expressions must wrap its
//! recursion in [`with_stack`](crate::with_stack).

mod children;

use std::{fmt, sync::Arc};

pub use self::children::domains;
use crate::{Level, Primitive, Span, with_stack};

/// An identifier, or an operator symbol in its canonical spelling.
///
/// The symbols with several spellings (Unicode included) are canonically
/// `~ -. [] <> /\ \/ <=> /= <= >= \cap \cup \X \o \oplus \ominus \odot \oslash \otimes`,
/// where `-.` is the prefix minus. `ℕ`, `ℤ` and `ℝ` become `Nat`, `Int` and `Real`.
/// The other operators of the language itself are `= => \in \notin \subseteq \ ' ~> -+-> \cdot`,
/// `SUBSET UNION DOMAIN ENABLED UNCHANGED`, `BOOLEAN` and `STRING`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

impl Name {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn primitive(&self) -> Option<Primitive> {
        Primitive::named(&self.text)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    pub extends: Vec<Name>,
    pub units: Vec<Unit>,
    /// The distinct tokens but for strings, in order of first occurrence, proofs included. They and
    /// the `strings` fix TLC's order of values. The outermost module lists those of a nested one.
    pub words: Vec<Arc<str>>,
    pub strings: Vec<Arc<str>>,
}

impl Module {
    pub fn exported_definitions(&self) -> impl Iterator<Item = &Definition> {
        let is_exported = |unit: &&Unit| matches!(unit, Unit::Definition(Visibility::Exported, _));
        self.units.iter().filter(is_exported).filter_map(Unit::definition)
    }
}

/// A top-level item. `USE`, `HIDE` and separator lines leave no unit.
#[derive(Debug)]
pub enum Unit {
    Constants(Vec<Declaration>),
    Variables(Vec<Name>),
    Recursive(Vec<Declaration>),
    Definition(Visibility, Definition),
    Instance(Visibility, Instance),
    Fact(Fact),
    Module(Module),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Exported,
    Local,
}

/// A name with its number of arguments: `x`, `F(_, _)`, `_ + _` or `-. _`.
#[derive(Debug, Clone)]
pub struct Declaration {
    pub name: Name,
    pub arity: usize,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Declaration>,
    pub kind: DefinitionKind,
}

impl Definition {
    /// From its name to its end.
    pub fn span(&self) -> Span {
        self.name.span.to(match &self.kind {
            DefinitionKind::Operator(body) | DefinitionKind::Function(body) => body.span,
            DefinitionKind::Instance(instance) => {
                instance.substitutions.last().map_or(instance.module.span, |it| it.1.span)
            }
        })
    }
}

#[derive(Debug)]
pub enum DefinitionKind {
    /// `F(a, G(_)) == body`, and also `a + b == body`, `-. a == body` and `a^+ == body`.
    Operator(Expr),
    /// `f[x \in S] == body`, as `[x \in S |-> body]`.
    Function(Expr),
    /// `I(a) == INSTANCE M WITH ...`.
    Instance(Instance),
}

/// `INSTANCE M WITH a <- e`.
#[derive(Debug)]
pub struct Instance {
    pub module: Name,
    pub substitutions: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Fact {
    pub kind: FactKind,
    pub name: Option<Name>,
    pub body: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum FactKind {
    /// The only kind that TLC checks.
    Assumption,
    Axiom,
    /// `THEOREM`, `LEMMA`, `PROPOSITION` or `COROLLARY`, without its proof.
    Theorem,
}

#[derive(Debug)]
pub enum Hypothesis {
    Formula(Expr),
    /// `NEW x \in S`, `NEW VARIABLE v` or `ACTION A(_)`, with its set if it has one.
    New(Level, Declaration, Option<Expr>),
}

/// An expression. Parentheses leave no node: they widen the span of what they enclose.
#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// The name that it is, without arguments.
    pub fn plain_name(&self) -> Option<&Name> {
        let ExprKind::Apply { name, arguments } = &self.kind else { return None };
        arguments.is_empty().then_some(name)
    }

    /// The `e` of `e'`.
    pub fn primed(&self) -> Option<&Self> {
        self.operands_of(Primitive::Prime)?.first()
    }

    pub fn operands_of(&self, primitive: Primitive) -> Option<&[Self]> {
        let ExprKind::Apply { name, arguments } = &self.kind else { return None };
        (name.as_str() == primitive.name()).then_some(arguments)
    }

    pub fn unlabelled(mut self: &Self) -> &Self {
        while let ExprKind::Label { body, .. } = &self.kind {
            self = body;
        }
        self
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, ExprKind::At);
        with_stack(|| drop(kind));
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Boolean(bool),
    Integer(i64),
    /// A numeral that is legal TLA+ but no `i64`: a decimal fraction, or too large. As written.
    OtherNumber(Arc<str>),
    /// With its escapes decoded.
    String(Arc<str>),
    /// Written only in a configuration.
    ModelValue(Arc<str>),
    /// A name or symbol with its arguments or operands, if any. A symbol passed as an operator,
    /// as in `Fold(+, 0, s)`, has none.
    Apply {
        name: Name,
        arguments: Vec<Expr>,
    },
    /// `I(a)!Op(b)` or `Op!lab!2`: two selectors or more, the first a [`SelectorKind::Name`].
    /// (A proof step such as `<1>2` is a name too, and is defined nowhere outside a proof.)
    Path(Vec<Selector>),
    /// A bulleted list of one item or more, or an infix run of two or more.
    Junction {
        kind: Junction,
        bulleted: bool,
        items: Vec<Expr>,
    },
    /// `A \X B \X C`.
    Product(Vec<Expr>),
    /// A `CHOOSE` and a filter have exactly one bound, with one pattern.
    Bind {
        binder: Binder,
        bounds: Vec<Bound>,
        body: Box<Expr>,
    },
    If(Box<[Expr; 3]>),
    /// Arms are (guard, value).
    Case {
        arms: Vec<(Expr, Expr)>,
        other: Option<Box<Expr>>,
    },
    /// The units are [`Unit::Definition`] and [`Unit::Recursive`] only.
    Let {
        units: Vec<Unit>,
        body: Box<Expr>,
    },
    Lambda {
        parameters: Vec<Name>,
        body: Box<Expr>,
    },
    /// `lab(a, b) :: body`.
    Label {
        name: Name,
        parameters: Vec<Name>,
        body: Box<Expr>,
    },
    /// `{a, b}`.
    Set(Vec<Expr>),
    /// `<<a, b>>`.
    Tuple(Vec<Expr>),
    /// `[a |-> 1]`.
    Record(Vec<(Name, Expr)>),
    /// `[a : S]`.
    RecordSet(Vec<(Name, Expr)>),
    /// `f[a]`. `f[a, b]` has a tuple without brackets as its index, and `r.field` a string.
    Access {
        base: Box<Expr>,
        index: Box<Expr>,
    },
    /// `[base EXCEPT ![a].b = e]`.
    Except {
        base: Box<Expr>,
        updates: Vec<Update>,
    },
    /// `@`.
    At,
    /// Only as a theorem or a hypothesis, where it may have a label.
    AssumeProve {
        hypotheses: Vec<Hypothesis>,
        goal: Box<Expr>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Junction {
    And,
    Or,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Binder {
    ForAll,
    Exists,
    Choose,
    /// `{x \in S : body}`.
    Filter,
    /// `{body : x \in S}`.
    Map,
    /// `[x \in S |-> body]`.
    Function,
    TemporalForAll,
    TemporalExists,
}

/// `x, y \in S` or `<<x, y>> \in S`. Only quantifiers and `CHOOSE` may lack the domain.
#[derive(Debug)]
pub struct Bound {
    pub patterns: Vec<Pattern>,
    pub domain: Option<Expr>,
}

/// The names that `bounds` introduce, in order.
pub fn bound_names(bounds: &[Bound]) -> impl Iterator<Item = &Name> {
    bounds.iter().flat_map(|bound| &bound.patterns).flat_map(Pattern::names)
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Pattern<N = Name> {
    Name(N),
    Tuple(Vec<N>),
}

impl<N> Pattern<N> {
    pub fn names(&self) -> &[N] {
        match self {
            Self::Name(name) => std::slice::from_ref(name),
            Self::Tuple(names) => names,
        }
    }

    pub fn map<M>(&self, mut new: impl FnMut(&N) -> M) -> Pattern<M> {
        match self {
            Self::Name(name) => Pattern::Name(new(name)),
            Self::Tuple(names) => Pattern::Tuple(names.iter().map(new).collect()),
        }
    }
}

/// `![a].b = value`.
#[derive(Debug)]
pub struct Update {
    pub path: Vec<Expr>,
    pub value: Expr,
    pub span: Span,
}

/// One part of a name with `!` in it.
#[derive(Debug)]
pub struct Selector {
    pub kind: SelectorKind,
    pub span: Span,
}

/// It is printed without its arguments.
#[derive(Debug, strum::Display)]
pub enum SelectorKind {
    /// An instance, a definition or a label.
    #[strum(to_string = "{name}")]
    Name { name: Name, arguments: Vec<Expr> },
    /// Counted from 1.
    #[strum(to_string = "{0}")]
    Operand(usize),
    #[strum(to_string = "<<")]
    Left,
    #[strum(to_string = ">>")]
    Right,
    /// `!(a, b)`: the body of a binder, with values for its variables.
    #[strum(to_string = "@")]
    Bind(Vec<Expr>),
    /// The body of a binder, as an operator.
    #[strum(to_string = "@")]
    At,
    #[strum(to_string = ":")]
    Colon,
}
