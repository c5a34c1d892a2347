//! Expressions, and their text.

use std::fmt::{self, Display};

use itertools::Itertools;

/// No two declarations in a generated text share a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Name(pub(crate) usize);

#[derive(Debug, Clone)]
pub(crate) enum Expr {
    Bool(bool),
    Int(i64),
    /// A variable, by its place in the state.
    Variable(usize),
    /// A bound name, a parameter, or a definition with its arguments.
    Call(Name, Vec<Expr>),
    /// A recursive function at one point.
    Point(Name, Box<Expr>),
    Prefix(&'static str, Box<Expr>),
    Infix(&'static str, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    /// The guarded arms, and `OTHER`.
    Case(Vec<[Expr; 2]>, Box<Expr>),
    Set(Vec<Expr>),
    Tuple(Vec<Expr>),
    Record(Box<[Expr; 2]>),
    RecordSet(Box<[Expr; 2]>),
    Field(Box<Expr>, usize),
    Index(Box<[Expr; 2]>),
    /// The function, the point and the new value, in which the name stands for `@`.
    Except(Name, Box<[Expr; 3]>),
    /// The set and the body.
    Bind(Binder, Name, Box<[Expr; 2]>),
    Let(Box<Definition>, Box<Expr>),
    Prime(Box<Expr>),
    Unchanged(Vec<usize>),
    Enabled(Box<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binder {
    ForAll,
    Exists,
    Choose,
    Filter,
    Map,
    Function,
}

#[derive(Debug, Clone)]
pub(crate) struct Definition {
    pub(crate) name: Name,
    pub(crate) style: Style,
    pub(crate) parameters: Vec<Name>,
    pub(crate) body: Expr,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Recursive,
    /// A recursive function on `Nat`.
    Function,
}

impl Expr {
    pub(crate) fn infix(self, operator: &'static str, right: Self) -> Self {
        Self::Infix(operator, Box::new([self, right]))
    }

    pub(crate) fn prefixed(self, operator: &'static str) -> Self {
        Self::Prefix(operator, Box::new(self))
    }

    pub(crate) fn primed(self) -> Self {
        Self::Prime(Box::new(self))
    }

    pub(crate) fn modulo(self, divisor: i64) -> Self {
        self.infix("%", Self::Int(divisor))
    }

    pub(crate) fn range(low: i64, high: i64) -> Self {
        Self::Int(low).infix("..", Self::Int(high))
    }
}

impl Name {
    pub(crate) fn read(self) -> Expr {
        Expr::Call(self, Vec::new())
    }
}

impl Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "n{}", self.0)
    }
}

impl Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |items: &[Expr]| items.iter().join(", ");
        match self {
            Self::Bool(truth) => out.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Int(number) => write!(out, "{number}"),
            Self::Variable(index) => write!(out, "v{index}"),
            Self::Call(name, arguments) if arguments.is_empty() => write!(out, "{name}"),
            Self::Call(name, arguments) => write!(out, "{name}({})", list(arguments)),
            Self::Point(name, argument) => write!(out, "{name}[{argument}]"),
            Self::Prefix(operator, operand) => write!(out, "({operator}({operand}))"),
            Self::Infix(operator, parts) => write!(out, "({} {operator} {})", parts[0], parts[1]),
            Self::If(parts) => write!(out, "(IF {} THEN {} ELSE {})", parts[0], parts[1], parts[2]),
            Self::Case(arms, other) => {
                let arms = arms.iter().map(|[guard, arm]| format!("{guard} -> {arm}"));
                write!(out, "(CASE {} [] OTHER -> {other})", arms.format(" [] "))
            }
            Self::Set(items) => write!(out, "{{{}}}", list(items)),
            Self::Tuple(items) => write!(out, "<<{}>>", list(items)),
            Self::Record(parts) => write!(out, "[p |-> {}, q |-> {}]", parts[0], parts[1]),
            Self::RecordSet(parts) => write!(out, "[p : {}, q : {}]", parts[0], parts[1]),
            Self::Field(record, field) => write!(out, "({record}).{}", ["p", "q"][*field]),
            Self::Index(parts) => write!(out, "{}[{}]", parts[0], parts[1]),
            Self::Except(old, parts) => {
                let [function, key, value] = &**parts;
                write!(out, "[{function} EXCEPT ![{key}] = LET {old} == @ IN {value}]")
            }
            Self::Bind(binder, name, parts) => {
                let [set, body] = &**parts;
                match binder {
                    Binder::ForAll => write!(out, r"(\A {name} \in {set} : {body})"),
                    Binder::Exists => write!(out, r"(\E {name} \in {set} : {body})"),
                    Binder::Choose => write!(out, r"(CHOOSE {name} \in {set} : {body})"),
                    Binder::Filter => write!(out, r"{{{name} \in {set} : {body}}}"),
                    Binder::Map => write!(out, r"{{{body} : {name} \in {set}}}"),
                    Binder::Function => write!(out, r"[{name} \in {set} |-> {body}]"),
                }
            }
            Self::Let(definition, body) => write!(out, "(LET {definition} IN {body})"),
            Self::Prime(inner) => write!(out, "(({inner})')"),
            Self::Unchanged(variables) => {
                let variables = variables.iter().map(|&index| Self::Variable(index));
                write!(out, "(UNCHANGED <<{}>>)", variables.format(", "))
            }
            Self::Enabled(action) => write!(out, "(ENABLED {action})"),
        }
    }
}

impl Display for Definition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, style, parameters, body } = self;
        if *style == Style::Recursive {
            write!(out, "RECURSIVE {name}({}) ", parameters.iter().map(|_| "_").format(", "))?;
        }
        match (style, &parameters[..]) {
            (Style::Function, [point]) => write!(out, r"{name}[{point} \in Nat] == {body}"),
            (_, []) => write!(out, "{name} == {body}"),
            _ => write!(out, "{name}({}) == {body}", parameters.iter().format(", ")),
        }
    }
}
