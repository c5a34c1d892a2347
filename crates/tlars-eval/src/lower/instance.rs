//! Entering an instantiated module: its constants and variables get their meanings.

use tlars_model::{InstanceId, Operator};

use super::{Binding, Env, Lowerer, Substitution, SubstitutionId};
use crate::ir::Op;

impl Lowerer<'_> {
    pub(super) fn instantiate(&mut self, instance: InstanceId, env: &Env) -> Env {
        let substitutions = &self.model.spec[instance].substitutions;
        let bindings: Vec<_> =
            substitutions.iter().map(|(_, expr)| self.binding(expr, env)).collect();
        let key = (instance, env.substitution, bindings);
        if let Some(&substitution) = self.instantiated.get(&key) {
            return Env { substitution, ..env.clone() };
        }
        let mut inner = Substitution {
            bindings: self.substitutions[env.substitution.0].bindings.clone(),
            mapped: Vec::new(),
            slots: self.slots(env.substitution, &key.2),
        };
        let mut variables_taken = Vec::new();
        for ((operator, expr), binding) in substitutions.iter().zip(&key.2) {
            let mut binding = binding.clone();
            if let (Operator::Variable(id), Binding::Term(term)) = (operator, &mut binding)
                && let Some(&register) = self.variables.get(id)
            {
                let graph = &mut self.compiler.graph;
                match graph.as_read(*term).filter(|&read| graph.layout.is_variable(read)) {
                    Some(variable) if !variables_taken.contains(&variable) => {
                        variables_taken.push(variable)
                    }
                    _ => {
                        *term = graph.add(Op::Mapped(register), &[*term], Some(expr.span));
                        inner.mapped.push(*term);
                    }
                }
            }
            inner.bindings.insert(*operator, binding);
        }
        self.substitutions.push(inner);
        let substitution = SubstitutionId(self.substitutions.len() - 1);
        self.instantiated.insert(key, substitution);
        Env { substitution, ..env.clone() }
    }
}
