//! The constructs that go through a set.

use tlars_operators::{Brief, Flow, Misuse, Result};
use tlars_value::{Form, Start, Value};

use super::{Compiler, run};
use crate::ir::{Op, Recursion, Term};
use crate::runtime::{
    Closure, Compiled, CompiledFn, Engine, Machine, Register, Registers, Savings, Variable,
};

impl Compiler {
    /// `\E` if `DECISIVE` is true, and `\A` if it is false.
    pub(super) fn quantifier<const DECISIVE: bool>(
        &mut self,
        term: Term,
        variable: Variable,
    ) -> CompiledFn {
        let [set, body] = self.array(term);
        run(move |machine| {
            let set = set.value(machine)?;
            let flow = machine.for_each_bound(&variable, set, |machine, _| {
                Ok(Flow::stop_if(body.truth(machine)? == DECISIVE))
            })?;
            Ok(Value::bool((flow == Flow::Stop) == DECISIVE))
        })
    }

    pub(super) fn choose(&mut self, term: Term, variable: Variable) -> CompiledFn {
        let [set, body] = self.array(term);
        let as_written = match self.graph.children(term)[0] {
            sieve if matches!(self.graph.op(sieve), Op::Sieve(_)) => self.operands(sieve).remove(0),
            _ => set.clone(),
        };
        let rivals = self.rival_search(term);
        run(move |machine| {
            let members = set.value(machine)?;
            let chosen = machine.restoring(variable.register, |machine| {
                machine.find(members, |machine, member| {
                    machine.round(&variable, member, |machine| body.truth(machine))
                })
            })?;
            let Some(chosen) = chosen else {
                let set = Brief(as_written.value(machine)?);
                return Err(Misuse::NothingToChoose
                    .error(format!("CHOOSE finds no element of {set} that fits")));
            };
            if let Some(rivals) = &rivals {
                rivals.run(machine, &variable, (members, chosen), &body);
            }
            Ok(chosen)
        })
    }

    pub(super) fn filter(&mut self, term: Term, variable: Variable) -> CompiledFn {
        let [set, body] = self.array(term);
        let lazy = self.lazy(term, Form::Filter, &variable, &body);
        run(move |machine| {
            let set = set.value(machine)?;
            lazy.unless_affordable(machine, set, |machine| {
                machine.restoring(variable.register, |machine| {
                    machine.select(set, |machine, member| {
                        machine.round(&variable, member, |machine| body.truth(machine))
                    })
                })
            })
        })
    }

    pub(super) fn function(
        &mut self,
        term: Term,
        variable: Variable,
        recursion: Recursion,
    ) -> CompiledFn {
        let [domain, body] = self.array(term);
        let lazy = self.lazy(term, Form::Function, &variable, &body);
        run(move |machine| {
            let domain = domain.value(machine)?;
            let listed = |machine: &mut Machine| {
                lazy.unless_affordable(machine, domain, |machine| {
                    tabulate(machine, &variable, domain, &body)
                })
            };
            match recursion {
                Recursion::None => listed(machine),
                Recursion::Direct => Ok(lazy.make(machine, domain)),
                Recursion::Possible => {
                    let function = lazy.make(machine, domain);
                    machine.list_unless_circular(function, listed)
                }
            }
        })
    }

    fn lazy(&mut self, term: Term, form: Form, variable: &Variable, body: &Compiled) -> Lazy {
        let facts = self.graph.facts(self.graph.children(term)[1]);
        let (inputs, is_pure) = (facts.inputs.iter().copied(), facts.effects.is_pure());
        let captured: Box<[_]> = inputs.filter(|&input| input != variable.register).collect();
        let closure = Value::count(self.tables.closures.len());
        self.tables.closures.push(Closure {
            parameter: variable.register,
            captured: captured.clone(),
            body: body.clone(),
            is_pure,
        });
        Lazy { form, closure, captured }
    }

    pub(super) fn map(&mut self, term: Term, variables: Box<[Variable]>) -> CompiledFn {
        let images = self.images(term, variables);
        run(move |machine| {
            let start = images.push_all(machine, Machine::element)?;
            Ok(machine.heap.finish_set(start)?)
        })
    }

    pub(super) fn union_of_map(&mut self, term: Term, variables: Box<[Variable]>) -> CompiledFn {
        let images = self.images(term, variables);
        run(move |machine| {
            let start = images.push_all(machine, |_, set| Ok(set))?;
            machine.finish_union(start)
        })
    }

