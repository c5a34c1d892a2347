//! The operators that speak of the next state, as values rather than as walks.

use std::cell::Cell;

use smallvec::SmallVec;
use tlars_operators::{Error, ErrorKind, Flow, Result};
use tlars_value::Value;

use super::{Compiler, run};
use crate::ir::{Goal, Op, Term};
use crate::runtime::{CompiledFn, Registers, UNASSIGNED, as_ways};

impl Compiler {
    /// `e'` runs the code of `e` on the primed variables, and so shares its memos.
    pub(super) fn prime(&mut self, term: Term) -> CompiledFn {
        let (layout, inner) = (self.graph.layout, self.graph.children(term)[0]);
        let inputs = self.graph.facts(inner).inputs.iter().copied();
        let variables: Vec<_> = inputs.filter(|&input| layout.is_variable(input)).collect();
        let inner = self.step(inner);
        run(move |machine| {
            let primed = variables.iter().map(|&variable| machine.peek(layout.primed(variable)));
            let values: SmallVec<[Value; 8]> = primed.collect();
            machine.host.level += 1;
            let value = machine.with_all(&variables, &values, |machine| inner.value(machine));
            machine.host.level -= 1;
            value.map_err(|error| match error.kind() {
                ErrorKind::Unassigned => error.help(
                    "this expression is primed, so it reads the primed variable, which must be \
                     assigned by an earlier conjunct",
                ),
                _ => error,
            })
        })
    }

    pub(super) fn stuttering(&mut self, term: Term) -> CompiledFn {
        let test = self.builder().spell_out_stuttering(term);
        let test = self.operand(term, test);
        run(move |machine| test.value(machine))
    }

    pub(super) fn enabled(&mut self, term: Term) -> CompiledFn {
        let (layout, action) = (self.graph.layout, self.graph.children(term)[0]);
        let inputs = self.graph.facts(action).inputs.iter().copied();
        let primed: Vec<_> = inputs.filter(|&input| layout.unprimed(input).is_some()).collect();
        let open = vec![UNASSIGNED; primed.len()];
        let action = self.edge(action, Goal::Enabled);
        run(move |machine| {
            machine
                .with_all(&primed, &open, |machine| action.is_satisfiable(machine))
                .map(Value::bool)
        })
    }

    pub(super) fn composition(&mut self, term: Term) -> CompiledFn {
        let layout = self.graph.layout;
        let walk = self.edge(term, Goal::Enabled);
        run(move |machine| {
            layout
                .state()
                .try_for_each(|variable| machine.read(layout.primed(variable)).map(drop))?;
            walk.is_satisfiable(machine).map(Value::bool)
        })
    }

    /// Counts by sums and products, so that every part can be memoised.
    pub(super) fn ways(&mut self, term: Term) -> CompiledFn {
        let formula = self.graph.children(term)[0];
        let parts = self.graph.parts(formula);
        let count = |this: &mut Self, part| {
            let ways = this.builder().ways_of(part);
            this.operand(term, ways)
        };
        match self.graph.op(formula).clone() {
            op @ (Op::And | Op::Every | Op::Or) if self.graph.facts(formula).branches => {
                let parts: Vec<_> = parts.into_iter().map(|part| count(self, part)).collect();
                let is_sum = op == Op::Or;
                run(move |machine| {
                    let tally = WayCount::new(is_sum);
                    Flow::until_stop(&parts, |part| tally.add(part.value(machine)?))?;
                    Ok(tally.value())
                })
            }
            ref op @ (Op::Exists(ref variable) | Op::ForAll(ref variable))
                if self.graph.facts(formula).branches =>
            {
                let (variable, is_sum) = (variable.clone(), matches!(op, Op::Exists(_)));
                let (set, body) = (self.operand(formula, parts[0]), count(self, parts[1]));
                run(move |machine| {
                    let (set, tally) = (set.value(machine)?, WayCount::new(is_sum));
                    machine.for_each_bound(&variable, set, |machine, _| {
                        tally.add(body.value(machine)?)
                    })?;
                    Ok(tally.value())
                })
            }
            _ => {
                let walk = self.edge(formula, Goal::Count);
                run(move |machine| {
                    let tally = WayCount::new(true);
                    walk.solve_in_part(machine, &mut |_| tally.add(Value::TRUE))?;
                    Ok(tally.value())
                })
            }
        }
    }
}

struct WayCount {
    is_sum: bool,
    total: Cell<u32>,
}

impl WayCount {
    fn new(is_sum: bool) -> Self {
        Self { is_sum, total: u32::from(!is_sum).into() }
    }

    #[inline(always)]
    fn add(&self, ways: Value) -> Result<Flow> {
        let (ways, total) = (as_ways(ways), self.total.get());
        let total = if self.is_sum { total.checked_add(ways) } else { total.checked_mul(ways) };
        self.total.set(total.ok_or_else(too_many_ways)?);
        Ok(Flow::stop_if(!self.is_sum && total == Some(0)))
    }

    fn value(&self) -> Value {
        Value::count(self.total.get() as usize)
    }
}

#[cold]
fn too_many_ways() -> Error {
    Error::new("this condition holds in billions of ways, and each would generate a successor")
        .help("write it as `(...) = TRUE`, which holds in one way at most")
}
