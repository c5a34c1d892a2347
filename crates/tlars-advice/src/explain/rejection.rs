//! Why no action matches the next entry of a log.

use itertools::Itertools;
use tlars_model::{ExprKind, LogEntry, Operator};
use tlars_reference::names::Env;
use tlars_reference::state::{Slot, State, Step};
use tlars_value::Value;

use super::Reason;
use super::blocked::blocked;
use super::inspector::{Answer, Inspector, attempt};
use super::probe::{End, Ending};
use super::reads::point;
use super::written::shown;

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

/// The inspector is at the initial state. There is none if the log is used up.
/// All the endings must be blocked.
pub(super) fn rejection<'m>(
    inspector: &mut Inspector<'_, 'm>,
    entries: &[LogEntry<'m>],
    endings: Vec<Ending<'m>>,
) -> Option<Rejection> {
    let furthest = endings.iter().max_by_key(|it| it.path.held.len())?.step.clone();
    // A model may also look back or ahead. The next entry is at first the first.
    let next = entries.iter().min_by_key(|entry| {
        match inspector.value_of(entry.index, &Env::default()).and_then(Value::as_int) {
            Some(1) => 0,
            None => 1,
            _ if matches!(entry.index.kind, ExprKind::Apply(Operator::Variable(_), _)) => 2,
            _ => 3,
        }
    })?;
    let mut rejection = entry(&mut inspector.at(&furthest), next)?;

    let (for_others, meant): (Vec<_>, Vec<_>) =
        endings.into_iter().partition(|ending| depends_on_log_alone(inspector, ending, entries));
    let (heading, closest) = match meant.is_empty() {
        true => {
            let closest = for_others.into_iter().max_set_by_key(|it| it.path.held.len());
            ("the entry meets no action's conditions on the log; these came closest", closest)
        }
        false => ("the state does not allow the actions that are meant for it", meant),
    };
    let guards = blocked(inspector, &closest, None).reasons;
    rejection.reasons.push(Reason::new(heading).with(guards));
    Some(rejection)
}

fn entry<'m>(inspector: &mut Inspector<'_, 'm>, entry: &LogEntry<'m>) -> Option<Rejection> {
    let mut value = |expr| inspector.value_of(expr, &Env::default());
    let (whole, log, index) = (value(entry.whole)?, value(entry.log)?, value(entry.index)?);
    let entries = attempt(inspector.cx, |cx| cx.sequence(log))?.len();
    let name = point(&inspector.text(entry.log.span), index);
    let mut fields = Vec::new();
    list_fields(String::new(), whole, FIELD_DEPTH, &mut fields);
    let left_out = fields.split_off(fields.len().min(MOST_FIELDS)).len();
    fields.extend((left_out > 0).then(|| format!("and {left_out} more fields")));
    let line = Reason::new(format!("`{}` is {name}", inspector.text(entry.whole.span)));
    let reasons = vec![super::reads::with_reads(line.at(entry.whole.span), fields)];
    Some(Rejection { entry: index.as_int()?, entries, reasons })
}

/// Whether the guard is false whatever the variables are, but for the place in the log.
fn depends_on_log_alone<'m>(
    inspector: &mut Inspector<'_, 'm>,
    ending: &Ending<'m>,
    entries: &[LogEntry],
) -> bool {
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
    inspector.at(&step).answer_to(guard) == Some(Answer::False)
}

/// A long record becomes `event.state.term = 9` and so on, since one line would cut it short.
fn list_fields(path: String, value: Value, depth: usize, out: &mut Vec<String>) {
    match value.as_function().filter(|it| depth > 0 && it.is_record() && !it.is_empty()) {
        Some(record) => {
            for (key, part) in record.points() {
                let name = key.as_str().unwrap_or_default().escape_debug();
                let dot = if path.is_empty() { "" } else { "." };
                list_fields(format!("{path}{dot}{name}"), part, depth - 1, out);
            }
        }
        None if path.is_empty() => out.push(shown(value)),
        None => out.push(format!("{path} = {}", shown(value))),
    }
}
