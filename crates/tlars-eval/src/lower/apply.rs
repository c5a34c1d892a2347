//! Applying an operator: whatever a name stands for, given its arguments.

use std::rc::Rc;

use tlars_model::{
    Binder, Body, Definition, DefinitionId, Expr, ExprKind, Level, Operator, Replacement, Scope,
};
use tlars_syntax::Span;
use tlars_value::Value;

use super::{Binding, Callee, Env, Lowerer, SubstitutionId};
use crate::ir::{Op, Term};
use crate::runtime::{Call, Frame, Native};

/// Definitions that use one another this deeply are taken to be circular.
const MAX_DEPTH: usize = 200_000;
/// The most nodes that a model may expand to.
pub(super) const MAX_NODES: usize = 2_000_000;

impl Lowerer<'_> {
    pub(super) fn application(
        &mut self,
        operator: Operator,
        arguments: &[Expr],
        env: &Env,
        span: Span,
    ) -> Term {
        match self.resolve(operator, env, span) {
            Binding::Term(term) => term,
            Binding::Operator(callee) => {
                let mut arguments: Vec<_> =
                    arguments.iter().map(|argument| self.binding(argument, env)).collect();
                let is_expanded = matches!(callee.operator, Operator::Definition(id) if self.model.spec[id].body.expr().is_some());
                for argument in arguments.iter_mut().filter(|_| is_expanded) {
                    if let Binding::Term(term) = argument {
                        *term = self.drawn_argument(*term);
                    }
                }
                self.apply(&callee, arguments, env, span)
            }
        }
    }

    pub(super) fn binding(&mut self, argument: &Expr, env: &Env) -> Binding {
        if let ExprKind::Operator(operator) = argument.kind {
            return self.resolve(operator, env, argument.span);
        }
        let term = self.lower(argument, env);
        // Without their trails, equal arguments let an expansion be shared.
        let is_leaf = self.compiler.graph.span(term).is_none();
        Binding::Term(if is_leaf { term.bare() } else { term })
    }

    fn resolve(&mut self, operator: Operator, env: &Env, span: Span) -> Binding {
        let model = self.model;
        if let Some(binding) = self.substitutions[env.substitution.0].bindings.get(&operator) {
            return binding.clone();
        }
        let mut callee = Callee { operator, captured: Vec::new(), substitution: env.substitution };
        match (model.replacements.get(&operator), operator) {
            (Some(Replacement::Operator(other)), _) => {
                return self.resolve(*other, &self.env(SubstitutionId::default(), []), span);
            }
            (Some(_), _) | (None, Operator::Constant(_) | Operator::Primitive(_)) => {}
            (None, Operator::Local(id)) if env.locals.contains_key(&id) => {
                return env.locals[&id].clone();
            }
            (None, Operator::Variable(id)) if self.variables.contains_key(&(None, id)) => {
                return Binding::Term(self.compiler.graph.read(self.variables[&(None, id)]));
            }
            (None, Operator::Local(_) | Operator::Variable(_)) => {
                let message = format!("{} has no value here", model.spec.name(operator));
                return Binding::Term(self.fail(&message, span));
            }
            (None, Operator::Definition(id)) => {
                let free = self.definitions.get(model, id).free_locals.iter();
                callee.captured =
                    free.filter_map(|id| Some((*id, env.locals.get(id)?.clone()))).collect();
            }
        }
        Binding::Operator(Rc::new(callee))
    }

    /// `env` is the caller's scope.
    fn apply(&mut self, callee: &Callee, arguments: Vec<Binding>, env: &Env, span: Span) -> Term {
        let model = self.model;
        match (model.replacements.get(&callee.operator), callee.operator) {
            // An action that is switched off keeps its name.
            (Some(Replacement::Value(value)), Operator::Definition(id))
                if matches!(value.kind, ExprKind::Bool(false)) =>
            {
                let Definition { name, level, .. } = &model.spec[id];
                let (name, arguments) = ((**name).into(), Default::default());
                let call = Call { name, arguments, span, body: span, level: *level };
                let term = self.at_root(value);
                self.compiler.graph.entered(Frame::Call(call), term)
            }
            (Some(Replacement::Value(value)), _) => {
                let term = self.at_root(value);
                self.placed(term, &[], span)
            }
            (Some(Replacement::Points(points)), _) => self.points(points, &arguments, env, span),
            (_, Operator::Primitive(primitive)) => {
                let arguments = self.terms(&arguments, env, span);
                self.primitive(primitive, &arguments, callee.substitution, span)
            }
            (_, Operator::Definition(id)) => match &model.spec[id].body {
                Body::Native => self.native(&model.spec[id], &arguments, env, span),
                Body::Expr(body) => self.definition(callee, id, body, arguments, span),
            },
            (_, Operator::Constant(id)) => {
                self.fail(&format!("the constant {} has no value", model.spec[id].name), span)
            }
            (_, Operator::Variable(_) | Operator::Local(_)) => {
                unreachable!("these resolve to terms")
            }
        }
    }

    fn terms(&mut self, arguments: &[Binding], env: &Env, span: Span) -> Vec<Term> {
        let term = |argument: &Binding| match argument {
            Binding::Term(term) => *term,
            Binding::Operator(callee) => self.apply(callee, Vec::new(), env, span),
        };
        arguments.iter().map(term).collect()
    }

    /// An operator that the configuration gives point by point.
    fn points(
        &mut self,
        points: &[(Vec<Expr>, Expr)],
        arguments: &[Binding],
        env: &Env,
        span: Span,
    ) -> Term {
        let arguments = self.terms(arguments, env, span);
        let arguments = self.build(Op::Tuple, &arguments, span);
        let missing =
            self.fail("the configuration gives this operator no value for these arguments", span);
        points.iter().fold(missing, |rest, (point, value)| {
            let point = self.lower_all(point, env);
            let point = self.build(Op::Tuple, &point, span);
            let parts =
                [self.build(Op::Equal, &[arguments, point], span), self.at_root(value), rest];
            self.build(Op::If, &parts, span)
        })
    }

    fn native(
        &mut self,
        definition: &Definition,
        arguments: &[Binding],
        env: &Env,
        span: Span,
    ) -> Term {
        let spec = &self.model.spec;
        let module = &spec[definition.module].name;
        let Some(native) = Native::find(module, &definition.name) else {
            let message = format!("tlars cannot evaluate {} of module {module}", definition.name);
            return self.refuse(&message, span);
        };
        if native.is_cache() {
            let arguments = self.terms(arguments, env, span);
            return self.evaluated_once(native, [arguments[0], arguments[1]], env, span);
        }
        let mut children = Vec::new();
        for (index, (argument, &parameter)) in
            arguments.iter().zip(&definition.parameters).enumerate()
        {
            let mut env = env.clone();
            let registers: Box<[_]> =
                (0..spec[parameter].arity).map(|_| self.new_slot(&mut env)).collect();
            let reads = registers.iter().map(|&slot| Binding::Term(self.compiler.graph.read(slot)));
            let reads = reads.collect();
            let term = match argument {
                Binding::Term(term) => *term,
                Binding::Operator(callee) => self.apply(callee, reads, &env, span),
            };
            let is_passed_as_code = !registers.is_empty() || native.unevaluated.contains(&index);
            children.push(if is_passed_as_code {
                self.build(Op::Lambda(registers), &[term], span)
            } else {
                term
            });
        }
        let first = children.first().and_then(|&first| self.compiler.graph.constant(first));
        let native = first.map_or(native, |first| native.for_first_argument(first));
        self.build(Op::Native(native), &children, span)
    }

    /// `TLCCache(expression, key)`. Evaluating an expression again shows only if it has effects.
    /// As in TLC, one that reads variables is evaluated once in each state.
    fn evaluated_once(
        &mut self,
        native: Native,
        [expression, key]: [Term; 2],
        env: &Env,
        span: Span,
    ) -> Term {
        let are_routines_constant = self.are_routines_constant();
        let graph = &mut self.compiler.graph;
        let facts = graph.facts(expression);
        // What an unfinished routine reads is not known, unless it can read nothing.
        let is_unknown = facts.is_provisional && !are_routines_constant;
        let possible = graph.possible_effects(expression);
        let shown = if facts.is_provisional { possible } else { facts.effects };
        let has_effects = !shown.is_pure() || !possible.is_repeatable();
        if !has_effects || is_unknown || facts.is_temporal || graph.reads_primed(expression) {
            return expression;
        }
        let reads_state = facts.inputs.iter().any(|&input| graph.layout.is_variable(input));
        let place = self.compiler.once_evaluated.insert_full((span, env.substitution.0)).0;
        let mut keys = vec![graph.literal(Value::count(place)), key];
        if reads_state {
            keys.extend(graph.layout.state().map(|variable| graph.read(variable)));
        }
        let key = graph.add(Op::Snapshot, &keys, None);
        let expression = self.build(Op::Lambda([].into()), &[expression], span);
        self.build(Op::Native(native), &[expression, key], span)
    }

    fn definition(
        &mut self,
        callee: &Callee,
        id: DefinitionId,
        body: &Expr,
        arguments: Vec<Binding>,
        span: Span,
    ) -> Term {
        let definition = &self.model.spec[id];
        let graph = &self.compiler.graph;
        let constants = arguments.iter().map(|argument| match argument {
            Binding::Term(term) => graph.constant(*term),
            Binding::Operator(_) => None,
        });
        let call = Call {
            name: (*definition.name).into(),
            arguments: constants.collect::<Option<_>>().unwrap_or_default(),
            span,
            body: body.span,
            level: definition.level,
        };
        if self.depth > MAX_DEPTH || graph.len() > MAX_NODES {
            return self
                .refuse("the definitions used here expand to too large an expression", span);
        }
        self.depth += 1;
        let key = (callee.clone(), arguments);
        let term = match self.expanded.get(&key) {
            Some(&term) => term,
            None => {
                let term = self.expand(callee, id, body, &key.1, span);
                // Each use of a random operator makes draws of its own.
                if !self.is_routine(id) && !self.compiler.graph.is_random(term) {
                    self.expanded.insert(key, term);
                }
                term
            }
        };
        self.depth -= 1;
        self.compiler.graph.entered(Frame::Call(call), term)
    }

    fn is_routine(&mut self, id: DefinitionId) -> bool {
        self.definitions.get(self.model, id).closes_cycle
    }

    fn expand(
        &mut self,
        callee: &Callee,
        id: DefinitionId,
        body: &Expr,
        arguments: &[Binding],
        span: Span,
    ) -> Term {
        let definition = &self.model.spec[id];
        let is_named_constant = definition.scope == Scope::Module
            && arguments.is_empty()
            && definition.level == Level::Constant;
        let outer_scopes = is_named_constant.then(|| std::mem::take(&mut self.draws.scopes));
        let inline = |this: &mut Self| {
            let parameters = definition.parameters.iter().copied().zip(arguments.iter().cloned());
            let env =
                this.env(callee.substitution, callee.captured.iter().cloned().chain(parameters));
            this.body(body, &env, this.extent(id, body))
        };
        let term = match (&body.kind, arguments) {
            _ if !self.is_routine(id) => inline(self),
            (ExprKind::Bind { binder: Binder::Function, .. }, []) => {
                self.recursion(|this| this.recursive_function(callee, id, body))
            }
            _ if self.is_temporal_call(id, arguments) => self.unrolled(id, span, inline),
            _ => self.recursion(|this| this.recursive_call(callee, id, body, arguments, span)),
        };
        match outer_scopes {
            Some(scopes) => {
                self.draws.scopes = scopes;
                self.compiler.builder().named_constant(term)
            }
            None if definition.scope == Scope::Nested
                && arguments.is_empty()
                && self.compiler.graph.is_random(term) =>
            {
                self.drawn_definition(id, term)
            }
            None => term,
        }
    }

    /// From a definition's name to the end of its body.
    pub(super) fn extent(&self, id: DefinitionId, body: &Expr) -> Span {
        let name = self.model.spec[id].span;
        if name.file == body.span.file { name.to(body.span) } else { body.span }
    }
}
