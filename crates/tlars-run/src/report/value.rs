//! Values that outlive the program that computed them.

use std::fmt::{self, Display, Formatter};

use tlars_value::{Notation, Printable, Quoted, View};

/// What is nested more deeply becomes text, so that all who take a value apart can recurse.
const MAX_DEPTH: usize = 1_000;

/// It displays on one line, in TLC's notation, and with no control character.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    String(Box<str>),
    /// A model value.
    Model(Box<str>),
    Set(Vec<Value>),
    /// A function whose domain is `1..n`, the empty one included.
    Sequence(Vec<Value>),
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
            View::Function(function) if levels > 0 => match function.as_sequence() {
                Some(items) => Self::Sequence(all(items)),
                None => {
                    Self::Function(function.points().map(|(k, v)| (part(k), part(v))).collect())
                }
            },
            _ => Self::Symbolic(value.to_string().into()),
        }
    }

    /// There is none for a value without parts.
    pub fn notation(&self) -> Option<Notation<'_, &Self>> {
        match self {
            Self::Set(items) => Some(Notation::set(items.iter())),
            Self::Sequence(items) => Some(Notation::sequence(items.iter())),
            Self::Function(points) => {
                Some(Notation::function(|| points.iter().map(|(key, value)| (key, value))))
            }
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }
}

impl Printable for &Value {
    fn as_str(&self) -> Option<&str> {
        Value::as_str(self)
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Bool(truth) => tlars_value::Value::bool(*truth).fmt(out),
            Self::Int(number) => write!(out, "{number}"),
            Self::String(text) => out.write_str(&escape_controls(Quoted(text).to_string())),
            Self::Model(text) | Self::Symbolic(text) => {
                out.write_str(&escape_controls(text.to_string()))
            }
            _ => self.notation().map_or(Ok(()), |notation| notation.write(out)),
        }
    }
}

/// Spells out, as in `\u{1b}`, the control characters that TLC's notation leaves in strings, so
/// that none reaches a terminal. Those that lay text out stay, as strings have their own escapes.
pub fn escape_controls(text: String) -> String {
    let is_raw =
        |character: char| character.is_control() && !matches!(character, '\n' | '\r' | '\t');
    if !text.contains(is_raw) {
        return text;
    }
    text.chars()
        .map(|it| if is_raw(it) { it.escape_default().to_string() } else { it.into() })
        .collect()
}
