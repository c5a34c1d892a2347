//! Successors and breadth-first search, counted as TLC counts them.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;
use tlars_check::Counts;

use super::evaluate::{Binding, Env, Meaning, Partial, Result, Step, set};
use super::{Binder, Definition, Expr, Interpreter, Value};
use crate::run::{tally, violation};

pub(crate) struct Spec {
    pub(crate) definitions: Vec<Definition>,
    /// The set that each variable starts in.
    pub(crate) initial: Vec<Expr>,
    pub(crate) next: Expr,
    pub(crate) invariant: Expr,
    pub(crate) constraint: Expr,
    pub(crate) action_constraint: Expr,
    /// Must hold of every step that changes a variable.
    pub(crate) action_property: Expr,
    pub(crate) check_deadlock: bool,
}

struct Search<'a> {
    interpreter: &'a Interpreter,
    spec: &'a Spec,
    env: Env<'a>,
    seen: BTreeSet<Partial>,
    queue: VecDeque<(Partial, usize)>,
    counts: Counts,
}

impl Interpreter {
    /// The verdict and the counts, worded as the engine's are.
    pub(crate) fn summary(&self, spec: &Spec) -> Result<String> {
        let env = spec.definitions.iter().fold(Env::default(), |env, own| env.define(own));
        let (seen, queue, counts) = Default::default();
        let mut search = Search { interpreter: self, spec, env, seen, queue, counts };
        let sets: Vec<_> =
            spec.initial.iter().map(|own| set(self.value_in(own, &[])?)).try_collect()?;
        for state in sets.iter().map(|set| set.iter().cloned().map(Some)).multi_cartesian_product()
        {
            if let Some(broken) = search.admit(None, &state, 1)? {
                return Ok(violation(broken, 1, search.counts));
            }
        }
        while let Some((state, level)) = search.queue.pop_front() {
            let step = Step { current: &state, next: &vec![None; state.len()] };
            let successors = self.walk(&spec.next, &search.env, step)?;
            if successors.is_empty() && spec.check_deadlock {
                return Ok(violation("deadlock", level, search.counts));
            }
            for successor in &successors {
                if let Some(broken) = search.admit(Some(&state), successor, level + 1)? {
                    return Ok(violation(broken, level + 1, search.counts));
                }
            }
        }
        Ok(format!("ok; {}", tally(search.counts)))
    }

    /// `step.next` as each way through the formula leaves it, in order and with repeats.
    pub(super) fn walk<'a>(
        &self,
        expr: &'a Expr,
        env: &Env<'a>,
        step: Step,
    ) -> Result<Vec<Partial>> {
        self.spend()?;
        let walk = |expr| self.walk(expr, env, step);
        let only_if = |holds| Ok(vec![step.next.to_vec(); usize::from(holds)]);
        let members = |expr| set(self.value(expr, env, step)?);
        match expr {
            Expr::Infix(operator, parts) => match (*operator, &**parts, open(&parts[0], env, step))
            {
                (r"/\", [a, b], _) => self.all([(a, env.clone()), (b, env.clone())], step),
                (r"\/", [a, b], _) => Ok([walk(a)?, walk(b)?].concat()),
                ("=>", [a, b], _) if self.truth(a, env, step)? => walk(b),
                ("=", [_, value], Some(target)) => {
                    Ok(vec![assigned(step, target, self.value(value, env, step)?)])
                }
                (r"\in", [_, set], Some(target)) => {
                    Ok(members(set)?.into_iter().map(|own| assigned(step, target, own)).collect())
                }
                _ => only_if(self.truth(expr, env, step)?),
            },
            Expr::If(..) | Expr::Case(..) => walk(self.arm(expr, env, step)?),
            Expr::Let(definition, body) => self.walk(body, &env.define(definition), step),
            Expr::Call(name, arguments) => match env.call(*name, arguments) {
                Meaning::Value(value) => only_if(value == Value::Bool(true)),
                Meaning::Expr(body, env) => self.walk(body, &env, step),
            },
            Expr::Bind(binder @ (Binder::Exists | Binder::ForAll), name, parts) => {
                let copy = |member| (&parts[1], env.with(*name, Binding::Value(member)));
                let mut copies = members(&parts[0])?.into_iter().map(copy);
                if *binder == Binder::Exists {
                    copies.map(|(body, env)| self.walk(body, &env, step)).flatten_ok().collect()
                } else {
                    self.all(copies.next().into_iter().chain(copies.rev()), step)
                }
            }
            Expr::Unchanged(variables) => {
                let mut next = step.next.to_vec();
                let holds = variables.iter().all(|&index| {
                    next[index] = next[index].take().or_else(|| step.current[index].clone());
                    next[index] == step.current[index]
                });
                Ok(vec![next; usize::from(holds)])
            }
            _ => only_if(self.truth(expr, env, step)?),
        }
    }

    fn all<'a>(
        &self,
        conjuncts: impl IntoIterator<Item = (&'a Expr, Env<'a>)>,
        step: Step,
    ) -> Result<Vec<Partial>> {
        let mut ways = vec![step.next.to_vec()];
        for (conjunct, env) in conjuncts {
            for next in std::mem::take(&mut ways) {
                let step = Step { next: &next, ..step };
                if next.contains(&None) {
                    ways.extend(self.walk(conjunct, &env, step)?);
                } else if self.truth(conjunct, &env, step)? {
                    ways.push(next);
                }
            }
        }
        Ok(ways)
    }
}

impl Search<'_> {
    /// Takes in a generated state, and says what it violates.
    fn admit(
        &mut self,
        source: Option<&Partial>,
        state: &Partial,
        level: usize,
    ) -> Result<Option<&'static str>> {
        let holds =
            |expr, current| self.interpreter.truth(expr, &self.env, Step { current, next: state });
        let spec = self.spec;
        self.counts.generated += 1;
        let is_inside = holds(&spec.constraint, state)?
            && source.map_or(Ok(true), |source| holds(&spec.action_constraint, source))?;
        let is_new = is_inside && self.seen.insert(state.clone());
        if is_new {
            self.counts.distinct += 1;
            self.counts.depth = level as u64;
            self.queue.push_back((state.clone(), level));
        }
        if (is_new || !is_inside) && !holds(&spec.invariant, state)? {
            return Ok(Some("invariant Inv"));
        }
        match source.filter(|&source| source != state) {
            Some(source) if !holds(&spec.action_property, source)? => {
                Ok(Some("action property Steps"))
            }
            _ => Ok(None),
        }
    }
}

/// The variable that `left = ...` assigns.
fn open<'a>(left: &'a Expr, env: &Env<'a>, step: Step) -> Option<usize> {
    let Expr::Prime(inner) = left else { return None };
    let (mut inner, mut env) = (&**inner, env.clone());
    loop {
        match inner {
            Expr::Variable(index) => return step.next[*index].is_none().then_some(*index),
            Expr::Call(name, arguments) => match env.call(*name, arguments) {
                Meaning::Expr(expr, home) => (inner, env) = (expr, home),
                Meaning::Value(_) => return None,
            },
            _ => return None,
        }
    }
}

fn assigned(step: Step, target: usize, value: Value) -> Partial {
    let mut next = step.next.to_vec();
    next[target] = Some(value);
    next
}
