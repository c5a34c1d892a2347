//! Which register holds what.

use std::sync::Arc;

use tlars_model::{InstanceId, Model, Operator, VariableId};

/// A bound name.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Variable {
    pub(crate) register: Register,
    pub(crate) name: Arc<str>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Register(pub(crate) u32);

/// The registers are the variables, the primed variables, then the bound names.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Layout {
    /// The root module's variables, which come first.
    pub(crate) state_variables: u32,
    /// Those and the variables of instantiated modules, which `ENABLED` may assign.
    pub(crate) variables: u32,
}

impl Layout {
    pub(crate) fn primed(self, variable: Register) -> Register {
        Register(variable.0 + self.variables)
    }

    pub(crate) fn unprimed(self, register: Register) -> Option<Register> {
        let index = register.0.checked_sub(self.variables)?;
        (index < self.variables).then_some(Register(index))
    }

    pub(crate) fn is_variable(self, register: Register) -> bool {
        register.0 < self.variables
    }

    pub(crate) fn first_slot(self) -> Register {
        Register(2 * self.variables)
    }

    /// Whether the register is that of an instantiated module's variable, primed or not.
    pub(crate) fn is_of_instance(self, register: Register) -> bool {
        register < self.first_slot() && register.0 % self.variables >= self.state_variables
    }

    pub(crate) fn of_instances(self) -> impl Iterator<Item = Register> {
        (self.state_variables..self.variables).map(Register)
    }

    pub(crate) fn state(self) -> impl Iterator<Item = Register> {
        (0..self.state_variables).map(Register)
    }
}

/// The variables of the root module, then those that each instance replaces.
pub(crate) fn variables_in_order(
    model: &Model,
) -> impl Iterator<Item = (Option<InstanceId>, VariableId)> {
    let instances = (0..).map(InstanceId).zip(&model.spec.instances);
    let replaced = instances.flat_map(|(id, instance)| {
        instance.substitutions.iter().filter_map(move |(name, _)| match *name {
            Operator::Variable(variable) => Some((Some(id), variable)),
            _ => None,
        })
    });
    model.variables.iter().map(|&variable| (None, variable)).chain(replaced)
}
