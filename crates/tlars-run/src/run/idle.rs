//! Warnings about actions that are never enabled, or never change anything.

use std::collections::{HashMap, HashSet};

use tlars_check::{Coverage, States};
use tlars_eval::{Action, MissingPrime, Program};
use tlars_model::{ExprKind, Model, Operator, Replacement};
use tlars_reference::explain::{DeadAction, DeadGuard, Explainer};
use tlars_syntax::{Diagnostic, Sources};

use super::point_at;

/// The explainer's steps for finding the guards: a little at least, and else a small part of what
/// the search has taken.
const FUEL: std::ops::RangeInclusive<usize> = 150_000..=3_000_000;

/// A search that has found every state. It has not kept them if it went by fingerprints.
pub(super) struct CompleteSearch<'a> {
    pub(super) states: Option<&'a States>,
}

/// An action is judged over all its arguments and disjuncts, since many are idle for some: under
/// symmetry, one process may do what all of them could.
///
/// A missing prime is in the text, so it is reported however the run ended, and may well explain a
/// deadlock. The rest needs a `complete` search.
pub(super) fn warnings(
    model: &Model,
    program: &Program,
    sources: &Sources,
    coverage: &[Coverage],
    complete: Option<CompleteSearch>,
) -> Vec<Diagnostic> {
    let is_complete = complete.is_some();
    let mut totals: HashMap<&str, Coverage> = HashMap::new();
    let is_idle_on_purpose = |action: &Action| {
        action.is_stuttering && action.missing_prime.is_none() || is_switched_off(model, action)
    };
    let actions = || program.actions().iter().zip(coverage).filter(|it| !is_idle_on_purpose(it.0));
    for (action, coverage) in actions() {
        let total = totals.entry(&action.definition).or_default();
        total.fired += coverage.fired;
        total.changed += coverage.changed;
    }
    // The totals leave out the parts of a definition that have other names, or are idle on purpose.
    let in_part: HashSet<&str> = (program.actions().iter())
        .flat_map(|it| it.enclosing.iter().chain(is_idle_on_purpose(it).then_some(&it.definition)))
        .map(|name| &**name)
        .collect();
    let is_whole = |action: &Action| !in_part.contains(&*action.definition);
    let (mut warnings, mut places) = (Vec::new(), HashSet::new());
    for (action, _) in actions() {
        let Some(missing) = action.missing_prime.filter(|it| places.insert(it.span)) else {
            continue;
        };
        let is_dead = totals.remove(&*action.definition).is_some_and(|total| total.fired == 0);
        // Beside `UNCHANGED`, the same text may be a guard that waits for a fixed point.
        if !action.is_stuttering || is_dead && is_complete {
            warnings.push(missing_prime(
                program,
                action,
                missing,
                is_dead && is_complete && is_whole(action),
            ));
        }
    }
    let Some(CompleteSearch { states }) = complete else { return warnings };
    let judged =
        actions().filter_map(|(action, _)| Some((action, totals.remove(&*action.definition)?)));
    let idle: Vec<_> = judged.filter(|(_, total)| total.changed == 0).collect();
    // A log need not use every action.
    if idle.is_empty() || !model.log_entries().is_empty() {
        return warnings;
    }
    let dead = idle.iter().filter(|it| it.1.fired == 0);
    let dead: Vec<_> =
        dead.map(|it| DeadAction { name: &it.0.definition, is_whole: is_whole(it.0) }).collect();
    let guards = states.map(|states| dead_guards(model, program, sources, &dead, states));
    let mut guards = guards.into_iter().flatten();
    warnings.extend(idle.into_iter().map(|(action, total)| match total.fired {
        0 => never_enabled(action, is_whole(action), guards.next().flatten()),
        _ => never_changing(action, is_whole(action)),
    }));
    warnings
}

fn dead_guards(
    model: &Model,
    program: &Program,
    sources: &Sources,
    actions: &[DeadAction],
    states: &States,
) -> Vec<Option<DeadGuard>> {
    if actions.is_empty() {
        return Vec::new();
    }
    // Reversing the bits spreads every first few over the whole search.
    let bits = states.len().next_power_of_two().ilog2();
    let spread = (0..1usize << bits).map(|it| it.reverse_bits().unbounded_shr(usize::BITS - bits));
    let numbers = spread.filter_map(|it| (states.len() - 1).checked_sub(it));
    let sample = numbers.map(|it| Some((program.values(&states.get(it).ok()?), states.level(it))));
    let all: Vec<_> = program.actions().iter().map(|it| &*it.definition).collect();
    let fuel = states.len().clamp(*FUEL.start(), *FUEL.end()) as u64;
    Explainer::new(model, program.store().clone(), program.settings(), sources)
        .dead_guards(actions, &all, sample, fuel)
}

/// By `Action <- FALSE` in the .cfg, or by a replacement that is defined as `FALSE`.
fn is_switched_off(model: &Model, action: &Action) -> bool {
    let last_name = |name| str::rsplit(name, '!').next();
    model.replacements.iter().any(|(&replaced, replacement)| {
        let (operator, body) = match *replacement {
            Replacement::Value(ref value) => (replaced, Some(value)),
            Replacement::Operator(other @ Operator::Definition(id)) => {
                (other, model.spec[id].body.expr())
            }
            _ => return false,
        };
        body.is_some_and(|body| matches!(body.kind, ExprKind::Bool(false)))
            && last_name(model.spec.name(operator)) == last_name(&action.definition)
    })
}

fn missing_prime(
    program: &Program,
    action: &Action,
    missing: MissingPrime,
    is_dead: bool,
) -> Diagnostic {
    let (subject, variable) = (subject(action, is_dead), &program.variables()[missing.variable]);
    Diagnostic::warning(format!("{subject} is never enabled, and gives {variable} no new value"))
        .label(missing.span, format!("this only tests the old value of {variable}"))
        .help(format!("to give it a new value, write `{variable}'` with a prime"))
}

fn never_enabled(action: &Action, is_whole: bool, guard: Option<DeadGuard>) -> Diagnostic {
    let warning = Diagnostic::warning(format!("{} is never enabled", subject(action, is_whole)))
        .help(
            "no reachable state meets its conditions; look for a slip in them, or in the constants",
        );
    let Some(DeadGuard { span, text, is_after_others, slip }) = guard else {
        return warning.at(action.span);
    };
    let when = if is_after_others { " once the conditions before it hold" } else { "" };
    let mut warning = warning.label(span, format!("`{text}` never holds{when}"));
    slip.into_iter().for_each(|slip| point_at(&mut warning, slip));
    warning
}

fn never_changing(action: &Action, is_whole: bool) -> Diagnostic {
    let message = format!("{} never changes the state", subject(action, is_whole));
    Diagnostic::warning(message).at(action.span).help(
        "whenever it is enabled, every variable already has the value that it assigns; look for a \
         slip in its conditions",
    )
}

fn subject(action: &Action, is_whole: bool) -> String {
    format!("{}the action {}", if is_whole { "" } else { "a branch of " }, action.definition)
}
