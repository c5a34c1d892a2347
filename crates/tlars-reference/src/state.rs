//! States, and what a variable holds in one.
//!
//! A variable of an instantiated module stands for its substitute. But `ENABLED` is taken before
//! the substitution is made, so the state that it looks for has values of its own for the
//! variables of the instances that it is written in.

use std::rc::Rc;

use tlars_model::VariableId;
use tlars_operators::{Error, Result};
use tlars_value::Value;

use crate::evaluate::{unfold, value};
use crate::last_value::Identity;
use crate::memory::Cx;
use crate::names::{Argument, Env, Head, Instance, Variable};

/// Stands for any value but the one that the variable had. It cannot be read.
pub(crate) const ANYTHING_NEW: Value = Value::placeholder(0);

#[derive(Clone, Default)]
pub struct State<'m> {
    values: im::OrdMap<Slot, Value>,
    identity: Identity,
    /// The instances whose own variables are part of this state.
    instances: Rc<[Rc<Instance<'m>>]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    pub instance: Option<i64>,
    pub variable: VariableId,
}

/// Where unprimed and primed variables get their values. Either state may be partial.
#[derive(Clone, Default)]
pub struct Step<'m> {
    pub current: State<'m>,
    pub next: State<'m>,
}

pub(crate) enum Location<'m> {
    Slot(Slot),
    Substitute(Argument<'m>),
}

impl<'m> Step<'m> {
    pub(crate) fn identities(&self) -> [Identity; 2] {
        [self.current.identity.clone(), self.next.identity.clone()]
    }

    /// Where a primed expression is evaluated.
    pub fn primed(&self) -> Self {
        Self { current: self.next.clone(), next: State::default() }
    }

    /// Where an `ENABLED` that is written in `env` starts.
    pub fn opened(&self, env: &Env<'m>) -> Self {
        let outer = self.next.instances.iter().chain(&*self.current.instances);
        let instances = env.instances().chain(outer).cloned().collect();
        Self { current: self.current.clone(), next: State { instances, ..State::default() } }
    }
}

impl<'m> State<'m> {
    pub(crate) fn emptied(&self) -> Self {
        Self { instances: self.instances.clone(), ..Self::default() }
    }

    pub fn values(&self) -> &im::OrdMap<Slot, Value> {
        &self.values
    }

    pub fn assign(&mut self, slot: Slot, value: Value) {
        self.values.insert(slot, value);
        self.identity = Identity::default();
    }

    pub(crate) fn locate(&self, cx: &mut Cx<'m>, variable: Variable<'m>) -> Result<Location<'m>> {
        let slot = |instance, variable| Location::Slot(Slot { instance, variable });
        match variable {
            Variable::Instantiated { id, instance, substitute } => {
                let own = self.instances.iter().find(|own| own.serial == instance.serial);
                Ok(own.map_or(Location::Substitute(substitute), |own| slot(Some(own.serial), id)))
            }
            Variable::Root { id, hosts } => {
                // A replacement can name an instance's variable only by the one that it renames.
                for instance in self.instances.iter().filter(|it| hosts.contains(&it.serial)) {
                    for (own, substitute) in instance.variables() {
                        if renamed(cx, &substitute)? == Some(id) {
                            return Ok(slot(Some(instance.serial), own));
                        }
                    }
                }
                Ok(slot(None, id))
            }
        }
    }
}

/// The variable of the root module that an expression is just another name for.
fn renamed<'m>(cx: &mut Cx<'m>, expression: &Argument<'m>) -> Result<Option<VariableId>> {
    match unfold(cx, expression)? {
        Head::Variable(Variable::Root { id, .. }) => Ok(Some(id)),
        Head::Variable(Variable::Instantiated { substitute, .. }) => renamed(cx, &substitute),
        _ => Ok(None),
    }
}

pub(crate) fn read<'m>(cx: &mut Cx<'m>, variable: Variable<'m>, step: &Step<'m>) -> Result<Value> {
    let slot = match step.current.locate(cx, variable)? {
        Location::Substitute(substitute) => return value(cx, &substitute, step),
        Location::Slot(slot) => slot,
    };
    if let Some(&value) = step.current.values.get(&slot).filter(|&&value| value != ANYTHING_NEW) {
        return Ok(value);
    }
    cx.evaluator.require_state()?;
    Err(Error::unassigned(&cx.evaluator.model.spec[slot.variable].name))
}
