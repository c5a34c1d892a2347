//! Values in TLC's notation, which is TLA+ that reads back as the same value.

use std::fmt::{self, Debug, Display, Formatter, Write};

use crate::{Form, Function, Kind, Value, View, descend};

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        descend(|| match self.view() {
            View::Bool(truth) => out.write_str(if truth { "TRUE" } else { "FALSE" }),
            View::Int(number) => write!(out, "{number}"),
            View::Decimal(number) => out.write_str(number.digits),
            View::String(text) => Quoted(text).fmt(out),
            View::ModelValue(name) => out.write_str(name),
            View::Set(_) | View::Function(_) => {
                Notation::of(*self).expect("it has parts").write(out)
            }
            View::Lazy(form, parts) => write_lazy(out, form, parts),
            View::Placeholder(_) => out.write_str("null"),
        })
    }
}

impl Debug for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        Display::fmt(self, out)
    }
}

impl Display for Kind {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(match self {
            Kind::Bool => "a Boolean",
            Kind::Int => "an integer",
            Kind::Decimal => "a number from a data file",
            Kind::String => "a string",
            Kind::ModelValue => "a model value",
            Kind::Set => "a set",
            Kind::Function => "a function",
            Kind::Placeholder => "no value",
        })
    }
}

/// A string literal.
pub struct Quoted<'a>(pub &'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        out.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' => out.write_str("\\\""),
                '\\' => out.write_str("\\\\"),
                '\n' => out.write_str("\\n"),
                '\r' => out.write_str("\\r"),
                '\t' => out.write_str("\\t"),
                '\x0c' => out.write_str("\\f"),
                _ => out.write_char(character),
            }?;
        }
        out.write_char('"')
    }
}

/// How a compound value is written: each part after its prefix, such as `name |-> `.
pub struct Notation<'a> {
    pub open: &'static str,
    /// It is followed by a space or a line break.
    pub separator: &'static str,
    pub close: &'static str,
    /// Lazy, so that printing the start of a large value costs little.
    pub parts: Box<dyn Iterator<Item = (Prefix, Value)> + 'a>,
}

pub enum Prefix {
    None,
    /// A string to write without its quotes, and the arrow after it.
    Field(Value, &'static str),
    Key(Value),
}

impl<'a> Notation<'a> {
    /// There is none for a value without parts, or a lazy one.
    pub fn of(value: Value) -> Option<Self> {
        if let Some(set) = value.as_set() {
            return Some(Self::list(["{", ",", "}"], set.elements()));
        }
        let function = value.as_function()?;
        Some(if let Some(items) = function.as_sequence() {
            Self::list(["<<", ",", ">>"], items)
        } else if function.points().all(|(key, _)| key.as_str().is_some_and(is_field_name)) {
            Self::fields(function, "|->")
        } else {
            let parts = Box::new(function.points().map(|(key, value)| (Prefix::Key(key), value)));
            Self { open: "(", separator: " @@", close: ")", parts }
        })
    }

    /// Writes it on one line.
    fn write(self, out: &mut Formatter) -> fmt::Result {
        out.write_str(self.open)?;
        for (index, (prefix, part)) in self.parts.enumerate() {
            if index > 0 {
                out.write_str(self.separator)?;
                out.write_char(' ')?;
            }
            prefix.fmt(out)?;
            Display::fmt(&part, out)?;
        }
        out.write_str(self.close)
    }

    fn list([open, separator, close]: [&'static str; 3], items: &'a [Value]) -> Self {
        let parts = Box::new(items.iter().map(|&item| (Prefix::None, item)));
        Self { open, separator, close, parts }
    }

    fn fields(record: Function<'a>, arrow: &'static str) -> Self {
        let parts = Box::new(record.points().map(move |(key, it)| (Prefix::Field(key, arrow), it)));
        Self { open: "[", separator: ",", close: "]", parts }
    }
}

impl Display for Prefix {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::None => Ok(()),
            Self::Field(name, arrow) => {
                write!(out, "{} {arrow} ", name.as_str().unwrap_or_default())
            }
            Self::Key(key) => write!(out, "{key} :> "),
        }
    }
}

fn is_field_name(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || c == '_') && text.chars().any(char::is_alphabetic)
}

fn write_lazy(out: &mut Formatter, form: Form, parts: &[Value]) -> fmt::Result {
    let infix = |out: &mut Formatter, operator, parts: &[Value]| {
        Notation::list(["(", operator, ")"], parts).write(out)
    };
    match form {
        Form::Interval => write!(out, "{}..{}", parts[0], parts[1]),
        Form::Nat => out.write_str("Nat"),
        Form::Int => out.write_str("Int"),
        Form::Real => out.write_str("Real"),
        Form::Strings => out.write_str("STRING"),
        Form::Any => out.write_str("Any"),
        Form::Sequences => write!(out, "Seq({})", parts[0]),
        Form::PowerSet => write!(out, "SUBSET {}", parts[0]),
        Form::SubsetsOfSize => write!(out, "kSubset({}, {})", parts[1], parts[0]),
        Form::FunctionSet => write!(out, "[{} -> {}]", parts[0], parts[1]),
        Form::Product => {
            let factors = parts[0].as_function().expect("the factors are a function");
            match factors.as_sequence() {
                Some(factors) => infix(out, " \\X", factors),
                None => Notation::fields(factors, ":").write(out),
            }
        }
        Form::Union if parts.is_empty() => out.write_str("{}"),
        Form::Union => infix(out, " \\cup", parts),
        Form::Intersection => infix(out, " \\cap", parts),
        Form::Difference => infix(out, " \\", parts),
        Form::Permutations => write!(out, "Permutations({})", parts[0]),
        Form::Filter => write!(out, "{{x \\in {} : ...}}", parts[0]),
        Form::Function => write!(out, "[x \\in {} |-> ...]", parts[0]),
        Form::Patched => write!(out, "[{} EXCEPT ![{}] = {}]", parts[0], parts[1], parts[2]),
        Form::Environment => out.write_str("IOEnv"),
        Form::VariableNames => out.write_str("DOMAIN IOEnv"),
        Form::Merged => infix(out, " @@", parts),
    }
}
