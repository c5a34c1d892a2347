//! Finding the states that satisfy a formula: the one enumerator behind `Init`, `Next`,
//! `ENABLED` and `\cdot`.
//!
//! The walk goes depth first and left to right, with a partial state in the registers and the
//! conjuncts still to be met on the Rust stack. It reaches a state once for each way of
//! satisfying the formula, exactly as TLC does, because that is what "generated" counts.

mod compose;

use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;
use tlars_operators::{Error, Flow, Result, Size, size_of_set, too_large};
use tlars_syntax::Span;
use tlars_value::Value;

use self::compose::compose;
use super::{Compiled, Machine, Register, Registers, Trail, UNASSIGNED, Variable};

/// All the solutions of one walk are held in memory.
pub(crate) const MOST_SOLUTIONS: usize = 100_000_000;

/// A number of ways, for which a Boolean may stand.
#[inline(always)]
pub(crate) fn as_ways(ways: Value) -> u32 {
    ways.as_int().map_or(u32::from(ways == Value::TRUE), |ways| ways as u32)
}

pub(crate) enum Walk {
    Test(Compiled),
    /// A formula that assigns nothing, as the number of ways in which it holds.
    Repeat(Compiled),
    /// `target = value`.
    Assign {
        target: Register,
        value: Compiled,
    },
    /// `target \in set`.
    AssignFrom {
        target: Register,
        set: Compiled,
    },
    /// `UNCHANGED` of these variables.
    Keep(Box<[Register]>),
    /// `v' # v` under `ENABLED`, where parts of `v'` may be left open.
    Changes(Box<[Component]>),
    /// The same in the fairness condition at this place. It fails if only open parts could change.
    Progresses(Box<[Component]>, Option<Span>),
    All(Box<[Conjunct]>),
    Any(Box<[Edge]>),
    If(Compiled, Edge, Edge),
    Exists {
        variable: Variable,
        set: Compiled,
        body: Edge,
    },
    ForAll {
        variable: Variable,
        set: Compiled,
        body: Conjunct,
    },
    Call {
        parameters: Box<[Register]>,
        arguments: Box<[Compiled]>,
        body: Arc<OnceLock<Edge>>,
    },
    Compose(Edge, Edge),
}

/// A walk, and the definitions entered on the way to it.
#[derive(Clone)]
pub(crate) struct Edge {
    pub(crate) walk: Arc<Walk>,
    pub(crate) trail: Trail,
}

/// Once the state is complete, a conjunct is merely tested and no longer branches.
pub(crate) struct Conjunct {
    pub(crate) edge: Edge,
    pub(crate) test: Compiled,
}

pub(crate) struct Component {
    /// The primed variable, if the component is just a variable.
    pub(crate) target: Option<Register>,
    pub(crate) is_unchanged: Compiled,
}

/// It is called within loops that free scratch values, so it must intern what it keeps.
type Sink<'a> = dyn FnMut(&mut Machine) -> Result<Flow> + 'a;

/// What is left to do after the formula at hand.
enum Pending<'a> {
    Done,
    Conjuncts(&'a [Conjunct], Continuation<'a>),
    /// The members that `\A` has yet to take, which TLC takes from the back.
    Members(&'a Variable, &'a [Value], &'a Conjunct, Continuation<'a>),
    /// Leaves a scope: what follows sees these registers as they were outside it.
    Leave(&'a [Register], &'a [Value], &'a Pending<'a>),
}

#[derive(Clone, Copy)]
struct Continuation<'a> {
    pending: &'a Pending<'a>,
    trails: Option<&'a TrailStack<'a>>,
}

/// The Rust stack holds the formulas already passed as well, so errors go by this instead.
struct TrailStack<'a> {
    trail: &'a Trail,
    outer: Option<&'a TrailStack<'a>>,
}

impl<'a> Continuation<'a> {
    #[cold]
    fn locate(self, error: Error) -> Error {
        std::iter::successors(self.trails, |trails| trails.outer)
            .fold(error, |error, trails| trails.trail.locate(error))
    }

    #[inline(always)]
    fn value(self, code: &Compiled, machine: &mut Machine) -> Result<Value> {
        code.value(machine).map_err(|error| self.locate(error))
    }

