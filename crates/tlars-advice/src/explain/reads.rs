//! The values that a formula reads, less those that the reader has been told already.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use tlars_model::{Bound, ExprKind, Operator, Primitive};
use tlars_reference::evaluate::value;
use tlars_reference::names::{Env, Term};
use tlars_reference::state::Step;
use tlars_value::Value;

use super::Reason;
use super::inspector::{Answer, Inspector};
use super::written::{Call, Form, Written, shown};

pub(super) const MOST_READS: usize = 6;
/// Of a value within the name of an action.
pub(super) const NAME_CHARACTERS: usize = 24;
const MOST_EXPRESSIONS: usize = 200;
/// Values that would make a line longer than this go under it.
const LINE_CHARACTERS: usize = 110;

/// Each name has the value that it was last said to have, as it was shown.
#[derive(Clone, Default)]
pub(super) struct Witnesses(FxHashMap<String, String>);

impl Witnesses {
    fn value(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// `p = a`
    fn tell(&mut self, name: &str, value: String) -> String {
        let binding = format!("{name} = {value}");
        self.0.insert(name.to_owned(), value);
        binding
    }

    /// For a name that is bound again without a word.
    pub(super) fn forget(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// Goes back to an outer scope. A name that has had another value since is no longer clear.
    pub(super) fn leave_for(&mut self, outer: &Self) {
        self.0.retain(|name, value| outer.value(name) == Some(value));
    }

    /// `p = a, q = b`
    pub(super) fn bindings<'m>(
        &mut self,
        inspector: &mut Inspector<'_, 'm>,
        bounds: &[Bound],
        env: &Env<'m>,
        step: &Step<'m>,
    ) -> String {
        let names = bounds.iter().flat_map(|bound| bound.pattern.names());
        let binding = |&name| {
            let found =
                inspector.attempt(|cx| value(cx, env.local(name).expect("it is bound"), step))?;
            Some(self.tell(&inspector.model.spec[name].name, shown(found)))
        };
        names.filter_map(binding).join(", ")
    }

    /// `i = a` for each parameter that has not been told of yet, and whose value is short enough.
    pub(super) fn arguments<'m>(
        &mut self,
        inspector: &mut Inspector<'_, 'm>,
        call: &Call<'m>,
        step: &Step<'m>,
        longest: usize,
    ) -> Vec<String> {
        let (spec, mut arguments) = (&inspector.model.spec, Vec::new());
        for (&parameter, operand) in spec[call.definition].parameters.iter().zip(call.operands()) {
            let found = inspector
                .value_of(operand, &call.term.env, step)
                .map(shown)
                .filter(|it| it.len() <= longest);
            let name = &spec[parameter].name;
            match (found, self.value(name)) {
                (None, _) => self.forget(name),
                (Some(found), Some(known)) if found == known => {}
                (Some(found), known) => {
                    // The text of the call may have the same name, with the value from outside.
                    let own = if known.is_some() { "its own " } else { "" };
                    arguments.push(format!("{own}{}", self.tell(name, found)));
                }
            }
        }
        arguments
    }

    pub(super) fn entering<'m>(
        &mut self,
        inspector: &mut Inspector<'_, 'm>,
        call: &Call<'m>,
        step: &Step<'m>,
        answer: Answer,
    ) -> Reason {
        let (spec, arguments) =
            (&inspector.model.spec, self.arguments(inspector, call, step, 2 * NAME_CHARACTERS));
        let with = if arguments.is_empty() { "" } else { ", with " };
        let name = match call.operands() {
            [] => spec[call.definition].name.to_string(),
            _ => inspector.text(call.term.expr.span),
        };
        let text = format!("`{name}` {answer}{with}{}", arguments.join(", "));
        Reason::new(text).at(spec[call.definition].span)
    }

    /// The statement, and what it reads.
    pub(super) fn nothing_to_choose<'m>(
        &self,
        inspector: &mut Inspector<'_, 'm>,
        written: &Written<'m>,
        step: &Step<'m>,
    ) -> (Reason, Vec<String>) {
        let env = &written.term.env;
        let bounds = if let Form::Quantifier(_, bounds, _) = written.form { bounds } else { &[] };
        let empty = bounds.iter().filter_map(|bound| bound.set.as_ref()).find(|set| {
            let found = inspector.value_of(set, env, step);
            found.and_then(|it| inspector.attempt(|cx| cx.find(it, |_, _| Ok(true)))) == Some(None)
        });
        let Some(set) = empty else {
            return (
                inspector.statement(written.span(), Answer::False),
                self.reads(inspector, &written.term, step),
            );
        };
        let text =
            format!("`{}` is empty, so there is nothing to choose from", inspector.text(set.span));
        let reads = self.reads(inspector, &Term { expr: set, env: env.clone() }, step);
        (Reason::new(text).at(set.span), reads)
    }

    /// A formula that is not taken apart.
    pub(super) fn leaf<'m>(
        &self,
        inspector: &mut Inspector<'_, 'm>,
        term: &Term<'m>,
        step: &Step<'m>,
        answer: Answer,
    ) -> Reason {
        with_reads(inspector.statement(term.expr.span, answer), self.reads(inspector, term, step))
    }

    /// Such as `Len(log[s]) = 4` and `log[s1] = <<...>>`.
    pub(super) fn reads<'m>(
        &self,
        inspector: &mut Inspector<'_, 'm>,
        Term { expr: whole, env }: &Term<'m>,
        step: &Step<'m>,
    ) -> Vec<String> {
        let (mut reads, mut pending) = (Vec::new(), vec![*whole]);
        let whole_text = inspector.text(whole.span);
        for _ in 0..MOST_EXPRESSIONS {
            let Some(expr) = pending.pop().filter(|_| reads.len() < MOST_READS) else { break };
            let path = inspector.path(expr, env, step);
            let name =
                path.clone().or_else(|| inspector.is_call(expr).then(|| inspector.text(expr.span)));
            let found = name.as_ref().and_then(|_| inspector.value_of(expr, env, step));
            if let (Some(name), Some(found)) = (name, found.filter(|it| !it.is_lazy())) {
                let is_news = name != whole_text
                    && name != shown(found)
                    && self.value(&name) != Some(&shown(found));
                let read = format!("{name} = {}", shown(found));
                if is_news && !reads.contains(&read) {
                    reads.push(read);
                }
            }
            let is_primed =
                matches!(expr.kind, ExprKind::Apply(Operator::Primitive(Primitive::Prime), _));
            // Within a prime, the same names have other values.
            if (path.is_none() || found.is_none()) && !is_primed {
                let first = pending.len();
                expr.for_each_child(|child| pending.push(child));
                pending[first..].reverse();
            }
        }
        reads
    }
}

pub(super) fn with_reads(statement: Reason, reads: Vec<String>) -> Reason {
    let line = format!("{}: {}", statement.text, reads.join(", "));
    if reads.is_empty() || line.chars().count() > LINE_CHARACTERS {
        statement.with(reads.into_iter().map(Reason::new))
    } else {
        Reason { text: line, ..statement }
    }
}

pub(super) fn point(whole: &str, key: Value) -> String {
    format!("{whole}[{}]", shown(key))
}

/// With a dot, if the key can be written so.
pub(super) fn field(whole: &str, key: Value) -> String {
    let is_name =
        |name: &&str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    key.as_str().filter(is_name).map_or_else(|| point(whole, key), |name| format!("{whole}.{name}"))
}
