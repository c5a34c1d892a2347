//! Making sets, tuples and records, and taking them apart.

use tlars_operators::Result;
use tlars_value::{Start, Value};

use super::access::{Access, Operand};
use super::{Compiler, run};
use crate::ir::Term;
use crate::runtime::{Compiled, CompiledFn, Machine, Register, Registers};

impl Compiler {
    pub(super) fn set(&mut self, term: Term) -> CompiledFn {
        let element = |code: &Compiled, machine: &mut Machine| {
            code.value(machine).and_then(|value| machine.element(value))
        };
        self.gathered(term, element, |machine, start| Ok(machine.heap.finish_set(start)?))
    }

    pub(super) fn union_of_list(&mut self, term: Term) -> CompiledFn {
        self.gathered(term, |code, it| code.value(it), Machine::finish_union)
    }

    pub(super) fn tuple(&mut self, term: Term) -> CompiledFn {
        self.gathered(
            term,
            |code, it| code.value(it),
            |machine, start| Ok(machine.heap.finish_tuple(start)),
        )
    }

    pub(super) fn snapshot(&mut self, term: Term) -> CompiledFn {
        let content = |code: &Compiled, machine: &mut Machine| match code {
            Compiled::Read(register, _) => Ok(machine.peek(*register)),
            _ => code.value(machine),
        };
        self.gathered(term, content, |machine, start| Ok(machine.heap.finish_tuple(start)))
    }

    pub(super) fn record(&mut self, term: Term, fields: Value) -> CompiledFn {
        let fields = fields.as_set().expect("the fields are a set");
        self.gathered(
            term,
            |code, it| code.value(it),
            move |it, start| Ok(it.heap.finish_function(start, fields)),
        )
    }

    /// Pushes a part for each operand, and makes one value of them.
    fn gathered(
        &mut self,
        term: Term,
        part: impl Fn(&Compiled, &mut Machine) -> Result<Value> + Send + Sync + 'static,
        finish: impl Fn(&mut Machine, Start) -> Result<Value> + Send + Sync + 'static,
    ) -> CompiledFn {
        let operands = self.operands(term);
        run(move |machine| {
            let start = machine.heap.begin();
            for operand in &operands {
                let part = part(operand, machine)?;
                machine.heap.push(part);
            }
            finish(machine, start)
        })
    }

    pub(super) fn index(&mut self, term: Term) -> CompiledFn {
        let [function, argument] = self.array(term);
        let apply = move |machine: &mut Machine| {
            let (function, argument) = (function.value(machine)?, argument.value(machine)?);
            machine.apply(function, argument)
        };
        if let Some(access) = Access::<Value>::of(&self.graph, term) {
            let apply = run(apply);
            run(move |machine| access.read(machine).map_or_else(|| apply(machine), Ok))
        } else if let Some(access) = Access::<Operand>::of(&self.graph, term) {
            let apply = run(apply);
            run(move |machine| access.read(machine).map_or_else(|| apply(machine), Ok))
        } else {
            run(apply)
        }
    }

    pub(super) fn component(&mut self, term: Term, index: usize, length: usize) -> CompiledFn {
        let [tuple] = self.array(term);
        run(move |machine| {
            let tuple = tuple.value(machine)?;
            Ok(machine.components(tuple, length)?[index])
        })
    }

    pub(super) fn except(&mut self, term: Term, old: Register) -> CompiledFn {
        let reads_old = self.graph.facts(self.graph.children(term)[2]).reads(old);
        let [function, argument, new] = self.array(term);
        let watch = self.slips.watch(self.graph.span(term));
        run(move |machine| {
            let (function, argument) = (function.value(machine)?, argument.value(machine)?);
            let changed = machine.update(function, argument, |machine, value| {
                if reads_old {
                    machine.with(old, value, |machine| new.value(machine))
                } else {
                    new.value(machine)
                }
            })?;
            if let (None, Some(watch)) = (changed, &watch) {
                watch.outside_domain(machine, function, argument)?;
            }
            Ok(changed.unwrap_or(function))
        })
    }

    pub(super) fn in_domain(&mut self, term: Term) -> CompiledFn {
        let [domain, argument, result] = self.array(term);
        run(move |machine| {
            let (domain, argument) = (domain.value(machine)?, argument.value(machine)?);
            machine.require_in_domain(domain, argument)?;
            result.value(machine)
        })
    }
}