    pub(super) fn sieve(&mut self, term: Term, register: Register) -> CompiledFn {
        let [set, guard] = self.array(term);
        let sieve = Sieve { memo: self.tables.memos.len(), register, guard };
        self.tables.memos.push((1, Savings::High));
        run(move |machine| {
            let set = set.value(machine)?;
            let Some(members) =
                set.as_set().filter(|_| !machine.evaluator.memos[sieve.memo].is_asleep())
            else {
                return Ok(set);
            };
            let start = machine.heap.begin();
            for &member in members.elements() {
                let may_pass = match machine.evaluator.memos[sieve.memo].get(&[member]) {
                    Some(verdict) => verdict == Value::TRUE,
                    None => sieve.learn(machine, member)?,
                };
                if may_pass {
                    machine.heap.push(member);
                }
            }
            Ok(machine.heap.finish_unless_same(start, members))
        })
    }

    fn images(&mut self, term: Term, variables: Box<[Variable]>) -> Images {
        let mut sets = self.operands(term);
        let body = sets.pop().expect("a body follows the sets");
        Images { variables, sets, body }
    }
}

#[inline]
fn tabulate(
    machine: &mut Machine,
    variable: &Variable,
    domain: Value,
    body: &Compiled,
) -> Result<Value> {
    machine.restoring(variable.register, |machine| {
        machine.tabulate(domain, |machine, point| {
            machine.round(variable, point, |machine| body.value(machine))
        })
    })
}

/// What it takes to make a lazy filter or function.
struct Lazy {
    form: Form,
    closure: Value,
    captured: Box<[Register]>,
}

impl Lazy {
    fn make(&self, machine: &mut Machine, set: Value) -> Value {
        let captured: Vec<_> = self.captured.iter().map(|&input| machine.peek(input)).collect();
        machine.with_closure(self.form, set, std::iter::once(self.closure).chain(captured))
    }

    #[inline(always)]
    fn unless_affordable(
        &self,
        machine: &mut Machine,
        set: Value,
        eager: impl FnOnce(&mut Machine) -> Result<Value>,
    ) -> Result<Value> {
        let listed = machine.unless_lazy(self.form, set, eager)?;
        Ok(listed.unwrap_or_else(|| self.make(machine, set)))
    }
}

/// The values of a body for all members of some sets.
struct Images {
    variables: Box<[Variable]>,
    sets: Vec<Compiled>,
    body: Compiled,
}

type Prepare = fn(&mut Machine, Value) -> Result<Value>;

impl Images {
    fn push_all(&self, machine: &mut Machine, prepare: Prepare) -> Result<Start> {
        let sets = self.sets.iter().map(|set| set.value(machine));
        let sets = sets.collect::<Result<smallvec::SmallVec<[Value; 2]>>>()?;
        let start = machine.heap.begin();
        self.push_from(machine, &sets, start, prepare)?;
        Ok(start)
    }

    fn push_from(
        &self,
        machine: &mut Machine,
        sets: &[Value],
        start: Start,
        prepare: Prepare,
    ) -> Result<Flow> {
        let (&set, inner) = sets.split_last().expect("there is a set for each name");
        machine.for_each_bound(&self.variables[inner.len()], set, |machine, _| {
            if inner.is_empty() {
                let image = self.body.value(machine)?;
                let image = if image.is_lazy() { prepare(machine, image)? } else { image };
                machine.push(start, image)?;
            } else {
                self.push_from(machine, inner, start, prepare)?;
            }
            Ok(Flow::Next)
        })
    }
}

/// See `ir::sieve`.
struct Sieve {
    memo: usize,
    register: Register,
    guard: Compiled,
}

impl Sieve {
    #[inline(never)]
    fn learn(&self, machine: &mut Machine, member: Value) -> Result<bool> {
        if !member.is_canonical() {
            machine.evaluator.memos[self.memo].note_unfit(&machine.evaluator.budget);
            return Ok(true);
        }
        // A canonical member holds no lazy value, and so no hidden effect.
        let verdict = machine.attempt(|machine| {
            machine.with(self.register, member, |machine| self.guard.truth(machine))
        })?;
        let may_pass = verdict.unwrap_or(true);
        if !machine.has_tie {
            let Engine { memos, budget, .. } = &mut machine.evaluator;
            memos[self.memo].record(&[member], Value::bool(may_pass), budget);
        }
        Ok(may_pass)
    }
}
