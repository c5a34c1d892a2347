//! What is said of one guard that stops several instances of an action, or one in several ways.

use itertools::Itertools;
use tlars_reference::names::Argument;

use super::Reason;
use super::inquiry::Inquiry;
use super::inspector::{Answer, Inspector};
use super::probe::{End, Ending};
use super::reads::{MOST_READS, NAME_CHARACTERS, Read, with_reads};

/// Nothing is said of them all if there are more.
const MOST_COMPARED: usize = 32;
const MOST_CASES: usize = 3;

/// Why the guard is false in one ending.
struct Case {
    statement: Reason,
    reads: Vec<Read>,
    /// Empty if the reads say it all.
    deeper: Vec<Reason>,
}

/// The statement, and the reads that are to follow it. `names` has one for each ending.
pub(super) fn false_guard<'m>(
    inspector: &mut Inspector<'_, 'm>,
    names: &[String],
    endings: &[&Ending<'m>],
    is_detailed: bool,
) -> Option<(Reason, Vec<Read>)> {
    let wanted = if endings.len() > MOST_COMPARED { MOST_CASES } else { endings.len() };
    let cases = endings[..wanted].iter().map_while(|it| case(inspector, it)).collect_vec();
    let plain = inspector.statement(endings.first()?.guard_span()?, Answer::False);
    let Some(first) = cases.first() else { return Some((plain, Vec::new())) };
    if cases.len() == endings.len()
        && let Some(shared) = in_common(&cases, is_detailed)
    {
        return Some(shared);
    }
    let which = |index: usize| match index {
        _ if !names.iter().all_equal() => format!("for {}", names[index]),
        0 => "in one case".to_owned(),
        _ => "in another".to_owned(),
    };
    if !is_detailed {
        let remark = if first.reads.is_empty() { String::new() } else { format!("; {}", which(0)) };
        return Some((Reason { text: plain.text + &remark, ..plain }, first.reads.clone()));
    }
    let shown = cases.len().min(MOST_CASES);
    let details = cases.into_iter().take(shown).enumerate().filter_map(|(index, case)| {
        let heading = Reason::new(which(index));
        match case {
            Case { statement, reads, .. } if statement != plain => {
                Some(heading.with([with_reads(statement, reads)]))
            }
            Case { deeper, .. } if !deeper.is_empty() => Some(under(heading, &plain, deeper)),
            Case { reads, .. } => (!reads.is_empty()).then(|| with_reads(heading, reads)),
        }
    });
    let mut details = details.collect_vec();
    let more = endings.len() - details.len();
    if more > 0 && !details.is_empty() {
        // The probe may have stopped before it had found all of so many.
        let more = if more > MOST_COMPARED { "many".to_owned() } else { more.to_string() };
        details.push(Reason::new(format!("and {more} more")));
    }
    Some((plain.with(details), Vec::new()))
}

fn case<'m>(
    inspector: &mut Inspector<'_, 'm>,
    Ending { end, path, step }: &Ending<'m>,
) -> Option<Case> {
    let End::Blocked(guard @ Argument::Term(term, _)) = end else { return None };
    let inspector = &mut inspector.at(step);
    let written = inspector.written(guard)?;
    if written.choice_of_action(inspector.model).is_some() {
        let (statement, reads) = inspector.nothing_to_choose(&written);
        return Some(Case { statement, reads, deeper: Vec::new() });
    }
    let mut deeper = Inquiry::new(inspector.at(step)).explain(guard, Answer::False, None).reasons;
    if deeper == [inspector.leaf(term, Answer::False)] {
        deeper.clear();
    }
    // The action's name shows its arguments.
    if let Some((_, call)) = path.actions.last() {
        inspector.arguments(call, NAME_CHARACTERS);
    }
    let statement = inspector.statement(term.expr.span, Answer::False);
    Some(Case { statement, reads: inspector.reads(term), deeper })
}

/// The reasons for a statement that has been made already.
fn under(heading: Reason, statement: &Reason, mut reasons: Vec<Reason>) -> Reason {
    let rest = reasons[0].text.strip_prefix(&statement.text);
    if rest.is_some_and(|it| it.is_empty() || it.starts_with(", with")) {
        let repeat = reasons.remove(0);
        reasons.splice(..0, repeat.details);
    }
    match <[Reason; 1]>::try_from(reasons) {
        Ok([only]) => Reason { text: format!("{}: {}", heading.text, only.text), ..only },
        Err(reasons) => heading.with(reasons),
    }
}

/// One account of all the cases, if that is true of each.
fn in_common(cases: &[Case], is_detailed: bool) -> Option<(Reason, Vec<Read>)> {
    let Case { statement, deeper, .. } = cases.first()?;
    cases.iter().all(|it| it.statement == *statement).then_some(())?;
    let is_alike = cases.iter().all(|it| it.deeper == *deeper);
    match is_detailed {
        true if !is_alike => return None,
        true if !deeper.is_empty() => {
            return Some((statement.clone().over(deeper.clone()), Vec::new()));
        }
        _ => {}
    }
    if let Some(line) = in_one_line(statement, deeper).filter(|_| is_alike) {
        return Some((line, Vec::new()));
    }
    let reads = cases.iter().flat_map(|it| &it.reads).unique().collect_vec();
    let is_consistent = reads.iter().map(|it| &it.name).all_unique();
    is_consistent
        .then(|| (statement.clone(), reads.into_iter().take(MOST_READS).cloned().collect()))
}

/// The statement and the last of a chain of reasons in one line, if none has details.
fn in_one_line(statement: &Reason, chain: &[Reason]) -> Option<Reason> {
    let last = chain.last().filter(|_| chain.iter().all(|it| it.details.is_empty()))?;
    let is_same = last.text.starts_with(&statement.text);
    let text =
        if is_same { last.text.clone() } else { format!("{}, as {}", statement.text, last.text) };
    Some(Reason { text, ..statement.clone() })
}
