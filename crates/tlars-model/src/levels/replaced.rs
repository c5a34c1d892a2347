//! Levels once the configuration's replacements are in place, which may raise or lower them.

use std::collections::BTreeSet;

use tlars_syntax::Diagnostic;

use super::{
    Check, Levels,
    summary::{Argument, Summary},
    visitor::{LevelPass, too_high},
};
use crate::{
    DefinitionId, Expr, Level, Operator, Replacement, Replacements, Spec,
    dependencies::{Dependencies, Dependency},
};

/// What a replaced operator comes to in the end.
#[derive(Clone, Copy)]
pub(super) enum StandIn {
    Operator(Operator),
    /// A value, or one for each of some arguments.
    Values,
}

impl Levels {
    /// Works out the level of every definition again. Later checks heed the replacements too.
    pub(crate) fn replace(&mut self, spec: &mut Spec, replacements: &Replacements) {
        self.stand_ins =
            replacements.keys().map(|&target| (target, stand_in(replacements, target))).collect();
        let substitutions = spec.instances.iter().flat_map(|instance| &instance.substitutions);
        self.substituted = substitutions.map(|&(name, _)| name).collect();
        if !self.can_change_levels() {
            return;
        }
        // Summaries only grow, so they must start from nothing if a level is to come down.
        self.definitions.fill(Summary::default());
        spec.definitions.iter_mut().for_each(|definition| definition.level = Level::Constant);
        let all = (0..spec.definitions.len() as u32).map(DefinitionId).map(Dependency::Definition);
        let dependencies = Dependencies { spec, replacements };
        let order = dependencies.in_order(all);
        let mut users = vec![Vec::new(); order.len()];
        for (rank, &node) in order.iter().enumerate() {
            for used in dependencies.of(node) {
                users[order.get_index_of(&used).expect("the order holds all that is used")]
                    .push(rank);
            }
        }
        // Taking the earliest first settles each cycle before its users are looked at.
        let mut pending: BTreeSet<usize> = (0..order.len()).collect();
        while let Some(rank) = pending.pop_first() {
            let has_changed = order[rank].definition().is_none_or(|id| {
                let summary = self.summarise(spec, &Check::Derived(id), &mut Vec::new());
                self.store(spec, id, &summary)
            });
            pending.extend(users[rank].iter().filter(|_| has_changed));
        }
    }

    /// Whether the configuration does more than give values to constants.
    pub(crate) fn can_change_levels(&self) -> bool {
        let is_plain = |entry| matches!(entry, (&Operator::Constant(_), &StandIn::Values));
        !self.stand_ins.iter().all(is_plain)
    }

    /// The level errors in the text of `expr`, such as a prime on what has become an action.
    pub(crate) fn errors_in(&self, spec: &Spec, expr: &Expr) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        LevelPass::new(self, spec, &mut errors).allowing_bare_actions().summarise(expr);
        errors
    }

    /// The level errors from those constants whose meaning shows only in a whole formula.
    pub(crate) fn errors_at_root(&self, spec: &Spec, formula: &Expr) -> Vec<Diagnostic> {
        let summary = LevelPass::new(self, spec, &mut Vec::new()).summarise(formula);
        let of_uses = summary.uses.iter().filter_map(|(&name, usage)| {
            let level = self.of_declared(spec, name);
            too_high(formula.span, level, usage.limit, format!("a use of `{}`", spec.name(name)))
        });
        let of_calls = summary.calls.iter().filter_map(|call| {
            let (&StandIn::Operator(other), Argument::OfLevel(level)) =
                (self.stand_ins.get(&call.operator)?, call.argument)
            else {
                return None;
            };
            let limit = self.parameter_use(spec, other, call.position).limit;
            let role = format!("an argument of `{}`", spec.name(call.operator));
            too_high(formula.span, level, limit, &role)
        });
        of_uses.chain(of_calls).collect()
    }

    /// What replaces an operator wherever it is mentioned. A constant that an instance substitutes
    /// for has no such meaning, so it stays in the summaries until they reach the root.
    pub(super) fn stand_in_anywhere(&self, operator: Operator) -> Option<StandIn> {
        self.stand_ins.get(&operator).copied().filter(|_| !self.substituted.contains(&operator))
    }

    /// The level of a constant or a variable for which no instance substitutes.
    pub(super) fn of_declared(&self, spec: &Spec, name: Operator) -> Level {
        match (name, self.stand_ins.get(&name)) {
            (Operator::Variable(_), _) | (_, Some(StandIn::Operator(Operator::Variable(_)))) => {
                Level::State
            }
            (_, Some(&StandIn::Operator(Operator::Definition(id)))) => spec[id].level,
            _ => Level::Constant,
        }
    }
}

fn stand_in(replacements: &Replacements, operator: Operator) -> StandIn {
    match replacements.get(&operator) {
        Some(&Replacement::Operator(other)) => stand_in(replacements, other),
        Some(_) => StandIn::Values,
        None => StandIn::Operator(operator),
    }
}
