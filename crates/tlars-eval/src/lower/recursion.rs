//! Recursive operators and functions, which cannot be expanded and become routines instead.
//!
//! An argument is evaluated before the call wherever `passing` finds that this cannot be told
//! from call by name. An error in it is put off until the parameter is read. Any other argument
//! is built into the routine or, if it changes from call to call, passed as a thunk.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use tlars_model::{DefinitionId, Expr, ExprKind, Level, LocalId, Operator};
use tlars_syntax::Span;

use super::thunks::Thunks;
use super::{Binding, Callee, Env, Lowerer};
use crate::ir::{Op, Recursion, RoutineId, Term};
use crate::runtime::Variable;

/// A recursive operator that keeps passing itself a new operator would be specialised for ever.
const MAX_OPEN_ROUTINES: usize = 16;
/// One that permutes variables, or builds tuples of them, would be specialised for too long.
const MAX_SPECIALISATIONS: usize = 256;

#[derive(Default)]
pub(super) struct Routines {
    known: IndexMap<Signature, RoutineId, FxBuildHasher>,
    /// Those being built, outermost first.
    open: Vec<Signature>,
    /// How many were known before the outermost of those.
    older: usize,
    /// For the parameters of those.
    thunks: FxHashMap<LocalId, Thunks>,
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
            if !self.routines.open.is_empty() || self.confirm_values() {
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
        let locals = self.model.spec[id].parameters.iter();
        for (index, (&local, argument)) in locals.zip(arguments).enumerate() {
            let is_affordable = self.routines.can_afford(callee, index, argument);
            // A sum is known to have no order only if its set is a value from the first call on.
            let may_fix_variable =
                is_affordable && !(self.compiler.notes_ties && ends_when_empty(body, local));
            parameters.push(match *argument {
                Binding::Term(term)
                    if may_fix_variable && self.compiler.graph.is_variable(term) =>
                {
                    Parameter::Fixed(Binding::Term(term.bare()))
                }
                Binding::Term(term) if self.allows_value((local, span), term) => {
                    passed.push(term);
                    early.push((local, term));
                    Parameter::Value
                }
                Binding::Term(term) if !(is_affordable && self.may_fix(callee, term)) => {
                    let thunks = self.routines.thunks.entry(local);
                    let thunks = thunks.or_insert_with(|| Thunks::open(self.compiler));
                    passed.push(thunks.suspend(self.compiler, term));
                    Parameter::Thunk(thunks.runner)
                }
                _ => Parameter::Fixed(argument.clone()),
            });
        }
        let signature = Signature { callee: callee.clone(), parameters };
        let Some(routine) = self.operator_routine(signature, id, body) else {
            return self.endless_recursion(span);
        };
        for (local, term) in early {
            self.passing.unconfirmed.push(((local, span), term, routine));
        }
        self.build(Op::Call(routine), &passed, span)
    }

    /// Whether specialising to the argument comes to an end: it is given from outside the
    /// recursion, or merely handed on. A thunk hides the variables of a tuple from `UNCHANGED`, so
    /// a tuple is built in until it seems to grow for ever.
    fn may_fix(&self, callee: &Callee, argument: Term) -> bool {
        let (fixed, open) =
            (Parameter::Fixed(Binding::Term(argument)), || self.routines.open_for(callee));
        open().next().is_none_or(|first| first.parameters.contains(&fixed))
            || self.compiler.graph.is_subscript(argument) && open().count() < MAX_OPEN_ROUTINES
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
        let op = Op::Function { variable, recursion: Recursion::Direct };
        self.build(op, &[domain, call], function.span)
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
        let nested = self.routines.open_for(&signature.callee).chain([&signature]);
        if nested.map(Signature::operators).collect::<FxHashSet<_>>().len() > MAX_OPEN_ROUTINES {
            return None;
        }
        if self.routines.open.is_empty() {
            self.routines.older = self.routines.known.len();
        }
        let captured = self.slots(env.substitution, env.locals.values());
        let parameters: Box<[_]> = names.iter().map(|_| self.new_slot(&mut env)).collect();
        let reads = parameters.iter().map(|&register| self.compiler.graph.read(register)).collect();
        let routine = self.compiler.graph.open_routine(parameters, names, captured);
        self.routines.known.insert(signature.clone(), routine);
        self.routines.open.push(signature);
        let mut body = body(self, env, reads);
        if self.compiler.notes_ties {
            body = self.compiler.graph.without_idle_tie(routine, body);
        }
        self.routines.open.pop();
        self.compiler.graph.close_routine(routine, body);
        if self.routines.open.is_empty() {
            self.routines.thunks.drain().for_each(|(_, thunks)| thunks.close(self.compiler));
            self.unmapper.finish(self.compiler);
        }
        Some(routine)
    }

    /// Whether no routine that is being built can read a variable.
    pub(super) fn are_routines_constant(&self) -> bool {
        let is_constant = |binding: &Binding| match *binding {
            Binding::Term(term) => self.compiler.graph.constant(term).is_some(),
            Binding::Operator(_) => false,
        };
        self.routines.open.iter().all(|Signature { callee, parameters }| {
            let Operator::Definition(id) = callee.operator else { return false };
            self.model.spec[id].level == Level::Constant
                && self.substitutions[callee.substitution.0].bindings.values().all(is_constant)
                && callee.captured.is_empty()
                && parameters.iter().all(|parameter| *parameter == Parameter::Value)
        })
    }

    fn endless_recursion(&mut self, span: Span) -> Term {
        let message = format!(
            "a recursive operator may pass itself a new operator only {MAX_OPEN_ROUTINES} times"
        );
        self.refuse(&message, span)
    }
}

impl Signature {
    fn operators(&self) -> (&Callee, Vec<&Parameter>) {
        let is_operator = |it: &&Parameter| matches!(it, Parameter::Fixed(Binding::Operator(_)));
        (&self.callee, self.parameters.iter().filter(is_operator).collect())
    }
}

impl Routines {
    /// Past the limit, an argument is built in only if it stays where it is.
    fn can_afford(&self, callee: &Callee, index: usize, argument: &Binding) -> bool {
        let Some(caller) = self.open_for(callee).last() else { return true };
        let made = self.known.keys().skip(self.older);
        caller.parameters[index] == Parameter::Fixed(argument.clone())
            || made.filter(|it| it.callee.operator == callee.operator).count() < MAX_SPECIALISATIONS
    }

    fn open_for(&self, callee: &Callee) -> impl Iterator<Item = &Signature> {
        self.open.iter().filter(|open| open.callee.operator == callee.operator)
    }
}

/// Whether the body first of all tests the parameter against `{}`, and so cannot assign to it.
fn ends_when_empty(body: &Expr, parameter: LocalId) -> bool {
    let ExprKind::If(parts) = &body.kind else { return false };
    let ExprKind::Apply(Operator::Primitive(_), sides) = &parts[0].kind else { return false };
    matches!(
        &sides[..],
        [Expr { kind: ExprKind::Apply(tested, _), .. }, Expr { kind: ExprKind::Set(members), .. }]
            if *tested == Operator::Local(parameter) && members.is_empty()
    )
}
