//! Whether a behavior that cannot go on has come to its end, or is stuck.
//!
//! A false guard looks the same in both cases. Calling a real deadlock an end hides a fault, so
//! that takes evidence, of every action.

use tlars_operators::Flow;
use tlars_reference::names::Argument;
use tlars_reference::state::Step;
use tlars_reference::walk::Goal;
use tlars_syntax::Diagnostic;

use super::inspector::{Answer, Inspector, attempt};
use super::one_way;
use super::probe::{End, Ending};
use super::written::is_action;
use crate::warnings::likely_slip::slip;

/// An algorithm that has finished can always stutter, so it is never so of one.
pub(super) fn hint<'m>(
    inspector: &mut Inspector<'_, 'm>,
    endings: &[Ending<'m>],
    earlier: &[Step<'m>],
) -> Option<Diagnostic> {
    if inspector.model.algorithm.is_some() || earlier.is_empty() {
        return None;
    }
    let one_way = one_way::variables(inspector.model);
    let is_used_up = |ending| {
        false_guards(inspector, ending).iter().any(|guard| {
            inspector.variables_read(guard).is_subset(&one_way)
                && has_held(inspector, guard, ending, earlier)
        })
    };
    let help = "the behavior looks finished; if the system is meant to stop there, pass \
                --no-deadlock or put `CHECK_DEADLOCK FALSE` in the .cfg";
    endings.iter().all(is_used_up).then(|| slip(help))
}

/// The one that has stopped the action, and those that would have.
fn false_guards<'m>(
    inspector: &mut Inspector<'_, 'm>,
    Ending { end, path, step }: &Ending<'m>,
) -> Vec<Argument<'m>> {
    let End::Blocked(first) = end else { return Vec::new() };
    let later = path.pending.iter().filter(|it| {
        !is_action(inspector.model, it) && inspector.at(step).answer_to(it) == Some(Answer::False)
    });
    [first].into_iter().chain(later).cloned().collect()
}

/// If so, and all that it reads moves one way, the guard is used up, and is not being awaited.
fn has_held<'m>(
    inspector: &mut Inspector<'_, 'm>,
    guard: &Argument<'m>,
    ending: &Ending<'m>,
    earlier: &[Step<'m>],
) -> bool {
    let is_step = is_action(inspector.model, guard);
    let assignments = ending.path.held.iter().filter(|it| is_step && !it.1.is_empty());
    let conjuncts: Vec<_> = assignments.map(|it| it.0.passed()).chain([guard.clone()]).collect();
    earlier.iter().any(|Step { current, .. }| {
        let step = Step { current: current.clone(), ..Step::default() };
        attempt(inspector.cx, |cx| {
            Goal::Enabled.all(cx, &conjuncts, &step, &mut |_, _| Ok(Flow::Stop))
        }) == Some(Flow::Stop)
    })
}
