//! The syntax tree of TLA+.
//!
//! Every application, whether written `F(a, b)`, `a + b`, `~a` or `a'`, is one
//! [`ExprKind::Apply`], because users may define or replace most symbols like any other name.
//!
//! Runs of `/\`, `\/` and `\X` are flat. Other runs (`1 + 1 + ...`, `ELSE IF ... ELSE IF ...`)
//! nest as deeply as they are long, so a pass that recurses over expressions must wrap its
//! recursion in [`with_stack`](crate::with_stack).

mod children;

use std::{fmt, sync::Arc};

pub use self::children::domains;
use crate::{Span, with_stack};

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
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A token that can fix the rank of a string in TLC's order of values.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Word {
    /// Any token but a string: a name, a keyword, a number or a symbol.
    Identifier(Arc<str>),
    /// The contents of a string literal.
    String(Arc<str>),
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    pub extends: Vec<Name>,
    pub units: Vec<Unit>,
    /// Each distinct word in order of first occurrence, proofs included and comments excluded.
    /// Empty in a nested module, whose words are listed by the outermost one.
    pub words: Vec<Word>,
}

/// A top-level item. `USE`, `HIDE` and separator lines leave no unit.
#[derive(Debug)]
pub enum Unit {
    Constants(Vec<Declaration>),
    Variables(Vec<Name>),
    Recursive(Vec<Declaration>),
    Definition(Visibility, Definition),
    Instance(Visibility, Instance),
    /// `ASSUME`, `ASSUMPTION` or `AXIOM`.
    Assumption(Assumption),
    /// `THEOREM`, `LEMMA`, `PROPOSITION` or `COROLLARY`, without its proof.
    Theorem(Theorem),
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
    pub kind: DefinitionKind,
}

impl Definition {
    /// From its name to its end.
    pub fn span(&self) -> Span {
        self.name.span.to(match &self.kind {
            DefinitionKind::Operator { body, .. } | DefinitionKind::Function { body, .. } => {
                body.span
            }
            DefinitionKind::Instance { instance, .. } => {
                instance.substitutions.last().map_or(instance.module.span, |it| it.1.span)
            }
        })
    }
}

#[derive(Debug)]
pub enum DefinitionKind {
    /// `F(a, G(_)) == body`, and also `a + b == body`, `-. a == body` and `a^+ == body`.
    Operator { parameters: Vec<Declaration>, body: Expr },
    /// `f[x \in S] == body`.
    Function { bounds: Vec<Bound>, body: Expr },
    /// `I(a) == INSTANCE M WITH ...`.
    Instance { parameters: Vec<Declaration>, instance: Instance },
}

/// `INSTANCE M WITH a <- e`.
#[derive(Debug)]
pub struct Instance {
    pub module: Name,
    pub substitutions: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub struct Assumption {
    pub name: Option<Name>,
    pub body: Expr,
    /// Written with `AXIOM`, which TLC does not check.
    pub is_axiom: bool,
}

#[derive(Debug)]
pub struct Theorem {
    pub name: Option<Name>,
    pub statement: Statement,
}

#[derive(Debug)]
pub enum Statement {
    Expr(Expr),
    AssumeProve(AssumeProve),
}

#[derive(Debug)]
pub struct AssumeProve {
    /// The label of a nested `lab :: ASSUME ... PROVE ...`.
    pub label: Option<Name>,
    pub hypotheses: Vec<Hypothesis>,
    pub goal: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub enum Hypothesis {
    Statement(Statement),
    /// `NEW x \in S`, `NEW VARIABLE v`, `ACTION A(_)`.
    New {
        kind: NewKind,
        declaration: Declaration,
        domain: Option<Expr>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NewKind {
    Constant,
    Variable,
    State,
    Action,
    Temporal,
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
        let ExprKind::Apply { name, arguments } = &self.kind else { return None };
        arguments.first().filter(|_| name.as_str() == "'")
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
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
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
    /// `[domain -> range]`.
    FunctionSet {
        domain: Box<Expr>,
        range: Box<Expr>,
    },
    /// `[a |-> 1]`.
    Record(Vec<(Name, Expr)>),
    /// `[a : S]`.
    RecordSet(Vec<(Name, Expr)>),
    /// `f[a, b]` or `r.field`.
    Access {
        base: Box<Expr>,
        key: Key,
    },
    /// `[base EXCEPT ![a].b = e]`.
    Except {
        base: Box<Expr>,
        updates: Vec<Update>,
    },
    /// `@`.
    At,
    /// `[A]_v`, `<<A>>_v`, `WF_v(A)` or `SF_v(A)`.
    Subscripted {
        kind: Subscripted,
        action: Box<Expr>,
        subscript: Box<Expr>,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subscripted {
    /// `[A]_v`.
    OrUnchanged,
    /// `<<A>>_v`.
    AndChanged,
    WeakFairness,
    StrongFairness,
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

#[derive(Debug)]
pub enum Key {
    /// `[a]`, or `[a, b]`, which stands for `[<<a, b>>]`.
    Index(Vec<Expr>),
    Field(Name),
}

/// `![a].b = value`.
#[derive(Debug)]
pub struct Update {
    pub path: Vec<Key>,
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