    #[inline(always)]
    fn truth(self, code: &Compiled, machine: &mut Machine) -> Result<bool> {
        code.truth(machine).map_err(|error| self.locate(error))
    }

    #[inline(always)]
    fn before<'b>(self, pending: &'b Pending<'b>) -> Continuation<'b>
    where
        'a: 'b,
    {
        Continuation { pending, trails: self.trails }
    }
}

impl Edge {
    /// Calls `sink` for each solution, which it finds in the registers.
    pub(crate) fn solve(&self, machine: &mut Machine, sink: &mut Sink) -> Result<Flow> {
        self.follow(machine, Continuation { pending: &Pending::Done, trails: None }, sink)
    }

    /// The same, but variables may be left without a value.
    pub(crate) fn solve_in_part(&self, machine: &mut Machine, sink: &mut Sink) -> Result<Flow> {
        let outer = std::mem::replace(&mut machine.evaluator.unassigned, u32::MAX);
        let flow = self.solve(machine, sink);
        machine.evaluator.unassigned = outer;
        flow
    }

    pub(crate) fn is_satisfiable(&self, machine: &mut Machine) -> Result<bool> {
        Ok(self.solve_in_part(machine, &mut |_| Ok(Flow::Stop))? == Flow::Stop)
    }

    #[inline(always)]
    fn follow(
        &self,
        machine: &mut Machine,
        continuation: Continuation,
        sink: &mut Sink,
    ) -> Result<Flow> {
        let trails = TrailStack { trail: &self.trail, outer: continuation.trails };
        walk(
            machine,
            &self.walk,
            Continuation { pending: continuation.pending, trails: Some(&trails) },
            sink,
        )
    }
}

fn walk(
    machine: &mut Machine,
    walk: &Walk,
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    match walk {
        Walk::Test(test) => {
            let holds = continuation.truth(test, machine)?;
            proceed_if(holds, machine, continuation, sink)
        }
        Walk::Repeat(ways) => {
            let ways = continuation.value(ways, machine)?;
            Flow::until_stop(0..machine.int(ways)?, |_| {
                proceed(machine, continuation.pending, sink)
            })
        }
        Walk::Assign { target, value: code } => {
            let value = continuation.value(code, machine)?;
            let blame = |error| continuation.locate(code.locate(error));
            match machine.peek(*target) {
                UNASSIGNED => {
                    let value = machine.fully_listed(value).map_err(blame)?;
                    assign(machine, *target, value, |machine| {
                        proceed(machine, continuation.pending, sink)
                    })
                }
                old => proceed_if(
                    machine.equal(old, value).map_err(blame)?,
                    machine,
                    continuation,
                    sink,
                ),
            }
        }
        Walk::AssignFrom { target, set } => assign_from(machine, *target, set, continuation, sink),
        Walk::Keep(variables) => keep(machine, variables, continuation, sink),
        Walk::Changes(components) => {
            let changes = changes(machine, components, continuation)?;
            proceed_if(changes, machine, continuation, sink)
        }
        Walk::Progresses(components, span) => {
            let progresses = progresses(machine, components, *span, continuation)?;
            proceed_if(progresses, machine, continuation, sink)
        }
        Walk::All(conjuncts) => all(machine, conjuncts, continuation, sink),
        Walk::Any(edges) => {
            Flow::until_stop(edges, |edge| edge.follow(machine, continuation, sink))
        }
        Walk::If(condition, then, otherwise) => {
            let branch = if continuation.truth(condition, machine)? { then } else { otherwise };
            branch.follow(machine, continuation, sink)
        }
        Walk::Exists { variable, set: code, body } => {
            let set = continuation.value(code, machine)?;
            let (registers, outer) = ([variable.register], [machine.peek(variable.register)]);
            let leave = Pending::Leave(&registers, &outer, continuation.pending);
            let inside =
                if outer[0] == UNASSIGNED { continuation } else { continuation.before(&leave) };
            machine.restoring(variable.register, |machine| {
                branch(machine, (code, set), Repeats::Merged, continuation, |machine, member| {
                    machine.round(variable, member, |machine| body.follow(machine, inside, sink))
                })
            })
        }
        Walk::ForAll { variable, set: code, body } => {
            let set = continuation.value(code, machine)?;
            let set = machine.set(set).map_err(|error| continuation.locate(code.locate(error)))?;
            match set.elements().split_first() {
                Some((&first, rest)) => {
                    member(machine, variable, first, rest, body, continuation, sink)
                }
                None => proceed(machine, continuation.pending, sink),
            }
        }
        Walk::Call { parameters, arguments, body } => {
            let values = arguments.iter().map(|argument| machine.argument(argument));
            let values = values.collect::<Result<SmallVec<[Value; 4]>>>()?;
            let outer: SmallVec<[Value; 4]> = parameters.iter().map(|&p| machine.peek(p)).collect();
            let leave = Pending::Leave(parameters, &outer, continuation.pending);
            let body = body.get().expect("an operator is compiled before it runs");
            machine.check_depth().map_err(|error| continuation.locate(error))?;
            machine.with_all(parameters, &values, |machine| {
                body.follow(machine, continuation.before(&leave), sink)
            })
        }
        Walk::Compose(first, second) => compose(machine, first, second, continuation, sink),
    }
}

