//! What a run has made of each action.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use tlars_check::{Coverage, Sample};
use tlars_eval::{Action, Program};
use tlars_model::{ExprKind, Model};

use crate::warnings::missing_prime;

/// A search that has found every state.
pub struct CompleteSearch<'a> {
    pub states: u64,
    pub sample: &'a Sample,
}

/// The steps of a definition over all its arguments and disjuncts, since many are idle for some:
/// under symmetry, one process may do what all of them could.
#[derive(Default)]
pub(crate) struct Tally<'a> {
    /// There is at least one.
    pub(crate) actions: Vec<&'a Action>,
    pub(crate) fired: u64,
    pub(crate) changed: u64,
    /// Whether the definition has no other parts, which have other names or are idle on purpose.
    pub(crate) is_whole: bool,
}

impl<'a> Tally<'a> {
    pub(crate) fn all(model: &Model, program: &'a Program, coverage: &[Coverage]) -> Vec<Self> {
        let (mut tallies, mut in_part) = (IndexMap::<_, Self>::new(), FxHashSet::default());
        for (action, coverage) in program.actions().iter().zip(coverage) {
            in_part.extend(&action.enclosing);
            let stutters = action.is_stuttering && missing_prime::suspected(action).is_none();
            if stutters || is_switched_off(model, action) {
                in_part.insert(&action.definition);
                continue;
            }
            let tally = tallies.entry(&action.definition).or_default();
            tally.actions.push(action);
            tally.fired += coverage.fired;
            tally.changed += coverage.changed;
        }
        tallies
            .into_iter()
            .map(|(name, it)| Self { is_whole: !in_part.contains(name), ..it })
            .collect()
    }

    /// Then the log decides whether it is taken, and a log need not use every action.
    pub(crate) fn reads_log(&self, model: &Model) -> bool {
        let entries: FxHashSet<_> = model.log_entries().iter().map(|it| it.whole.span).collect();
        if entries.is_empty() {
            return false;
        }
        let places: FxHashSet<_> = self.actions.iter().map(|action| action.span).collect();
        let behavior = model.exprs_used_by(model.behavior.formulas());
        let own = behavior.filter(|expr| places.contains(&expr.span));
        model.dependencies().exprs_from(own).any(|expr| entries.contains(&expr.span))
    }

    pub(crate) fn subject(&self, is_whole: bool) -> String {
        let part = if is_whole { "" } else { "a branch of " };
        format!("{part}the action {}", self.actions[0].definition)
    }
}

/// By `Action <- FALSE` in the .cfg, or by a replacement that is defined as `FALSE`.
fn is_switched_off(model: &Model, action: &Action) -> bool {
    let last_name = |name| str::rsplit(name, '!').next();
    model.replacements.keys().any(|&replaced| {
        let value = model.dependencies().value_of(replaced);
        value.is_some_and(|value| matches!(value.kind, ExprKind::Bool(false)))
            && last_name(model.spec.name(model.replaced(replaced))) == last_name(&action.definition)
    })
}
