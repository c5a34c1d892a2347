//! Expressions in which every name has been replaced by what it stands for.

use tlars_syntax::{Span, with_stack};

use crate::{Binder, ConstantId, DefinitionId, InstanceId, LocalId, Primitive, Symbol, VariableId};

/// An expression. `LET` leaves no trace: its definitions are ordinary
/// [`Definition`](crate::Definition)s that may mention the locals around them.
///
/// A chain such as `1 + 1 + ...` nests as deeply as it is long, so recursion over expressions
/// must go through [`with_stack`].
#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// An operator of no arguments.
    pub fn name(operator: Operator, span: Span) -> Self {
        Self { kind: ExprKind::Apply(operator, Vec::new()), span }
    }

    /// The operator that it applies or passes on.
    pub fn operator(&self) -> Option<Operator> {
        match self.kind {
            ExprKind::Apply(operator, _) | ExprKind::Operator(operator) => Some(operator),
            _ => None,
        }
    }

    /// The expression itself, and its subexpressions at any depth.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            expr.for_each_child(|child| pending.push(child));
            Some(expr)
        })
    }

    /// Visits the direct subexpressions. These include neither the bodies of the definitions that
    /// it mentions nor the substitutions of an instance.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            ExprKind::Bool(_)
            | ExprKind::Int(_)
            | ExprKind::UnsupportedNumber
            | ExprKind::String(_)
            | ExprKind::ModelValue(_)
            | ExprKind::Operator(_) => {}
            ExprKind::Apply(_, items)
            | ExprKind::And(items)
            | ExprKind::Or(items)
            | ExprKind::Set(items)
            | ExprKind::Tuple(items)
            | ExprKind::Product(items) => items.iter().for_each(visit),
            ExprKind::Instantiated(_, body) => visit(body),
            ExprKind::If(parts) => parts.iter().for_each(visit),
            ExprKind::Case { arms, other } => {
                let arms = arms.iter().flat_map(|(guard, value)| [guard, value]);
                arms.chain(other.as_deref()).for_each(visit);
            }
            ExprKind::Bind { bounds, body, .. } => {
                bounds.iter().filter_map(|it| it.set.as_ref()).chain([&**body]).for_each(visit);
            }
            ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
                fields.iter().for_each(|(_, value)| visit(value));
            }
            ExprKind::Index { function, index } => [&**function, index].into_iter().for_each(visit),
            ExprKind::Except { function, clauses } => {
                visit(function);
                clauses.iter().flat_map(|it| it.path.iter().chain([&it.value])).for_each(visit);
            }
        }
    }
}

impl Clone for Expr {
    fn clone(&self) -> Self {
        Self { kind: with_stack(|| self.kind.clone()), span: self.span }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, ExprKind::UnsupportedNumber);
        with_stack(|| drop(kind));
    }
}

#[derive(Debug, Clone)]
pub enum ExprKind {
    Bool(bool),
    Int(i64),
    /// A decimal, or an integer past 64 bits: an error only if it is evaluated.
    UnsupportedNumber,
    String(Symbol),
    /// Written only in a configuration.
    ModelValue(Symbol),
    /// A name, with arguments if it takes any.
    Apply(Operator, Vec<Expr>),
    /// An operator passed as an argument. A `LAMBDA` is a nameless definition.
    Operator(Operator),
    /// An expression of an instantiated module, under that instance's substitutions.
    Instantiated(InstanceId, Box<Expr>),
    /// A bulleted list, or a run of infix `/\` without parentheses.
    And(Vec<Expr>),
    Or(Vec<Expr>),
    If(Box<[Expr; 3]>),
    Case {
        arms: Vec<(Expr, Expr)>,
        other: Option<Box<Expr>>,
    },
    /// `x, y \in S` is two bounds with the same set. No set sees the other bounds' names.
    Bind {
        binder: Binder,
        bounds: Vec<Bound>,
        body: Box<Expr>,
    },
    Set(Vec<Expr>),
    Tuple(Vec<Expr>),
    /// `A \X B \X C`.
    Product(Vec<Expr>),
    /// Fields in the order written.
    Record(Vec<(Symbol, Expr)>),
    RecordSet(Vec<(Symbol, Expr)>),
    /// `f[x]`. `f[x, y]` has a tuple as its index, and `r.field` a string.
    Index {
        function: Box<Expr>,
        index: Box<Expr>,
    },
    Except {
        function: Box<Expr>,
        clauses: Vec<ExceptClause>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    Definition(DefinitionId),
    Constant(ConstantId),
    Variable(VariableId),
    Local(LocalId),
    Primitive(Primitive),
}

#[derive(Debug, Clone)]
pub struct Bound {
    pub pattern: Pattern,
    /// Absent in `\A x : P` and `CHOOSE x : P`.
    pub set: Option<Expr>,
}

pub type Pattern = tlars_syntax::ast::Pattern<LocalId>;

/// `![a].b = value`.
#[derive(Debug, Clone)]
pub struct ExceptClause {
    pub path: Vec<Expr>,
    /// The local that `@` stands for in `value`.
    pub old_value: LocalId,
    pub value: Expr,
}
