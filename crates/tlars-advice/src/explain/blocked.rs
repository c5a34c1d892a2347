//! The guard that stops each action, in few enough lines to be read.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashSet;
use tlars_reference::names::Argument;
use tlars_reference::walk::Goal;

use super::guards::false_guard;
use super::inspector::Inspector;
use super::probe::{End, Ending, Probe};
use super::reads::{Read, with_reads};
use super::slips::assigned_twice;
use super::waiting::{Whereabouts, finished, whereabouts};
use super::written::{shortened, some_of};
use super::{Explanation, Reason};
use crate::Processes;

const MOST_NAMES: usize = 3;
const MOST_GUARDS_OF_AN_ACTION: usize = 3;
/// With more guards than the first, each gets one line. With more than the second, those that read
/// the same values share one.
const DETAILED_GUARDS: usize = 8;
const SEPARATE_GUARDS: usize = 20;
/// The characters of a value and its name, in a guard's one line.
const BRIEF_READ: usize = 50;
const MOST_LINES: usize = 60;

/// The instances of actions that one conjunct stops.
struct Group<'e, 'm> {
    /// One for each ending.
    names: Vec<String>,
    /// Where they wait, if they are processes.
    label: Option<String>,
    endings: Vec<&'e Ending<'m>>,
}

/// What is said of a group.
struct Line {
    subject: String,
    statement: Reason,
    reads: Vec<Read>,
}

/// With `processes`, an algorithm is described by its processes rather than its labels.
pub(super) fn blocked<'m>(
    inspector: &mut Inspector<'_, 'm>,
    endings: &[Ending<'m>],
    processes: Option<&Processes>,
) -> Explanation {
    let processes = processes.filter(|_| inspector.model.algorithm.is_some());
    let lists = lists_of_actions(endings);
    let mut instances: IndexMap<_, Vec<&Ending<'m>>> = IndexMap::new();
    for ending in endings {
        let definition = ending.path.actions.last().map(|it| it.0).filter(|it| !lists.contains(it));
        let action = (definition, action_name(inspector, ending));
        instances.entry(action).or_default().push(ending);
    }
    let (mut reasons, mut groups) = (Vec::new(), IndexMap::new());
    let mut enabled = Vec::new();
    for ((definition, name), own) in instances {
        if own.iter().any(|it| matches!(it.end, End::Complete)) {
            enabled.push(name);
            continue;
        }
        let faults = own.iter().filter(|it| !it.is_blocked());
        reasons.extend(faults.map(|it| fault(inspector, &name, it)));
        let furthest =
            own.into_iter().filter(|it| it.is_blocked()).max_set_by_key(|it| it.path.held.len());
        for ending in furthest {
            let place =
                processes.and_then(|it| whereabouts(&mut inspector.at(&ending.step), ending, it));
            let (name, label) = match place {
                Some(Whereabouts::Elsewhere) => continue,
                Some(Whereabouts::At { process, label }) => (process, Some(label)),
                None => (name.clone(), None),
            };
            let group = groups.entry((definition, ending.guard_span()));
            let group = group.or_insert(Group { names: Vec::new(), label, endings: Vec::new() });
            group.names.push(name);
            group.endings.push(ending);
        }
    }
    if !enabled.is_empty() {
        reasons.insert(0, Reason::new(format!("{} can be taken", some_of(&enabled, 8))));
    }
    let (mut counts, mut excess) = (IndexMap::new(), Vec::new());
    groups.retain(|&(definition, _), _| {
        let count = *counts.entry(definition).and_modify(|count| *count += 1).or_insert(1);
        let left_out = definition.filter(|_| count > MOST_GUARDS_OF_AN_ACTION);
        excess.extend(left_out.map(str::to_owned));
        left_out.is_none()
    });
    groups.sort_by_key(|(definition, _), _| counts.get_index_of(definition));
    let rest = (!excess.is_empty()).then(|| {
        let (count, names) = (excess.len(), excess.into_iter().unique().collect_vec());
        let noun = if count == 1 { "guard" } else { "guards" };
        Reason::new(format!("and {count} more {noun} of {}", some_of(&names, MOST_NAMES)))
    });
    let slip = groups.values().find_map(|group| assigned_twice(inspector, group.endings[0]));
    reasons.extend(lines(inspector, groups.into_values().collect()).into_iter().chain(rest));
    reasons.extend(processes.and_then(|it| finished(inspector, it)));
    Explanation { reasons, focus: None, slip }
}

/// What stops the action of an `ENABLED`.
pub(super) fn disabled<'m>(
    inspector: &mut Inspector<'_, 'm>,
    action: &Argument<'m>,
) -> Option<Vec<Reason>> {
    let (endings, is_whole) =
        Probe::run(inspector.cx, Goal::Enabled, vec![action.clone()], &inspector.step, &[]);
    let is_clear = is_whole && endings.iter().all(Ending::is_blocked);
    is_clear.then(|| blocked(inspector, &endings, None).reasons)
}

