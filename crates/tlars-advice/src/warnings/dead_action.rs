//! An action is never enabled, so nothing about it has been checked.
//!
//! A definition is judged over all its arguments, after a complete search. Look for a slip in the guard
//! that is underlined, or for constants that are too small to reach it. An action draws no warning if
//! it reads an entry of a log, or if the .cfg switches it off with `Action <- FALSE`.
//!
//! ```diff
//!  VARIABLE x
//!  Init == x = 0
//! -Reset == x = 2 /\ x' = 0
//! +Reset == x = 1 /\ x' = 0
//!  Next == x' = 1 \/ Reset
//! $ tlars check M.tla --inv 'x < 2'
//! warning: the action Reset is never enabled
//! ```

use tlars_eval::Program;
use tlars_model::Model;
use tlars_syntax::{Diagnostic, Sources, WarningCode};

use crate::actions::{CompleteSearch, Tally};
use crate::explain::{DeadGuard, Explainer};

/// The explainer's steps for finding the guards: a little at least, and else a small part of what
/// the search has taken.
const FUEL: std::ops::RangeInclusive<u64> = 150_000..=3_000_000;

pub(super) fn check(
    model: &Model,
    program: &Program,
    sources: &Sources,
    tallies: &[Tally],
    CompleteSearch { states, sample }: CompleteSearch,
) -> Vec<Diagnostic> {
    let dead: Vec<_> = tallies.iter().filter(|tally| tally.fired == 0).collect();
    let guards = (!dead.is_empty()).then(|| {
        let all: Vec<_> = program.actions().iter().map(|it| &*it.definition).collect();
        let fuel = states.clamp(*FUEL.start(), *FUEL.end());
        let mut explainer = Explainer::new(model, program.store().clone(), program.host(), sources);
        let sampled = sample.states(program).map(|(it, level)| Some((program.values(&it), level)));
        let rest = (sample.count() != states).then_some(None);
        explainer.dead_guards(&dead, &all, sampled.chain(rest), fuel)
    });
    let mut guards = guards.into_iter().flatten();
    dead.iter().map(|tally| warning(tally, guards.next().flatten())).collect()
}

fn warning(tally: &Tally, guard: Option<DeadGuard>) -> Diagnostic {
    let message = format!("{} is never enabled", tally.subject(tally.is_whole));
    let warning = Diagnostic::warning(WarningCode::DeadAction, message).help(
        "no reachable state meets its conditions; look for a slip in them, or in the constants",
    );
    let Some(DeadGuard { span, text, is_after_others, slip, .. }) = guard else {
        return warning.at(tally.actions[0].span);
    };
    let when = if is_after_others { " once the conditions before it hold" } else { "" };
    let mut warning = warning.label(span, format!("`{text}` never holds{when}"));
    slip.into_iter().for_each(|slip| super::likely_slip::advise(&mut warning, slip));
    warning
}
