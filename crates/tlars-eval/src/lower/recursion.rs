//! Recursive operators and functions, which cannot be expanded and become routines instead.
//!
//! Their value arguments are evaluated before the call. An error in one is put off until the
//! parameter is read, so that an unused argument still cannot fail.

use std::sync::Arc;

use tlars_model::{DefinitionId, Expr, ExprKind};
use tlars_syntax::Span;

use super::{Binding, Callee, Env, Lowerer};
use crate::ir::{Op, Recursion, RoutineId, Term};
use crate::runtime::Variable;

/// A recursive operator that keeps passing itself a new operator would be specialised for ever.
const MAX_OPEN_ROUTINES: usize = 16;

impl Lowerer<'_> {
    pub(super) fn recursive_call(
        &mut self,
        callee: &Callee,
        id: DefinitionId,
        body: &Expr,
        arguments: &[Binding],
        span: Span,
    ) -> Term {
        let (compiler, graph) = (&*self.compiler, &self.compiler.graph);
        // Variables and actions stay what they are, so that the routine can assign and walk them.
        // An action that grows with each call is soon passed by value like anything else.
        let keeps_formulas =
            self.open_routines.get(&id).is_none_or(|&open| open < MAX_OPEN_ROUTINES / 4);
        let stays = |term: Term| match graph.as_read(term) {
            Some(register) => register < graph.layout.first_slot(),
            None => {
                let facts = graph.facts(term);
                let is_of_state = facts.inputs.iter().all(|&input| graph.layout.is_variable(input));
                keeps_formulas && (compiler.is_action(term) || facts.branches && is_of_state)
            }
        };
        let passed = |argument: &Binding| match argument {
            Binding::Term(term) if !stays(*term) => Some(*term),
            _ => None,
        };
        let values: Vec<_> = arguments.iter().filter_map(passed).collect();
        let fixed: Vec<_> =
            arguments.iter().map(|a| passed(a).is_none().then(|| a.clone())).collect();
        let parameters = &self.model.spec[id].parameters;
        let known =
            parameters.iter().zip(&fixed).filter_map(|(id, fixed)| Some((*id, fixed.clone()?)));
        let env = self.env(callee.substitution, callee.captured.iter().cloned().chain(known));
        let open =
            parameters.iter().zip(&fixed).filter(|(_, fixed)| fixed.is_none()).map(|(id, _)| *id);
        let names = open.clone().map(|id| (*self.model.spec[id].name).into()).collect();
        let routine = self.routine(
            (callee.clone(), fixed.clone()),
            id,
            env,
            names,
            |this, mut env, reads| {
                env.locals.extend(open.zip(reads).map(|(id, read)| (id, Binding::Term(read))));
                this.body(body, &env, this.extent(id, body))
            },
        );
        match routine {
            Some(routine) => self.build(Op::Call(routine), &values, span),
            None => self.endless_recursion(span),
        }
    }

    /// `f[x \in S] == e` is `[x \in S |-> Apply(x)]`, where the routine `Apply` evaluates `e`.
    pub(super) fn recursive_function(
        &mut self,
        callee: &Callee,
        id: DefinitionId,
        function: &Expr,
    ) -> Term {
        let ExprKind::Bind { bounds, body, .. } = &function.kind else {
            unreachable!("a function")
        };
        let mut env = self.env(callee.substitution, callee.captured.iter().cloned());
        let domain = self.domain(bounds, &env, function.span);
        let routine = self.routine(
            (callee.clone(), Vec::new()),
            id,
            env.clone(),
            [self.names(bounds)].into(),
            |this, mut env, reads| {
                this.destructure(bounds, reads[0], &mut env, function.span);
                this.body(body, &env, this.extent(id, body))
            },
        );
        let Some(routine) = routine else { return self.endless_recursion(function.span) };
        let variable = Variable { register: self.new_slot(&mut env), name: self.names(bounds) };
        let argument = self.compiler.graph.read(variable.register);
        let call = self.build(Op::Call(routine), &[argument], function.span);
        self.build(
            Op::Function { variable, recursion: Recursion::Direct },
            &[domain, call],
            function.span,
        )
    }

    fn routine(
        &mut self,
        key: (Callee, Vec<Option<Binding>>),
        id: DefinitionId,
        mut env: Env,
        names: Arc<[Arc<str>]>,
        body: impl FnOnce(&mut Self, Env, Vec<Term>) -> Term,
    ) -> Option<RoutineId> {
        if let Some(&routine) = self.routines.get(&key) {
            return Some(routine);
        }
        let open = self.open_routines.get(&id).copied().unwrap_or(0);
        if open == MAX_OPEN_ROUTINES {
            return None;
        }
        let captured = self.slots(env.substitution, env.locals.values());
        let parameters: Box<[_]> = names.iter().map(|_| self.new_slot(&mut env)).collect();
        let reads = parameters.iter().map(|&register| self.compiler.graph.read(register)).collect();
        let routine = self.compiler.graph.open_routine(parameters, names, captured);
        self.routines.insert(key, routine);
        self.open_routines.insert(id, open + 1);
        let body = body(self, env, reads);
        self.open_routines.insert(id, open);
        self.compiler.graph.close_routine(routine, body);
        Some(routine)
    }

    fn endless_recursion(&mut self, span: Span) -> Term {
        let message = format!(
            "a recursive operator may pass itself a new operator only {MAX_OPEN_ROUTINES} times"
        );
        self.fail(&message, span)
    }
}
