//! Finding the states that satisfy a formula, as TLC does: depth first and left to right, once
//! for each way through it. `then` is whatever is left to do after the formula at hand.

use tlars_model::{Binder, Bound, ExprKind, Primitive};
use tlars_operators::{Error, Flow, Result};
use tlars_value::{Form, Value};

use crate::binders::{bind_all, domain, for_each_binding};
use crate::evaluate::{of_head, selected, truth, unfold, value};
use crate::memory::{Cx, loops};
use crate::names::{Argument, Head, Term, head};
use crate::primitives::is_unchanged;
use crate::state::{ANYTHING_NEW, Location, Slot, State, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Assigning the unprimed variables.
    Initial,
    Successors,
    /// Finding one successor, which may be partial.
    Enabled,
}

pub type Then<'a, 'm> = &'a mut dyn FnMut(&mut Cx<'m>, &Step<'m>) -> Result<Flow>;

pub fn is_satisfiable<'m>(cx: &mut Cx<'m>, action: Head<'m>, step: &Step<'m>) -> Result<bool> {
    Ok(Goal::Enabled.walk_head(cx, action, step, &mut |_, _| Ok(Flow::Stop))? == Flow::Stop)
}

/// `ENABLED <<action>>_subscript` in a fairness condition. It fails where only a variable that the
/// action leaves without a value could change the subscript.
pub(crate) fn can_progress<'m>(
    cx: &mut Cx<'m>,
    action: &Argument<'m>,
    subscript: &Argument<'m>,
    step: &Step<'m>,
) -> Result<bool> {
    let mut changes = |cx: &mut Cx<'m>, step: &Step<'m>| {
        let mut is_open = false;
        for component in components(cx, subscript, step)? {
            match Goal::Enabled.target(cx, &component, true, step)? {
                Some(_) => is_open = true,
                None if is_unchanged(cx, &component, step)? => {}
                None => return Ok(Flow::Stop),
            }
        }
        match is_open {
            true => Err(Error::new("the action of a fairness condition leaves a variable open")),
            false => Ok(Flow::Next),
        }
    };
    Ok(Goal::Enabled.walk(cx, action, step, &mut changes)? == Flow::Stop)
}

/// The parts of a subscript: tuples are taken apart, however they nest.
pub(crate) fn components<'m>(
    cx: &mut Cx<'m>,
    subscript: &Argument<'m>,
    step: &Step<'m>,
) -> Result<Vec<Argument<'m>>> {
    let parts = match unfold(cx, subscript)? {
        Head::Form(Term { expr, env }) => match &expr.kind {
            ExprKind::Tuple(parts) => Some(env.pass_all(parts)),
            _ => None,
        },
        Head::Variable(variable) => match step.next.locate(cx, variable)? {
            Location::Substitute(substitute) => Some(vec![substitute]),
            Location::Slot(_) => None,
        },
        _ => None,
    };
    let Some(parts) = parts else { return Ok(vec![subscript.clone()]) };
    let nested = parts.iter().map(|part| components(cx, part, step));
    Ok(nested.collect::<Result<Vec<_>>>()?.concat())
}

