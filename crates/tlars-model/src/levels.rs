//! Levels: constant, state, action or temporal, and the rules that forbid the likes of `x''`.
//!
//! Each definition is visited once and leaves a [`Summary`] of how it uses its parameters and the
//! declared names. An application or an `INSTANCE` is then checked against the summary alone.
//! The summaries are made anew once a configuration has replaced definitions.

mod replaced;
mod summary;
mod visitor;

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_syntax::Diagnostic;

use self::{
    replaced::StandIn,
    summary::{Summary, Usage},
    visitor::LevelPass,
};
use crate::{Body, DefinitionId, Expr, InstanceId, Level, LocalId, ModuleId, Operator, Spec};

/// Something whose levels are to be checked, once all that it mentions is defined.
pub(crate) enum Check {
    Definition(DefinitionId),
    /// A definition made of parts that are checked elsewhere, which needs only its summary.
    Derived(DefinitionId),
    /// An instance of the given module.
    Instance(InstanceId, ModuleId),
    Assumption(Expr),
    Formula(Expr),
}

#[derive(Default)]
pub(crate) struct Levels {
    /// Indexed by definition.
    definitions: Vec<Summary>,
    /// What all of a module's definitions and assumptions together ask of its declared names.
    modules: FxHashMap<ModuleId, Summary>,
    /// The locals that are not parameters.
    fixed: FxHashMap<LocalId, Level>,
    /// Nothing is substituted for this module's names, so their uses need no record.
    pub(crate) root: Option<ModuleId>,
    /// What the configuration puts in place of constants and definitions, once that is known.
    stand_ins: FxHashMap<Operator, StandIn>,
    /// The replaced constants that mean something else within an instance.
    substituted: FxHashSet<Operator>,
    /// Each follows those it uses, unless `recursive` names them.
    deferred: Vec<Check>,
    recursive: Vec<DefinitionId>,
}

impl Levels {
    pub(crate) fn fix(&mut self, local: LocalId, level: Level) {
        self.fixed.insert(local, level);
    }

    pub(crate) fn extend(&mut self, module: ModuleId, extended: ModuleId) {
        let inherited = self.modules.get(&extended).cloned().unwrap_or_default();
        self.modules.entry(module).or_default().merge(&inherited);
    }

    pub(crate) fn defer(&mut self, check: Check) {
        self.deferred.push(check);
    }

    /// Lets a definition be used before its own check has been deferred.
    pub(crate) fn note_recursive(&mut self, id: DefinitionId) {
        self.recursive.push(id);
    }

    /// Checks what has been deferred in `module`, and stores the level of each definition.
    pub(crate) fn check_deferred(&mut self, spec: &mut Spec, module: ModuleId) -> Vec<Diagnostic> {
        let (group, recursive) = (take(&mut self.deferred), take(&mut self.recursive));
        self.definitions.resize_with(spec.definitions.len(), Summary::default);
        let mut errors = self.settle(spec, Some(module), group, !recursive.is_empty());
        errors.extend(recursive.iter().filter_map(|&id| self.primed_parameter(spec, id)));
        errors
    }

    /// The level of an expression whose definitions have all been checked.
    pub(crate) fn level_of(&self, spec: &Spec, expr: &Expr) -> Level {
        self.at_root(spec, &LevelPass::new(self, spec, &mut Vec::new()).summarise(expr))
    }

    /// The level of what `summary` describes, outside any instance and with constant parameters.
    fn at_root(&self, spec: &Spec, summary: &Summary) -> Level {
        let flowing = summary.uses.iter().filter(|(_, usage)| usage.flows);
        flowing.map(|(&name, _)| self.of_declared(spec, name)).fold(summary.least, Level::max)
    }

    fn parameter_use(&self, spec: &Spec, operator: Operator, position: usize) -> Usage {
        let operator = match self.stand_in_anywhere(operator) {
            Some(StandIn::Operator(other)) => other,
            Some(StandIn::Values) => return Usage::PLAIN,
            None => operator,
        };
        match operator {
            Operator::Primitive(primitive) => Usage::of_operand(primitive, position),
            Operator::Definition(id) => {
                let summary = &self.definitions[id.0 as usize];
                let parameter = spec[id].parameters.get(position);
                parameter
                    .and_then(|&it| summary.use_of(Operator::Local(it)))
                    .unwrap_or(Usage::UNUSED)
            }
            _ => Usage::PLAIN,
        }
    }

    /// Adds to what is known of a definition, and returns whether that is news.
    fn store(&mut self, spec: &mut Spec, id: DefinitionId, summary: &Summary) -> bool {
        let has_grown = self.definitions[id.0 as usize].merge(summary);
        let level = self.at_root(spec, &self.definitions[id.0 as usize]);
        std::mem::replace(&mut spec[id].level, level) != level || has_grown
    }

    /// Summaries only grow, so repeating settles those that depend on themselves. Going back and
    /// forth carries news along a chain in one round, whichever way the chain runs.
    fn settle(
        &mut self,
        spec: &mut Spec,
        module: Option<ModuleId>,
        mut group: Vec<Check>,
        may_recur: bool,
    ) -> Vec<Diagnostic> {
        loop {
            let (mut has_changed, mut errors) = (false, Vec::new());
            for check in &group {
                let summary = self.summarise(spec, check, &mut errors);
                if let Some(module) = module.filter(|_| module != self.root) {
                    self.modules.entry(module).or_default().absorb_declared(&summary);
                }
                if let &(Check::Definition(id) | Check::Derived(id)) = check {
                    has_changed |= self.store(spec, id, &summary);
                }
            }
            if !(has_changed && may_recur) {
                return errors;
            }
            group.reverse();
        }
    }

    fn summarise(&self, spec: &Spec, check: &Check, errors: &mut Vec<Diagnostic>) -> Summary {
        let mut unreported = Vec::new();
        let errors = if matches!(check, Check::Derived(_)) { &mut unreported } else { errors };
        let visitor = LevelPass::new(self, spec, errors);
        match check {
            &Check::Derived(id) if self.stand_ins.contains_key(&Operator::Definition(id)) => {
                visitor.summarise(&spec.pass(Operator::Definition(id), spec[id].span))
            }
            &(Check::Definition(id) | Check::Derived(id)) => match &spec[id].body {
                Body::Expr(body) => visitor.summarise(body),
                Body::Native => Summary::of_native(&spec[id].parameters),
            },
            &Check::Instance(instance, module) => visitor.check_instance(instance, module),
            Check::Assumption(expr) => visitor.check_assumption(expr),
            Check::Formula(expr) => visitor.summarise(expr),
        }
    }

    fn primed_parameter(&self, spec: &Spec, id: DefinitionId) -> Option<Diagnostic> {
        let summary = &self.definitions[id.0 as usize];
        let limit = |local| summary.use_of(Operator::Local(local)).unwrap_or(Usage::UNUSED).limit;
        let &primed = spec[id].parameters.iter().find(|&&local| limit(local) < Level::Action)?;
        let message = format!(
            "the recursive operator `{}` primes its parameter `{}`",
            spec[id].name, spec[primed].name
        );
        Some(Diagnostic::error(message).at(spec[primed].span).help("pass the primed value instead"))
    }
}
