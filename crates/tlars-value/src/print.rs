//! Values in TLC's notation, which is TLA+ that reads back as the same value.

use std::fmt::{self, Debug, Display, Formatter, Write};

use crate::{Form, Function, Kind, Value, View, descend};

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        descend(|| match self.view() {
            View::Bool(truth) => out.write_str(if truth { "TRUE" } else { "FALSE" }),
            View::Int(number) => write!(out, "{number}"),
            View::String(text) => write_string(out, text),
            View::ModelValue(name) => out.write_str(name),
            View::Set(set) => {
                write_list(out, ["{", ", ", "}"], set.iter(), |out, v| write!(out, "{v}"))
            }
            View::Function(function) => write_function(out, function),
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
            Kind::String => "a string",
            Kind::ModelValue => "a model value",
            Kind::Set => "a set",
            Kind::Function => "a function",
            Kind::Placeholder => "no value",
        })
    }
}

fn write_string(out: &mut Formatter, text: &str) -> fmt::Result {
    out.write_char('"')?;
    for character in text.chars() {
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

fn write_function(out: &mut Formatter, function: Function) -> fmt::Result {
    if let Some(values) = function.as_sequence() {
        write_list(out, ["<<", ", ", ">>"], values, |out, value| write!(out, "{value}"))
    } else if function.points().all(|(key, _)| key.as_str().is_some_and(is_field_name)) {
        write_fields(out, function, "|->")
    } else {
        let point = |out: &mut Formatter, (key, value)| write!(out, "{key} :> {value}");
        write_list(out, ["(", " @@ ", ")"], function.points(), point)
    }
}

fn is_field_name(text: &str) -> bool {
    text.chars().all(|c| c.is_alphanumeric() || c == '_') && text.chars().any(char::is_alphabetic)
}

fn write_fields(out: &mut Formatter, record: Function, arrow: &str) -> fmt::Result {
    write_list(out, ["[", ", ", "]"], record.points(), |out, (key, value)| {
        write!(out, "{} {arrow} {value}", key.as_str().unwrap_or_default())
    })
}

fn write_lazy(out: &mut Formatter, form: Form, parts: &[Value]) -> fmt::Result {
    let infix = |out: &mut Formatter, operator, parts: &[Value]| {
        write_list(out, ["(", operator, ")"], parts, |out, part| write!(out, "{part}"))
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
            let factors = Function::new(parts[0]);
            match factors.as_sequence() {
                Some(factors) => infix(out, " \\X ", factors),
                None => write_fields(out, factors, ":"),
            }
        }
        Form::Union if parts.is_empty() => out.write_str("{}"),
        Form::Union => infix(out, " \\cup ", parts),
        Form::Intersection => infix(out, " \\cap ", parts),
        Form::Difference => infix(out, " \\ ", parts),
        Form::Permutations => write!(out, "Permutations({})", parts[0]),
        Form::Filter => write!(out, "{{x \\in {} : ...}}", parts[0]),
        Form::Function => write!(out, "[x \\in {} |-> ...]", parts[0]),
        Form::Patched => write!(out, "[{} EXCEPT ![{}] = {}]", parts[0], parts[1], parts[2]),
    }
}

fn write_list<T>(
    out: &mut Formatter,
    [open, separator, close]: [&str; 3],
    items: impl IntoIterator<Item = T>,
    write_item: impl Fn(&mut Formatter, T) -> fmt::Result,
) -> fmt::Result {
    out.write_str(open)?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_str(separator)?;
        }
        write_item(out, item)?;
    }
    out.write_str(close)
}
