//! Boolean operators, comparisons, conditionals and calls.

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;
use tlars_operators::{Implementation, SetOperator};
use tlars_value::{Set, Value};

use super::caching::intern_within;
use super::{Caching, Compiler, run};
use crate::ir::{Op, RoutineId, Term};
use crate::runtime::{Compiled, CompiledFn, Lambda, Machine, Native, Register, Registers};

/// A smaller set is searched in less time than it takes to intern a value.
const RANKED_SET: usize = 4;

impl Compiler {
    pub(super) fn not(&mut self, term: Term) -> CompiledFn {
        let inner = self.graph.children(term)[0];
        if *self.graph.op(inner) == Op::Equal && self.graph.span(inner) == self.graph.span(term) {
            return self.equality::<false>(inner);
        }
        let [inner] = self.array(term);
        run(move |machine| Ok(Value::bool(!inner.truth(machine)?)))
    }

    /// A disjunction if `DECISIVE` is true, and a conjunction if it is false.
    pub(super) fn junction<const DECISIVE: bool>(&mut self, term: Term) -> CompiledFn {
        let mut parts = self.operands(term);
        parts.retain(
            |part| !matches!(part, Compiled::Constant(value, _) if *value == Value::bool(!DECISIVE)),
        );
        run(move |machine| {
            for part in &parts {
                if part.truth(machine)? == DECISIVE {
                    return Ok(Value::bool(DECISIVE));
                }
            }
            Ok(Value::bool(!DECISIVE))
        })
    }

    pub(super) fn implies(&mut self, term: Term) -> CompiledFn {
        let [condition, result] = self.array(term);
        run(move |machine| Ok(Value::bool(!condition.truth(machine)? || result.truth(machine)?)))
    }

    pub(super) fn equivalent(&mut self, term: Term) -> CompiledFn {
        let [left, right] = self.array(term);
        run(move |machine| Ok(Value::bool(left.truth(machine)? == right.truth(machine)?)))
    }

    pub(super) fn conditional(&mut self, term: Term) -> CompiledFn {
        let [condition, then, otherwise] = self.array(term);
        run(move |machine| match condition.truth(machine)? {
            true => then.value(machine),
            false => otherwise.value(machine),
        })
    }

    pub(super) fn equality<const EQUAL: bool>(&mut self, term: Term) -> CompiledFn {
        let [left, right] = self.array(term);
        let watch = self.slips.watch_comparison(self.graph.span(term));
        run(move |machine| {
            let (left, right) = (left.value(machine)?, right.value(machine)?);
            watch.iter().for_each(|watch| watch.equality(left, right));
            Ok(Value::bool(machine.equal(left, right)? == EQUAL))
        })
    }

    pub(super) fn membership(&mut self, term: Term) -> CompiledFn {
        let [element, set] = self.graph.children(term)[..] else { unreachable!("two operands") };
        let element = self.operand(term, element);
        let watch = self.slips.watch_comparison(self.graph.span(term));
        let parts = |this: &mut Self| {
            let parts = this.graph.parts(set).into_iter();
            parts.map(|part| this.operand(term, part)).collect::<Vec<_>>()
        };
        match *self.graph.op(set) {
            // As in TLC, the set is not sorted for this, so its elements need not be comparable.
            Op::Set => {
                let candidates = parts(self);
                run(move |machine| {
                    let element = element.value(machine)?;
                    let values = candidates.iter().map(|candidate| candidate.value(machine));
                    let values = values.collect::<Result<SmallVec<[Value; 8]>, _>>()?;
                    for &candidate in &values {
                        if machine.equal(element, candidate)? {
                            return Ok(Value::TRUE);
                        }
                    }
                    if let Some(watch) = &watch {
                        values.iter().for_each(|&other| watch.equality(element, other));
                    }
                    Ok(Value::FALSE)
                })
            }
            Op::Native(native) if native.is(SetOperator::Domain) => {
                let function = parts(self).remove(0);
                run(move |machine| {
                    let (key, function) = (element.value(machine)?, function.value(machine)?);
                    if let Some(function) =
                        function.as_function().filter(|f| !f.value().is_lazy() && !key.is_lazy())
                        && watch.is_none()
                    {
                        let key =
                            function.explicit_domain().map_or(key, |it| ranked(machine, key, it));
                        return Ok(Value::bool(function.position(key)?.is_some()));
                    }
                    let domain = machine.domain(function)?;
                    watch.iter().for_each(|watch| watch.membership(key, domain));
                    machine.contains(domain, key).map(Value::bool)
                })
            }
            _ => {
                let set = self.operand(term, set);
                run(move |machine| {
                    let (element, set) = (element.value(machine)?, set.value(machine)?);
                    watch.iter().for_each(|watch| watch.membership(element, set));
                    let element = set.as_set().map_or(element, |set| ranked(machine, element, set));
                    machine.contains(set, element).map(Value::bool)
                })
            }
        }
    }