/// Of an ending that is neither complete nor blocked.
fn fault<'m>(inspector: &Inspector<'_, 'm>, name: &str, ending: &Ending<'m>) -> Reason {
    if let End::Failed(_, _, error) = &ending.end {
        return Reason::new(format!("{name} has an error: {error}"));
    }
    let open = ending.open_variables(inspector.model, Goal::Successors);
    let open = open.iter().map(|name| format!("{name}'")).collect_vec();
    Reason::new(format!("nothing stops {name}, but it gives no value to {}", some_of(&open, 8)))
}

fn action_name<'m>(
    inspector: &mut Inspector<'_, 'm>,
    Ending { path, step, .. }: &Ending<'m>,
) -> String {
    let Some(((own, call), full)) = path.actions.last().zip(path.action_names().last()) else {
        return "the action".to_owned();
    };
    format!("{}{}", &full[..full.len() - own.len()], inspector.at(step).call_name(call))
}

fn lines<'m>(inspector: &mut Inspector<'_, 'm>, groups: Vec<Group<'_, 'm>>) -> Vec<Reason> {
    let is_detailed = groups.len() <= DETAILED_GUARDS;
    let mut lines = groups.iter().filter_map(|it| line(inspector, it, is_detailed)).collect_vec();
    lines = merged(lines, |line| (line.statement.text.clone(), line.reads.clone()), "");
    if lines.len() > SEPARATE_GUARDS {
        let key =
            |it: &Line| (it.reads.clone(), it.reads.is_empty().then(|| it.statement.text.clone()));
        lines = merged(lines, key, "each has a false guard; for the first, ");
    }
    let left_out = lines.split_off(lines.len().min(MOST_LINES)).len();
    let reason = |Line { subject, statement, reads }: Line| {
        let brief = reads.iter().take(2).map(|it| shortened(it.to_string(), BRIEF_READ)).join(", ");
        let statement = Reason { text: format!("{subject}: {}", statement.text), ..statement };
        match is_detailed || reads.is_empty() {
            true => with_reads(statement, reads),
            false => Reason { text: format!("{}: {brief}", statement.text), ..statement },
        }
    };
    let rest = (left_out > 0).then(|| Reason::new(format!("and {left_out} more guards")));
    lines.into_iter().map(reason).chain(rest).collect()
}

fn line<'m>(
    inspector: &mut Inspector<'_, 'm>,
    group: &Group<'_, 'm>,
    is_detailed: bool,
) -> Option<Line> {
    let names = group.names.iter().unique().cloned().collect_vec();
    let names = some_of(&names, if is_detailed { MOST_NAMES } else { 1 });
    let subject = match &group.label {
        Some(place) if group.names.iter().all_equal() => format!("{names} waits at {place}"),
        Some(place) => format!("{names} wait at {place}"),
        None => names,
    };
    let (statement, reads) = false_guard(inspector, &group.names, &group.endings, is_detailed)?;
    Some(Line { subject, statement, reads })
}

/// The whole relation, and the definitions without parameters that hold other actions. Their
/// disjuncts are actions in their own right.
fn lists_of_actions<'m>(endings: &[Ending<'m>]) -> FxHashSet<&'m str> {
    let paths = endings.iter().map(|it| &it.path.actions);
    let outer = paths.flat_map(|path| path.iter().take(path.len().max(2) - 1));
    outer.filter(|(_, call)| call.operands().is_empty()).map(|it| it.0).collect()
}

/// Lines with one key become the first of them, with all their subjects.
fn merged<Key: std::hash::Hash + Eq>(
    lines: Vec<Line>,
    key: impl Fn(&Line) -> Key,
    remark: &str,
) -> Vec<Line> {
    let mut runs: IndexMap<_, Vec<Line>> = IndexMap::new();
    for (index, line) in lines.into_iter().enumerate() {
        // Details are not compared, so a line that has any stands alone.
        let alone = (!line.statement.details.is_empty()).then_some(index);
        runs.entry((key(&line), alone)).or_default().push(line);
    }
    let merge = |mut run: Vec<Line>| {
        let subjects = run.iter().map(|line| line.subject.clone()).unique().collect_vec();
        let remark = if run.len() > 1 { remark } else { "" };
        let Line { statement, reads, .. } = run.swap_remove(0);
        let statement = Reason { text: format!("{remark}{}", statement.text), ..statement };
        Line { subject: some_of(&subjects, MOST_NAMES), statement, reads }
    };
    runs.into_values().map(merge).collect()
}
