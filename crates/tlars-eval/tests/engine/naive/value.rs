//! Values as trees, in TLC's order.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use itertools::Itertools;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    Set(BTreeSet<Value>),
    /// Sequences are functions too.
    Function(BTreeMap<Value, Value>),
    /// The fields `p` and `q`.
    Record(Box<[Value; 2]>),
}

impl Value {
    pub(super) fn sequence(items: impl IntoIterator<Item = Self>) -> Self {
        Self::Function((1..).map(Self::Int).zip(items).collect())
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a.cmp(b),
            (Self::Int(a), Self::Int(b)) => a.cmp(b),
            (Self::Set(a), Self::Set(b)) => a.len().cmp(&b.len()).then_with(|| a.cmp(b)),
            (Self::Function(a), Self::Function(b)) => (a.len().cmp(&b.len()))
                .then_with(|| a.keys().cmp(b.keys()))
                .then_with(|| a.values().cmp(b.values())),
            (Self::Record(a), Self::Record(b)) => a.cmp(b),
            _ => panic!("only values of one type are sorted: {self} and {other}"),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Written backwards and without tuples, unlike anything that computes the value.
impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(truth) => out.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Int(number) => write!(out, "({number})"),
            Self::Set(members) => write!(out, "{{{}}}", members.iter().rev().format(", ")),
            Self::Function(points) if points.is_empty() => out.write_str("<<>>"),
            Self::Function(points) => {
                let points = points.iter().rev().map(|(key, value)| format!("{key} :> {value}"));
                write!(out, "({})", points.format(" @@ "))
            }
            Self::Record(fields) => {
                write!(out, r#"("q" :> {} @@ "p" :> {})"#, fields[1], fields[0])
            }
        }
    }
}
