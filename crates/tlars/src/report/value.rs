//! Values that outlive the program that computed them.

use std::fmt::{self, Display, Formatter};

use tlars_value::View;

/// What is nested more deeply becomes text, so that all who take a value apart can recurse.
const MAX_DEPTH: usize = 1_000;

/// It displays on one line, in TLC's notation.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Int(i64),
    String(Box<str>),
    /// A model value.
    Model(Box<str>),
    Set(Vec<Value>),
    /// A function whose domain is `1..n`, the empty one included.
    Sequence(Vec<Value>),
    /// A function whose domain is a set of strings.
    Record(Vec<(Box<str>, Value)>),
    Function(Vec<(Value, Value)>),
    /// What cannot be written out, such as `Nat`, or is nested too deeply, as TLA+.
    Symbolic(Box<str>),
}

impl From<tlars_value::Value> for Value {
    fn from(value: tlars_value::Value) -> Self {
        Self::nested(value, MAX_DEPTH)
    }
}

impl Value {
    fn nested(value: tlars_value::Value, levels: usize) -> Self {
        let part = |part| Self::nested(part, levels - 1);
        let all = |values: &[tlars_value::Value]| values.iter().copied().map(part).collect();
        match value.view() {
            View::Bool(truth) => Self::Bool(truth),
            View::Int(number) => Self::Int(number),
            View::String(text) => Self::String(text.into()),
            View::ModelValue(name) => Self::Model(name.into()),
            View::Set(set) if levels > 0 => Self::Set(all(set.elements())),
            View::Function(function) if levels > 0 => {
                let field = |(key, value): (tlars_value::Value, tlars_value::Value)| {
                    Some((key.as_str()?.into(), part(value)))
                };
                if let Some(items) = function.as_sequence() {
                    Self::Sequence(all(items))
                } else if let Some(fields) = function.points().map(field).collect() {
                    Self::Record(fields)
                } else {
                    Self::Function(function.points().map(|(k, v)| (part(k), part(v))).collect())
                }
            }
            _ => Self::Symbolic(value.to_string().into()),
        }
    }
}

/// How a compound value is written: each part after its prefix, such as `name |-> `.
pub(crate) struct Notation<'a> {
    pub(crate) open: &'static str,
    /// It is followed by a space or a line break.
    pub(crate) separator: &'static str,
    pub(crate) close: &'static str,
    pub(crate) parts: Vec<(String, &'a Value)>,
}

impl Value {
    /// There is none for a value without parts.
    pub(crate) fn notation(&self) -> Option<Notation<'_>> {
        let notation = |[open, separator, close]: [&'static str; 3], parts| {
            Some(Notation { open, separator, close, parts })
        };
        let bare = |item| (String::new(), item);
        match self {
            Self::Set(items) => notation(["{", ",", "}"], items.iter().map(bare).collect()),
            Self::Sequence(items) => notation(["<<", ",", ">>"], items.iter().map(bare).collect()),
            Self::Record(fields) if fields.iter().all(|(name, _)| is_field_name(name)) => {
                let parts = fields.iter().map(|(name, value)| (format!("{name} |-> "), value));
                notation(["[", ",", "]"], parts.collect())
            }
            Self::Record(fields) => {
                let parts = fields.iter().map(|(key, it)| (format!("{} :> ", Quoted(key)), it));
                notation(["(", " @@", ")"], parts.collect())
            }
            Self::Function(points) => {
                let parts = points.iter().map(|(key, value)| (format!("{key} :> "), value));
                notation(["(", " @@", ")"], parts.collect())
            }
            _ => None,
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Bool(truth) => out.write_str(if *truth { "TRUE" } else { "FALSE" }),
            Self::Int(number) => write!(out, "{number}"),
            Self::String(text) => Quoted(text).fmt(out),
            Self::Model(text) | Self::Symbolic(text) => out.write_str(text),
            _ => self.notation().map_or(Ok(()), |notation| notation.fmt(out)),
        }
    }
}

impl Display for Notation<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(self.open)?;
        for (index, (prefix, value)) in self.parts.iter().enumerate() {
            if index > 0 {
                write!(out, "{} ", self.separator)?;
            }
            write!(out, "{prefix}{value}")?;
        }
        out.write_str(self.close)
    }
}

fn is_field_name(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || c == '_') && text.chars().any(char::is_alphabetic)
}

/// A string literal. No control character gets through to a terminal.
struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str("\"")?;
        for character in self.0.chars() {
            match character {
                '\x0c' => out.write_str("\\f"),
                '"' | '\\' => write!(out, "\\{character}"),
                _ if character.is_control() => character.escape_default().fmt(out),
                _ => character.fmt(out),
            }?;
        }
        out.write_str("\"")
    }
}
