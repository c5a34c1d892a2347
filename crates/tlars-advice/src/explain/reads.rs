//! The values that a formula reads, less those that the reader has been told already.

use std::fmt;

use itertools::Itertools;
use tlars_model::Bound;
use tlars_reference::names::{Env, Term};
use tlars_value::Value;

use super::Reason;
use super::inspector::{Answer, Inspector, attempt};
use super::written::{Call, Form, Written, primed, shown};

pub(super) const MOST_READS: usize = 6;
/// Of a value within the name of an action.
pub(super) const NAME_CHARACTERS: usize = 24;
const MOST_EXPRESSIONS: usize = 200;
/// Values that would make a line longer than this go under it.
const LINE_CHARACTERS: usize = 110;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Read {
    pub(super) name: String,
    value: String,
}

impl fmt::Display for Read {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} = {}", self.name, self.value)
    }
}

impl<'m> Inspector<'_, 'm> {
    /// `p = a`
    fn tell(&mut self, name: &str, value: String) -> String {
        self.told.insert(name.to_owned(), value.clone());
        format!("{name} = {value}")
    }

    /// `p = a, q = b`
    pub(super) fn bindings(&mut self, bounds: &[Bound], env: &Env<'m>) -> String {
        let names = bounds.iter().flat_map(|bound| bound.pattern.names());
        let binding = |&name| {
            let found = self.value(env.local(name)?)?;
            Some(self.tell(&self.model.spec[name].name, shown(found)))
        };
        names.filter_map(binding).join(", ")
    }

    /// `i = a` for each parameter that has not been told of yet, and whose value is short enough.
    pub(super) fn arguments(&mut self, call: &Call<'m>, longest: usize) -> Vec<String> {
        let (spec, mut arguments) = (&self.model.spec, Vec::new());
        for (&parameter, operand) in spec[call.definition].parameters.iter().zip(call.operands()) {
            let found =
                self.value_of(operand, &call.term.env).map(shown).filter(|it| it.len() <= longest);
            let name = &spec[parameter].name;
            match (found, self.told.get(&**name)) {
                (None, _) => _ = self.told.remove(&**name),
                (Some(found), Some(known)) if found == *known => {}
                (Some(found), known) => {
                    // The text of the call may have the same name, with the value from outside.
                    let own = if known.is_some() { "its own " } else { "" };
                    arguments.push(format!("{own}{}", self.tell(name, found)));
                }
            }
        }
        arguments
    }

    pub(super) fn entering(&mut self, call: &Call<'m>, answer: Answer) -> Reason {
        let (spec, arguments) = (&self.model.spec, self.arguments(call, 2 * NAME_CHARACTERS));
        let with = if arguments.is_empty() { "" } else { ", with " };
        let name = match call.operands() {
            [] => spec[call.definition].name.to_string(),
            _ => self.text(call.term.expr.span),
        };
        let text = format!("`{name}` {answer}{with}{}", arguments.join(", "));
        Reason::new(text).at(spec[call.definition].span)
    }

    /// The statement, and what it reads.
    pub(super) fn nothing_to_choose(&mut self, written: &Written<'m>) -> (Reason, Vec<Read>) {
        let env = &written.term.env;
        let bounds = if let Form::Quantifier(_, bounds, _) = written.form { bounds } else { &[] };
        let empty = bounds.iter().filter_map(|bound| bound.set.as_ref()).find(|set| {
            let found = self.value_of(set, env);
            found.and_then(|it| attempt(self.cx, |cx| cx.find(it, |_, _| Ok(true)))) == Some(None)
        });
        let Some(set) = empty else {
            return (self.statement(written.span(), Answer::False), self.reads(&written.term));
        };
        let text =
            format!("`{}` is empty, so there is nothing to choose from", self.text(set.span));
        let reads = self.reads(&Term { expr: set, env: env.clone() });
        (Reason::new(text).at(set.span), reads)
    }

    /// A formula that is not taken apart.
    pub(super) fn leaf(&mut self, term: &Term<'m>, answer: Answer) -> Reason {
        with_reads(self.statement(term.expr.span, answer), self.reads(term))
    }

    /// Such as `Len(log[s]) = 4` and `log[s1] = <<...>>`.
    pub(super) fn reads(&mut self, Term { expr: whole, env }: &Term<'m>) -> Vec<Read> {
        let (mut reads, mut pending) = (Vec::new(), vec![*whole]);
        let whole_text = self.text(whole.span);
        for _ in 0..MOST_EXPRESSIONS {
            let Some(expr) = pending.pop().filter(|_| reads.len() < MOST_READS) else { break };
            let path = self.path(expr, env);
            let name = path.clone().or_else(|| self.is_call(expr).then(|| self.text(expr.span)));
            let found = name.as_ref().and_then(|_| self.value_of(expr, env));
            if let (Some(name), Some(found)) = (name, found.filter(|it| !it.is_lazy())) {
                let value = shown(found);
                let is_news =
                    name != whole_text && name != value && self.told.get(&name) != Some(&value);
                let read = Read { name, value };
                if is_news && !reads.contains(&read) {
                    reads.push(read);
                }
            }
            // Within a prime, the same names have other values.
            if (path.is_none() || found.is_none()) && primed(expr).is_none() {
                let first = pending.len();
                expr.for_each_child(|child| pending.push(child));
                pending[first..].reverse();
            }
        }
        reads
    }
}

pub(super) fn with_reads(statement: Reason, reads: Vec<impl fmt::Display>) -> Reason {
    let line = format!("{}: {}", statement.text, reads.iter().join(", "));
    if reads.is_empty() || line.chars().count() > LINE_CHARACTERS {
        statement.with(reads.iter().map(|it| Reason::new(it.to_string())))
    } else {
        Reason { text: line, ..statement }
    }
}

pub(super) fn point(whole: &str, key: Value) -> String {
    format!("{whole}[{}]", shown(key))
}

/// With a dot, if the key can be written so.
pub(crate) fn field(whole: &str, key: Value) -> String {
    let is_name =
        |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    key.as_str().filter(is_name).map_or_else(|| point(whole, key), |name| format!("{whole}.{name}"))
}
