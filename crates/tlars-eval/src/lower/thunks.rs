//! Arguments that are passed by name at run time, because a recursion makes new ones as it goes.
//!
//! A *thunk* is a tuple: the number of an expression, then the contents of the bound names that
//! it reads. A parameter's *runner* is the routine that goes from that number to the expression.
//! Variables are not in a thunk, so its expression is primed, walked or put under `ENABLED` just
//! as if it were written where the parameter is. Only `UNCHANGED` cannot take it apart.

use tlars_value::Value;

use crate::compile::Compiler;
use crate::ir::{Op, RoutineId, Term};

/// The thunks of one parameter.
pub(super) struct Thunks {
    pub(super) runner: RoutineId,
    /// Each expression, as a routine whose parameters are the bound names that it reads.
    expressions: Vec<RoutineId>,
}

impl Thunks {
    pub(super) fn open(compiler: &mut Compiler) -> Self {
        let thunk = compiler.graph.layout.first_slot();
        compiler.reserve(thunk);
        let runner = compiler.graph.open_routine([thunk].into(), [None].into(), Vec::new());
        Self { runner, expressions: Vec::new() }
    }

    /// The thunk that stands for `argument`.
    pub(super) fn suspend(&mut self, compiler: &mut Compiler, argument: Term) -> Term {
        let graph = &mut compiler.graph;
        if *graph.op(argument) == Op::Call(self.runner) {
            return graph.children(argument)[0];
        }
        let slots = graph.slots(argument).to_vec();
        let mut parts = vec![graph.literal(Value::count(self.expressions.len()))];
        parts.extend(slots.iter().map(|&slot| graph.read(slot)));
        let names = slots.iter().map(|_| None).collect();
        let expression = graph.open_routine(slots.into(), names, Vec::new());
        graph.close_routine(expression, argument);
        self.expressions.push(expression);
        graph.add(Op::Snapshot, &parts, None)
    }

    /// Writes the runner, now that there will be no further thunk.
    pub(super) fn close(self, compiler: &mut Compiler) {
        let graph = &mut compiler.graph;
        let thunk = graph.read(graph.layout.first_slot());
        let first = graph.literal(Value::int(1));
        let number = graph.add(Op::Index, &[thunk, first], None);
        let mut body = None;
        for (index, &expression) in self.expressions.iter().enumerate().rev() {
            let length = 1 + graph.routine(expression).parameters.len();
            let contents: Vec<_> = (1..length)
                .map(|index| graph.add(Op::Component { index, length }, &[thunk], None))
                .collect();
            let call = graph.add(Op::Call(expression), &contents, None);
            let own_number = graph.literal(Value::count(index));
            let is_own = graph.add(Op::Equal, &[number, own_number], None);
            body = Some(body.map_or(call, |rest| graph.add(Op::If, &[is_own, call, rest], None)));
        }
        graph.close_routine(self.runner, body.expect("a runner is opened for a thunk"));
    }
}
