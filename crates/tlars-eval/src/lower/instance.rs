//! Instantiated modules: what their constants and variables mean, and `ENABLED` within them.
//!
//! `ENABLED` is taken before the substitutions are made. It asks for values of the module's own
//! variables, whatever replaces them, so each of those has a register and an `Op::Mapped` node.
//! Only a variable that is merely renamed can do without, if nothing else can name it.

use tlars_model::{Expr, InstanceId, Operator};
use tlars_syntax::Span;

use super::{Binding, Env, Lowerer, Substitution, SubstitutionId};
use crate::ir::{Mapping, Op, Term};

impl Lowerer<'_> {
    /// The scope of `body`, an expression of the instantiated module.
    pub(super) fn instantiate(&mut self, instance: InstanceId, body: &Expr, env: &Env) -> Env {
        let substitutions = &self.model.spec[instance].substitutions;
        let bindings: Vec<_> =
            substitutions.iter().map(|(_, expr)| self.binding(expr, env)).collect();
        let is_exposed = self.exposes_variables(body, env);
        let key = (instance, env.substitution, bindings);
        if let Some(&substitution) = self.instantiated.get(&key).filter(|_| !is_exposed) {
            return Env { substitution, ..env.clone() };
        }
        let substitution = SubstitutionId(self.substitutions.len());
        let mut inner = Substitution {
            slots: self.slots(env.substitution, &key.2),
            ..self.substitutions[env.substitution.0].clone()
        };
        let mut renamed = Vec::new();
        for ((operator, expr), binding) in substitutions.iter().zip(&key.2) {
            let mut binding = binding.clone();
            if let (&Operator::Variable(id), Binding::Term(term)) = (operator, &mut binding)
                && let Some(&register) = self.variables.get(&(Some(instance), id))
            {
                let graph = &mut self.compiler.graph;
                match graph.as_variable(*term) {
                    Some(variable) if !is_exposed && !renamed.contains(&variable) => {
                        renamed.push(variable);
                    }
                    _ => {
                        let mapping = Mapping { register, scope: substitution.0 };
                        *term = graph.add(Op::Mapped(mapping), &[*term], Some(expr.span));
                        inner.mapped.push((mapping, *term));
                    }
                }
            }
            inner.bindings.insert(*operator, binding);
        }
        self.substitutions.push(inner);
        if !is_exposed {
            self.instantiated.insert(key, substitution);
        }
        Env { substitution, ..env.clone() }
    }

    /// Whether an argument could bring variables from outside under an `ENABLED` of the module.
    fn exposes_variables(&mut self, body: &Expr, env: &Env) -> bool {
        let (entry, graph) = (self.definitions.of_expr(self.model, body), &self.compiler.graph);
        let may_have_variable = |binding: &Binding| match *binding {
            Binding::Term(term) => graph.facts(term).is_provisional || graph.reads_variable(term),
            Binding::Operator(_) => true,
        };
        let mut arguments = entry.free_locals.iter().filter_map(|local| env.locals.get(local));
        entry.has_enabled && arguments.any(may_have_variable)
    }

    pub(super) fn enabled(&mut self, action: Term, within: SubstitutionId, span: Span) -> Term {
        let mapped = self.substitutions[within.0].mapped.clone();
        let action =
            self.unmapper.unmap(self.compiler, action, mapped.iter().map(|it| it.0).collect());
        let enabled = self.build(Op::Enabled, &[action], span);
        mapped.into_iter().fold(enabled, |body, (Mapping { register, .. }, value)| {
            let facts = self.compiler.graph.facts(body);
            if facts.is_provisional || facts.reads(register) {
                self.build(Op::Let(register), &[value, body], span)
            } else {
                body
            }
        })
    }

    /// The state between the two steps is also one of the module's own variables.
    pub(super) fn composition(
        &mut self,
        steps: &[Term],
        within: SubstitutionId,
        span: Span,
    ) -> Term {
        let graph = &self.compiler.graph;
        let is_mapped = |&(_, term): &(Mapping, Term)| graph.assignable(term).is_none();
        if self.substitutions[within.0].mapped.iter().any(is_mapped)
            && steps.iter().any(|&step| graph.facts(step).has_mapped)
        {
            return self.refuse("tlars cannot evaluate \\cdot under a refinement mapping", span);
        }
        self.build(Op::Compose, steps, span)
    }
}