impl Goal {
    pub(crate) fn walk<'m>(
        self,
        cx: &mut Cx<'m>,
        formula: &Argument<'m>,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        let head = head(cx, formula)?;
        self.walk_head(cx, head, step, then)
    }

    fn walk_head<'m>(
        self,
        cx: &mut Cx<'m>,
        formula: Head<'m>,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        use Primitive as P;
        match &formula {
            Head::Primitive(primitive, operands, _) => match (*primitive, &operands[..]) {
                (P::And, _) => return self.all(cx, operands, step, then),
                (P::Or, _) => {
                    return Flow::until_stop(operands, |it| self.walk(cx, it, step, then));
                }
                (P::Implies, [condition, result]) => {
                    return match truth(cx, condition, step)? {
                        true => self.walk(cx, result, step, then),
                        false => then(cx, step),
                    };
                }
                (P::Equal | P::In | P::SubsetEq, [left, right]) => {
                    if let Some(slot) = self.target(cx, left, self == Self::Initial, step)? {
                        let right = value(cx, right, step)?;
                        return self.assign_each(cx, slot, *primitive, right, step, then);
                    }
                }
                (P::Unchanged, [subscript]) => return self.keep(cx, subscript, step, then),
                (P::ActionOrStutter, [action, subscript]) => {
                    return match self.walk(cx, action, step, then)? {
                        Flow::Stop => Ok(Flow::Stop),
                        _ => self.keep(cx, subscript, step, then),
                    };
                }
                (P::ActionAndChange, [action, subscript]) => {
                    return self.all(cx, std::slice::from_ref(action), step, &mut |cx, step| {
                        self.change(cx, subscript, step, then)
                    });
                }
                (P::Compose, [first, second]) => {
                    return self.compose(cx, first, second, step, then);
                }
                _ => {}
            },
            Head::Form(term) => {
                if let Some(part) = selected(cx, term, step)? {
                    return self.walk(cx, &part, step, then);
                }
                if let ExprKind::Bind { binder, bounds, body } = &term.expr.kind {
                    let body = Term { expr: body, env: term.env.clone() };
                    if *binder == Binder::ForAll {
                        return self.every(cx, bounds, &body, step, then);
                    } else if *binder == Binder::Exists {
                        return for_each_binding(cx, bounds, &body.env, step, &mut |cx, env| {
                            self.walk(cx, &env.pass(body.expr), step, then)
                        });
                    }
                }
            }
            Head::Variable(variable) => {
                if let Location::Substitute(formula) = step.next.locate(cx, variable.clone())? {
                    return self.walk(cx, &formula, step, then);
                }
            }
            _ => {}
        }
        let holds = of_head(cx, formula, step)?;
        if cx.truth(holds)? { then(cx, step) } else { Ok(Flow::Next) }
    }

    /// Once every variable has a value, a conjunct is merely tested, and no longer branches.
    pub fn all<'m>(
        self,
        cx: &mut Cx<'m>,
        conjuncts: &[Argument<'m>],
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        cx.check_depth()?;
        let Some((first, rest)) = conjuncts.split_first() else { return then(cx, step) };
        if !self.is_complete(cx, step) {
            self.walk(cx, first, step, &mut |cx, step| self.all(cx, rest, step, then))
        } else if truth(cx, first, step)? {
            self.all(cx, rest, step, then)
        } else {
            Ok(Flow::Next)
        }
    }

    /// `\A` is a conjunction: the first member, and then the others from the back.
    fn every<'m>(
        self,
        cx: &mut Cx<'m>,
        bounds: &'m [Bound],
        body: &Term<'m>,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        let mut scopes = vec![body.env.clone()];
        for bound in bounds.chunks(1).rev() {
            let set = domain(cx, bound, &body.env, step)?;
            let members = cx.set(set)?.elements();
            let in_order = || members.first().into_iter().chain(members.iter().skip(1).rev());
            cx.spend(scopes.len().saturating_mul(members.len()))?;
            let pairs = scopes.iter().flat_map(|env| in_order().map(move |&member| (env, member)));
            scopes = pairs.map(|(env, it)| bind_all(cx, bound, it, env)).collect::<Result<_>>()?;
            if scopes.is_empty() {
                break;
            }
        }
        let copies: Vec<_> = scopes.iter().map(|env| env.pass(body.expr)).collect();
        self.all(cx, &copies, step, then)
    }

    /// The variable without a value that `left = ...` gives one.
    fn target<'m>(
        self,
        cx: &mut Cx<'m>,
        left: &Argument<'m>,
        is_in_target_state: bool,
        step: &Step<'m>,
    ) -> Result<Option<Slot>> {
        let state = self.state(step);
        match unfold(cx, left)? {
            Head::Primitive(Primitive::Prime, inner, _) if !is_in_target_state => {
                self.target(cx, &inner[0], true, step)
            }
            Head::Variable(variable) if is_in_target_state => match state.locate(cx, variable)? {
                Location::Substitute(substitute) => self.target(cx, &substitute, true, step),
                Location::Slot(slot) => Ok((!state.values().contains_key(&slot)).then_some(slot)),
            },
            _ => Ok(None),
        }
    }

    fn assign_each<'m>(
        self,
        cx: &mut Cx<'m>,
        slot: Slot,
        relation: Primitive,
        right: Value,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        let mut assign = |cx: &mut Cx<'m>, value| {
            let value = cx.fully_listed(value)?;
            then(cx, &self.assigned(step, slot, value))
        };
        match relation {
            Primitive::Equal => assign(cx, right),
            Primitive::In => loops::with_repeats(cx, right, &mut assign),
            _ => cx
                .lazy_set(Form::PowerSet, &[right])
                .and_then(|sets| loops::for_each(cx, sets, &mut assign)),
        }
    }

    /// `UNCHANGED subscript`.
    fn keep<'m>(
        self,
        cx: &mut Cx<'m>,
        subscript: &Argument<'m>,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        let mut step = step.clone();
        for component in components(cx, subscript, &step)? {
            match self.target(cx, &component, self != Self::Initial, &step)? {
                Some(slot) => step = self.assigned(&step, slot, value(cx, &component, &step)?),
                None if is_unchanged(cx, &component, &step)? => {}
                None => return Ok(Flow::Next),
            }
        }
        then(cx, &step)
    }

    /// `subscript' # subscript`. Under `ENABLED`, a variable without a value can take a new one.
    fn change<'m>(
        self,
        cx: &mut Cx<'m>,
        subscript: &Argument<'m>,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        for component in components(cx, subscript, step)? {
            match self.target(cx, &component, self == Self::Enabled, step)? {
                Some(slot) => return then(cx, &self.assigned(step, slot, ANYTHING_NEW)),
                None if is_unchanged(cx, &component, step)? => {}
                None => return then(cx, step),
            }
        }
        Ok(Flow::Next)
    }

    /// `first \cdot second`: a step of each, through a state that is then forgotten.
    fn compose<'m>(
        self,
        cx: &mut Cx<'m>,
        first: &Argument<'m>,
        second: &Argument<'m>,
        step: &Step<'m>,
        then: Then<'_, 'm>,
    ) -> Result<Flow> {
        let start = Step { current: step.current.clone(), next: step.next.emptied() };
        Self::Successors.walk(cx, first, &start, &mut |cx, middle| {
            let middle = Step { current: middle.next.clone(), next: step.next.clone() };
            self.walk(cx, second, &middle, &mut |cx, end| {
                then(cx, &Step { current: step.current.clone(), next: end.next.clone() })
            })
        })
    }

    /// The state that is being built.
    pub fn state<'s, 'm>(self, step: &'s Step<'m>) -> &'s State<'m> {
        if self == Self::Initial { &step.current } else { &step.next }
    }

    fn assigned<'m>(self, step: &Step<'m>, slot: Slot, value: Value) -> Step<'m> {
        let mut step = step.clone();
        let state = if self == Self::Initial { &mut step.current } else { &mut step.next };
        state.assign(slot, value);
        step
    }

    pub fn is_complete(self, cx: &Cx, step: &Step) -> bool {
        let assigned = self.state(step).values().keys().filter(|slot| slot.instance.is_none());
        self != Self::Enabled && assigned.count() == cx.evaluator.model.variables.len()
    }
}