fn proceed(machine: &mut Machine, pending: &Pending, sink: &mut Sink) -> Result<Flow> {
    match *pending {
        Pending::Done => sink(machine),
        Pending::Conjuncts(rest, continuation) => all(machine, rest, continuation, sink),
        Pending::Members(variable, members, body, continuation) => match members.split_last() {
            Some((&last, rest)) => member(machine, variable, last, rest, body, continuation, sink),
            None => proceed(machine, continuation.pending, sink),
        },
        Pending::Leave(registers, values, outer) => {
            machine.with_all(registers, values, |machine| proceed(machine, outer, sink))
        }
    }
}

#[inline(always)]
fn proceed_if(
    holds: bool,
    machine: &mut Machine,
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    if holds { proceed(machine, continuation.pending, sink) } else { Ok(Flow::Next) }
}

impl Conjunct {
    #[inline(always)]
    fn is_test(&self, machine: &Machine) -> bool {
        machine.evaluator.unassigned == 0 || matches!(*self.edge.walk, Walk::Test(_))
    }
}

fn all(
    machine: &mut Machine,
    mut rest: &[Conjunct],
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    while let [conjunct, after @ ..] = rest {
        rest = after;
        if !conjunct.is_test(machine) {
            let pending = Pending::Conjuncts(rest, continuation);
            let continuation =
                if rest.is_empty() { continuation } else { continuation.before(&pending) };
            return conjunct.edge.follow(machine, continuation, sink);
        }
        if !continuation.truth(&conjunct.test, machine)? {
            return Ok(Flow::Next);
        }
    }
    proceed(machine, continuation.pending, sink)
}

/// Takes `member` and then `rest` from the back. Only a member that may branch nests a call.
fn member(
    machine: &mut Machine,
    variable: &Variable,
    mut member: Value,
    mut rest: &[Value],
    body: &Conjunct,
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    while body.is_test(machine) {
        if !machine
            .with(variable.register, member, |machine| continuation.truth(&body.test, machine))?
        {
            return Ok(Flow::Next);
        }
        let Some((&last, others)) = rest.split_last() else {
            return proceed(machine, continuation.pending, sink);
        };
        (member, rest) = (last, others);
    }
    machine.check_depth().map_err(|error| continuation.locate(error))?;
    let (registers, outer) = ([variable.register], [machine.peek(variable.register)]);
    let members = Pending::Members(variable, rest, body, continuation);
    let leave = Pending::Leave(&registers, &outer, &members);
    machine.with(variable.register, member, |machine| {
        all(machine, std::slice::from_ref(body), continuation.before(&leave), sink)
    })
}

#[inline(always)]
fn assign<T>(
    machine: &mut Machine,
    target: Register,
    value: Value,
    then: impl FnOnce(&mut Machine) -> T,
) -> T {
    machine.evaluator.unassigned -= 1;
    let result = machine.with(target, value, then);
    machine.evaluator.unassigned += 1;
    result
}

