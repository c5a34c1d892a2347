//! Recursive operators and functions, which cannot be expanded and become routines instead.
//!
//! An argument is evaluated before the call wherever `passing` finds that this cannot be told
//! from call by name. An error in it is put off until the parameter is read. Any other argument
//! is built into the routine or, if it changes from call to call, passed as a thunk.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tlars_model::{DefinitionId, Expr, ExprKind, Level, LocalId, Model, Operator};
use tlars_syntax::Span;

use super::passing::Passing;
use super::thunks::Thunks;
use super::{Binding, Callee, Env, Lowerer};
use crate::ir::{Op, Recursion, RoutineId, Term};
use crate::runtime::Variable;

/// A recursive operator that keeps passing itself a new operator would be specialised for ever.
const MAX_OPEN_ROUTINES: usize = 16;

#[derive(Default)]
pub(super) struct Routines {
    known: IndexMap<Signature, RoutineId, FxBuildHasher>,
    /// Those being built, outermost first.
    open: Vec<Signature>,
    /// For the parameters of those.
    thunks: FxHashMap<LocalId, Thunks>,
    passing: Passing,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Signature {
    callee: Callee,
    parameters: Vec<Parameter>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Parameter {
    Value,
    /// The routine is specialised to this argument.
    Fixed(Binding),
    /// The routine that runs its thunks.
    Thunk(RoutineId),
}

impl Lowerer<'_> {
    /// What a recursive call reads and assigns is known only once the outermost one is built. If
    /// an argument then turns out to have been evaluated too early, all is built again. Only
    /// the two tables that skip lowering forget: all else is keyed by terms, and the new are new.
    pub(super) fn recursion(&mut self, build: impl Fn(&mut Self) -> Term) -> Term {
        let (expanded, known) = (self.expanded.len(), self.routines.known.len());
        loop {
            let term = build(self);
            if !self.routines.open.is_empty()
                || self.routines.passing.confirm(&self.compiler.graph, &self.reach)
            {
                return term;
            }
            self.expanded.truncate(expanded);
            self.routines.known.truncate(known);
        }
    }

    pub(super) fn recursive_call(
        &mut self,
        callee: &Callee,
        id: DefinitionId,
        body: &Expr,
        arguments: &[Binding],
        span: Span,
    ) -> Term {
        let (mut parameters, mut passed, mut early) = (Vec::new(), Vec::new(), Vec::new());
        for (&local, argument) in self.model.spec[id].parameters.iter().zip(arguments) {
            parameters.push(match *argument {
                Binding::Term(term) if self.compiler.graph.is_variable(term) => {
                    Parameter::Fixed(Binding::Term(term.bare()))
                }
                Binding::Term(term) => {
                    let (graph, passing) = (&self.compiler.graph, &mut self.routines.passing);
                    let (model, definitions) = (self.model, &mut self.definitions);
                    if passing.allows_value(
                        model,
                        definitions,
                        (graph, &self.reach),
                        (local, span),
                        term,
                    ) {
                        passed.push(term);
                        early.push((local, term));
                        Parameter::Value
                    } else if self.routines.may_fix(callee, argument)
                        || graph.is_subscript(term) && self.routines.has_room_for(callee)
                    {
                        Parameter::Fixed(argument.clone())
                    } else {
                        let thunks = self.routines.thunks.entry(local);
                        let thunks = thunks.or_insert_with(|| Thunks::open(self.compiler));
                        passed.push(thunks.suspend(self.compiler, term));
                        Parameter::Thunk(thunks.runner())
                    }
                }
                Binding::Operator(_) => Parameter::Fixed(argument.clone()),
            });
        }
        let signature = Signature { callee: callee.clone(), parameters };
        let Some(routine) = self.operator_routine(signature, id, body) else {
            return self.endless_recursion(span);
        };
        for (local, term) in early {
            self.routines.passing.note_value((local, span), term, routine);
        }
        self.build(Op::Call(routine), &passed, span)
    }

    fn operator_routine(
        &mut self,
        signature: Signature,
        id: DefinitionId,
        body: &Expr,
    ) -> Option<RoutineId> {
        let spec = &self.model.spec;
        let mut locals = signature.callee.captured.clone();
        let (mut open, mut names) = (Vec::new(), Vec::new());
        for (&local, parameter) in spec[id].parameters.iter().zip(&signature.parameters) {
            match *parameter {
                Parameter::Fixed(ref binding) => locals.push((local, binding.clone())),
                Parameter::Value => {
                    open.push((local, None));
                    names.push(Some((*spec[local].name).into()));
                }
                Parameter::Thunk(runner) => {
                    open.push((local, Some(runner)));
                    names.push(None);
                }
            }
        }
        let env = self.env(signature.callee.substitution, locals);
        self.routine(signature, env, names.into(), |this, mut env, reads| {
            for ((local, runner), read) in open.into_iter().zip(reads) {
                let term = match runner {
                    Some(runner) => this.build(Op::Call(runner), &[read], spec[local].span),
                    None => read,
                };
                env.locals.insert(local, Binding::Term(term));
            }
            this.body(body, &env, this.extent(id, body))
        })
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
            Signature { callee: callee.clone(), parameters: Vec::new() },
            env.clone(),
            [Some(self.names(bounds))].into(),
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
        signature: Signature,
        mut env: Env,
        names: Arc<[Option<Arc<str>>]>,
        body: impl FnOnce(&mut Self, Env, Vec<Term>) -> Term,
    ) -> Option<RoutineId> {
        if let Some(&routine) = self.routines.known.get(&signature) {
            return Some(routine);
        }
        // Variables can be arranged in only so many ways.
        let others = self.routines.open_for(&signature.callee);
        if others.filter(|open| !open.has_operators_of(&signature)).count() >= MAX_OPEN_ROUTINES {
            return None;
        }
        let captured = self.slots(env.substitution, env.locals.values());
        let parameters: Box<[_]> = names.iter().map(|_| self.new_slot(&mut env)).collect();
        let reads = parameters.iter().map(|&register| self.compiler.graph.read(register)).collect();
        let routine = self.compiler.graph.open_routine(parameters, names, captured);
        self.routines.known.insert(signature.clone(), routine);
        self.routines.open.push(signature);
        let body = body(self, env, reads);
        self.routines.open.pop();
        self.compiler.graph.close_routine(routine, body);
        if self.routines.open.is_empty() {
            self.routines.thunks.drain().for_each(|(_, thunks)| thunks.close(self.compiler));
            self.unmapper.finish(self.compiler);
        }
        Some(routine)
    }

    fn endless_recursion(&mut self, span: Span) -> Term {
        let message = format!(
            "a recursive operator may pass itself a new operator only {MAX_OPEN_ROUTINES} times"
        );
        self.fail(&message, span)
    }
}

impl Signature {
    fn has_operators_of(&self, other: &Self) -> bool {
        let is_operator = |it: &Parameter| matches!(it, Parameter::Fixed(Binding::Operator(_)));
        let mut pairs = self.parameters.iter().zip(&other.parameters);
        self.callee == other.callee && pairs.all(|(own, other)| !is_operator(own) || own == other)
    }
}

impl Routines {
    /// Whether no routine that is being built can read a variable.
    pub(super) fn are_constant(&self, model: &Model) -> bool {
        self.open.iter().all(|Signature { callee, parameters }| {
            matches!(callee.operator, Operator::Definition(id) if model.spec[id].level == Level::Constant)
                && callee.captured.is_empty()
                && parameters.iter().all(|parameter| *parameter == Parameter::Value)
        })
    }

    /// A thunk hides the variables of a tuple from `UNCHANGED`, so a tuple is built in until it
    /// seems to grow for ever.
    fn has_room_for(&self, callee: &Callee) -> bool {
        self.open_for(callee).count() < MAX_OPEN_ROUTINES
    }

    fn open_for(&self, callee: &Callee) -> impl Iterator<Item = &Signature> {
        self.open.iter().filter(|open| open.callee.operator == callee.operator)
    }

    /// Whether specialising to the argument comes to an end: it is given from outside the
    /// recursion, or merely handed on.
    fn may_fix(&self, callee: &Callee, argument: &Binding) -> bool {
        let fixed = Parameter::Fixed(argument.clone());
        self.open_for(callee).next().is_none_or(|first| first.parameters.contains(&fixed))
    }
}
