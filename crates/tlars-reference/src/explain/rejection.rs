//! Why no action matches the next entry of a log.

use itertools::Itertools;
use tlars_model::{ExprKind, LogEntry, Operator};
use tlars_value::Value;

use super::Reason;
use super::inquiry::{Inquiry, Outcome};
use super::probe::{End, Ending};
use super::reads::point;
use super::written::shown;
use crate::names::Env;
use crate::state::{Slot, State, Step};

const MOST_FIELDS: usize = 24;
const FIELD_DEPTH: usize = 3;

/// An entry that no action matches.
#[derive(Debug)]
pub struct Rejection {
    /// Counted from one.
    pub entry: i64,
    pub entries: usize,
    pub reasons: Vec<Reason>,
}

impl<'m> Inquiry<'_, 'm> {
    /// There is none if the log is used up. All the endings must be blocked.
    pub(super) fn rejection(
        &mut self,
        entries: &[LogEntry<'m>],
        initial: &Step<'m>,
        endings: Vec<Ending<'m>>,
    ) -> Option<Rejection> {
        let furthest = endings.iter().max_by_key(|it| it.path.passed)?.step.clone();
        // A model may also look back or ahead. The next entry is at first the first.
        let next = entries.iter().min_by_key(|entry| {
            match self.value_of(entry.index, &Env::default(), initial).and_then(Value::as_int) {
                Some(1) => 0,
                None => 1,
                _ if matches!(entry.index.kind, ExprKind::Apply(Operator::Variable(_), _)) => 2,
                _ => 3,
            }
        })?;
        let mut rejection = self.entry(next, &furthest)?;

        let (for_others, meant): (Vec<_>, Vec<_>) =
            endings.into_iter().partition(|ending| self.depends_on_log_alone(ending, entries));
        let (heading, closest) = match meant.is_empty() {
            true => {
                let closest = for_others.into_iter().max_set_by_key(|it| it.path.passed);
                ("the entry meets no action's conditions on the log; these came closest", closest)
            }
            false => ("the state does not allow the actions that are meant for it", meant),
        };
        let guards = self.blocked(&closest, None).reasons;
        rejection.reasons.push(Reason::new(heading).with(guards));
        Some(rejection)
    }

    fn entry(&mut self, entry: &LogEntry<'m>, step: &Step<'m>) -> Option<Rejection> {
        let mut value = |expr| self.value_of(expr, &Env::default(), step);
        let (whole, log, index) = (value(entry.whole)?, value(entry.log)?, value(entry.index)?);
        let entries = self.attempt(|cx| cx.sequence(log))?.len();
        let name = point(&self.text(entry.log.span), index);
        let mut fields = Vec::new();
        list_fields(String::new(), whole, FIELD_DEPTH, &mut fields);
        let left_out = fields.split_off(fields.len().min(MOST_FIELDS)).len();
        fields.extend((left_out > 0).then(|| format!("and {left_out} more fields")));
        let line = Reason::new(format!("`{}` is {name}", self.text(entry.whole.span)));
        let reasons = vec![super::reads::with_reads(line.at(entry.whole.span), fields)];
        Some(Rejection { entry: index.as_int()?, entries, reasons })
    }

    /// Whether the guard is false whatever the variables are, but for the place in the log.
    fn depends_on_log_alone(&mut self, ending: &Ending<'m>, entries: &[LogEntry]) -> bool {
        let End::Blocked(guard) = &ending.end else { return false };
        let cursors_of = |state: &State<'m>| {
            let mut cursors = State::default();
            for slot in entries.iter().map(|it| Slot { instance: None, variable: it.cursor }) {
                state.values().get(&slot).inspect(|&&value| cursors.assign(slot, value));
            }
            cursors
        };
        let Step { current, next } = &ending.step;
        let step = Step { current: cursors_of(current), next: cursors_of(next) };
        self.outcome(guard, &step) == Some(Outcome::False)
    }
}

/// A long record becomes `event.state.term = 9` and so on, since one line would cut it short.
fn list_fields(path: String, value: Value, depth: usize, out: &mut Vec<String>) {
    let function = value.as_function().filter(|_| depth > 0);
    let fields = function.and_then(|function| {
        function.points().map(|(key, part)| Some((key.as_str()?, part))).collect::<Option<Vec<_>>>()
    });
    match fields.filter(|fields| !fields.is_empty()) {
        Some(fields) => {
            for (name, part) in fields {
                let dot = if path.is_empty() { "" } else { "." };
                list_fields(format!("{path}{dot}{}", name.escape_debug()), part, depth - 1, out);
            }
        }
        None if path.is_empty() => out.push(shown(value)),
        None => out.push(format!("{path} = {}", shown(value))),
    }
}