fn assign_from(
    machine: &mut Machine,
    target: Register,
    code: &Compiled,
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    let set = continuation.value(code, machine)?;
    let old = machine.peek(target);
    if old != UNASSIGNED {
        let holds =
            machine.contains(set, old).map_err(|error| continuation.locate(code.locate(error)))?;
        return proceed_if(holds, machine, continuation, sink);
    }
    if machine.evaluator.unassigned <= machine.evaluator.layout.state_variables
        && matches!(size_of_set(set), Size::Exactly(size) if size > MOST_SOLUTIONS as u64)
    {
        return Err(continuation.locate(code.locate(too_large(set))));
    }
    branch(machine, (code, set), Repeats::Kept, continuation, |machine, member| {
        let member = machine
            .fully_listed(member)
            .map_err(|error| continuation.locate(code.locate(error)))?;
        assign(machine, target, member, |machine| proceed(machine, continuation.pending, sink))
    })
}

/// What becomes of a value that is in two parts of a lazy union.
enum Repeats {
    Merged,
    Kept,
}

/// Goes on once for each member of a set, which is blamed for any error but those of `then`.
#[inline(always)]
fn branch(
    machine: &mut Machine,
    (code, set): (&Compiled, Value),
    repeats: Repeats,
    continuation: Continuation,
    mut then: impl FnMut(&mut Machine, Value) -> Result<Flow>,
) -> Result<Flow> {
    let mut is_placed = false;
    let mut then =
        |machine: &mut Machine, member| then(machine, member).inspect_err(|_| is_placed = true);
    #[allow(unsafe_code)]
    // SAFETY: all that a walk changes outside the machine is its sink, which interns.
    let flow = unsafe {
        match repeats {
            Repeats::Merged => machine.for_each_mut(set, then),
            Repeats::Kept => machine.for_each_with_repeats(set, &mut then),
        }
    };
    flow.map_err(|error| if is_placed { error } else { continuation.locate(code.locate(error)) })
}

fn keep(
    machine: &mut Machine,
    variables: &[Register],
    continuation: Continuation,
    sink: &mut Sink,
) -> Result<Flow> {
    let Some((&variable, rest)) = variables.split_first() else {
        return proceed(machine, continuation.pending, sink);
    };
    let value = machine.read(variable).map_err(|error| continuation.locate(error))?;
    let target = machine.evaluator.layout.primed(variable);
    match machine.peek(target) {
        UNASSIGNED => {
            assign(machine, target, value, |machine| keep(machine, rest, continuation, sink))
        }
        old if machine.equal(old, value).map_err(|error| continuation.locate(error))? => {
            keep(machine, rest, continuation, sink)
        }
        _ => Ok(Flow::Next),
    }
}

/// A variable left open can take a new value, provided that nothing later constrains it.
fn changes(
    machine: &mut Machine,
    components: &[Component],
    continuation: Continuation,
) -> Result<bool> {
    for component in components {
        let is_open = component.target.is_some_and(|target| machine.peek(target) == UNASSIGNED);
        if is_open && is_done(continuation.pending)
            || !continuation.truth(&component.is_unchanged, machine)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn progresses(
    machine: &mut Machine,
    components: &[Component],
    span: Option<Span>,
    continuation: Continuation,
) -> Result<bool> {
    let mut open = None;
    for component in components {
        match component.target.filter(|&target| machine.peek(target) == UNASSIGNED) {
            Some(target) => open = open.or(Some(target)),
            None if continuation.truth(&component.is_unchanged, machine)? => {}
            None => return Ok(true),
        }
    }
    open.map_or(Ok(false), |target| Err(continuation.locate(left_open(machine, target).at(span))))
}

#[cold]
fn left_open(machine: &Machine, target: Register) -> Error {
    let variable = machine.evaluator.layout.unprimed(target).unwrap_or(target);
    let name = &machine.evaluator.variable_names[variable.0 as usize];
    Error::new(format!("the action of this fairness condition gives no value to {name}")).help(
        format!(
            "it changes nothing else here, so fairness would demand a step that changes {name}; \
             add `/\\ UNCHANGED {name}` to the action, or take {name} out of this subscript"
        ),
    )
}

fn is_done(pending: &Pending) -> bool {
    match pending {
        Pending::Done => true,
        Pending::Leave(_, _, outer) => is_done(outer),
        Pending::Conjuncts(..) | Pending::Members(..) => false,
    }
}