    pub(super) fn inclusion(&mut self, term: Term) -> CompiledFn {
        let [part, whole] = self.array(term);
        let watch = self.slips.watch_comparison(self.graph.span(term));
        run(move |machine| {
            let (part, whole) = (part.value(machine)?, whole.value(machine)?);
            watch.iter().for_each(|watch| watch.equality(part, whole));
            machine.is_subset(part, whole).map(Value::bool)
        })
    }

    pub(super) fn draw(&mut self, term: Term) -> CompiledFn {
        let (inputs, cell) = (self.graph.facts(term).inputs.clone(), self.new_cell());
        let drawn = self.operands(term).remove(0);
        run(move |machine| machine.once(cell, &inputs, |machine| Ok((drawn.value(machine)?, true))))
    }

    pub(super) fn let_in(&mut self, term: Term, register: Register) -> CompiledFn {
        let [value, body] = self.array(term);
        run(move |machine| {
            let value = machine.argument(&value)?;
            machine.with(register, value, |machine| body.value(machine))
        })
    }

    pub(super) fn call(&mut self, term: Term, routine: RoutineId) -> CompiledFn {
        let arguments = self.operands(term);
        let parameters = self.graph.routine(routine).parameters.clone();
        let (names, body) = (self.graph.routine(routine).names.clone(), self.routine(routine));
        run(move |machine| {
            let mut values = SmallVec::<[Value; 4]>::new();
            for argument in &arguments {
                values.push(machine.argument(argument)?);
            }
            let body = body.get().expect("an operator is compiled before it runs");
            let evaluate = |machine: &mut Machine| body.value(machine);
            machine.call(|machine| machine.with_all(&parameters, &values, evaluate)).map_err(
                |error| {
                    let named = names
                        .iter()
                        .zip(&values)
                        .filter_map(|(name, it)| name.as_ref().zip(Some(it)));
                    named.fold(error, |error, (name, &value)| error.with_binding(name, value))
                },
            )
        })
    }

    fn routine(&mut self, routine: RoutineId) -> Arc<OnceLock<Compiled>> {
        if let Some(code) = self.routines.get(&routine) {
            return code.clone();
        }
        let code = self.routines.entry(routine).or_default().clone();
        // Each call is memoised where it is made.
        let body = self.code(self.graph.body(routine), Caching::NONE);
        code.get_or_init(|| body);
        code
    }

    pub(super) fn native(&mut self, term: Term, native: Native) -> CompiledFn {
        match native.implementation {
            Implementation::Unary(operation) => {
                let [operand] = self.array(term);
                run(move |machine| {
                    let operand = operand.value(machine)?;
                    operation(machine, operand)
                })
            }
            Implementation::Binary(operation) => {
                let [left, right] = self.array(term);
                if (native.is(SetOperator::Difference) || native.is(SetOperator::Intersection))
                    && let Some(watch) = self.slips.watch_comparison(self.graph.span(term))
                {
                    return run(move |machine| {
                        let (left, right) = (left.value(machine)?, right.value(machine)?);
                        watch.equality(left, right);
                        operation(machine, left, right)
                    });
                }
                run(move |machine| {
                    let (left, right) = (left.value(machine)?, right.value(machine)?);
                    operation(machine, left, right)
                })
            }
            Implementation::General(operation) => {
                let (operands, operators) = self.native_arguments(term);
                run(move |machine| {
                    let values = operands.iter().map(|operand| operand.value(machine));
                    let values = values.collect::<Result<SmallVec<[Value; 4]>, _>>()?;
                    operation(machine, &values, &operators)
                })
            }
        }
    }

    pub(super) fn native_arguments(&mut self, term: Term) -> (Vec<Compiled>, Vec<Lambda>) {
        let (mut operands, mut operators) = (Vec::new(), Vec::new());
        for child in self.graph.children(term) {
            if let Op::Lambda(parameters) = self.graph.op(child).clone() {
                let [body] = self.array(child);
                operators.push(Lambda { parameters, body });
            } else {
                operands.push(self.operand(term, child));
            }
        }
        (operands, operators)
    }
}

/// The element, in the form in which the set finds it most quickly.
#[inline(always)]
fn ranked(machine: &mut Machine, element: Value, set: Set) -> Value {
    if !set.is_ranked() || set.len() < RANKED_SET || element.is_lazy() {
        return element;
    }
    let element =
        intern_within(machine, element, |it| &mut it.spare_probe_bytes).unwrap_or(element);
    machine.heap.rank(element);
    element
}
