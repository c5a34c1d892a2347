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
use tlars_value::Value;

use self::compose::compose;
use super::Trail;
use super::{Code, Machine, Register, Registers, UNASSIGNED, Variable};

/// All the solutions of one walk are held in memory.
pub(crate) const MOST_SOLUTIONS: usize = 100_000_000;

pub(crate) enum Walk {
    Test(Code),
    /// A formula that assigns nothing, as the number of ways in which it holds.
    Repeat(Code),
    /// `target = value`.
    Assign {
        target: Register,
        value: Code,
    },
    /// `target \in set`.
    AssignFrom {
        target: Register,
        set: Code,
    },
    /// `UNCHANGED` of these variables.
    Keep(Box<[Register]>),
    /// `v' # v` under `ENABLED`, where parts of `v'` may be left open.
    Changes(Box<[Component]>),
    All(Box<[Conjunct]>),
    Any(Box<[Edge]>),
    If(Code, Edge, Edge),
    Exists {
        variable: Variable,
        set: Code,
        body: Edge,
    },
    ForAll {
        variable: Variable,
        set: Code,
        body: Conjunct,
    },
    Call {
        parameters: Box<[Register]>,
        arguments: Box<[Code]>,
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
    pub(crate) test: Code,
}

pub(crate) struct Component {
    /// The primed variable, if the component is just a variable.
    pub(crate) target: Option<Register>,
    pub(crate) is_unchanged: Code,
}

/// It is called within loops that free scratch values, so it must intern what it keeps.
type Sink<'a> = dyn FnMut(&mut Machine) -> Result<Flow> + 'a;

/// What is left to do after the formula at hand.
enum Pending<'a> {
    Done,
    Conjuncts(&'a [Conjunct], Place<'a>),
    /// The members that `\A` has yet to take, which TLC takes from the back.
    Members(&'a Variable, &'a [Value], &'a Conjunct, Place<'a>),
    /// Leaves a scope: what follows sees these registers as they were outside it.
    Leave(&'a [Register], &'a [Value], &'a Pending<'a>),
}

#[derive(Clone, Copy)]
struct Place<'a> {
    pending: &'a Pending<'a>,
    context: Option<&'a Context<'a>>,
}

/// The Rust stack holds the formulas already passed as well, so errors go by this instead.
struct Context<'a> {
    trail: &'a Trail,
    outer: Option<&'a Context<'a>>,
}

impl<'a> Place<'a> {
    #[cold]
    fn locate(self, error: Error) -> Error {
        std::iter::successors(self.context, |context| context.outer)
            .fold(error, |error, context| context.trail.locate(error))
    }

    #[inline(always)]
    fn value(self, code: &Code, machine: &mut Machine) -> Result<Value> {
        code.value(machine).map_err(|error| self.locate(error))
    }

    #[inline(always)]
    fn truth(self, code: &Code, machine: &mut Machine) -> Result<bool> {
        code.truth(machine).map_err(|error| self.locate(error))
    }

    #[inline(always)]
    fn before<'b>(self, pending: &'b Pending<'b>) -> Place<'b>
    where
        'a: 'b,
    {
        Place { pending, context: self.context }
    }
}

impl Edge {
    /// Calls `sink` for each solution, which it finds in the registers.
    pub(crate) fn solve(&self, machine: &mut Machine, sink: &mut Sink) -> Result<Flow> {
        self.follow(machine, Place { pending: &Pending::Done, context: None }, sink)
    }

    /// Whether there is a solution. Variables may be left without a value.
    pub(crate) fn is_satisfiable(&self, machine: &mut Machine) -> Result<bool> {
        let outer = std::mem::replace(&mut machine.evaluator.unassigned, u32::MAX);
        let flow = self.solve(machine, &mut |_| Ok(Flow::Stop));
        machine.evaluator.unassigned = outer;
        Ok(flow? == Flow::Stop)
    }

    #[inline(always)]
    fn follow(&self, machine: &mut Machine, place: Place, sink: &mut Sink) -> Result<Flow> {
        let context = Context { trail: &self.trail, outer: place.context };
        walk(machine, &self.walk, Place { pending: place.pending, context: Some(&context) }, sink)
    }
}

fn walk(machine: &mut Machine, walk: &Walk, place: Place, sink: &mut Sink) -> Result<Flow> {
    match walk {
        Walk::Test(test) => {
            let holds = place.truth(test, machine)?;
            proceed_if(holds, machine, place, sink)
        }
        Walk::Repeat(ways) => {
            let ways = place.value(ways, machine)?;
            until_stop(0..machine.int(ways)?, |_| proceed(machine, place.pending, sink))
        }
        Walk::Assign { target, value: code } => {
            let value = place.value(code, machine)?;
            let blame = |error| place.locate(code.locate(error));
            match machine.peek(*target) {
                UNASSIGNED => {
                    let value = machine.written(value).map_err(blame)?;
                    assign(machine, *target, value, |machine| proceed(machine, place.pending, sink))
                }
                old => proceed_if(machine.equal(old, value).map_err(blame)?, machine, place, sink),
            }
        }
        Walk::AssignFrom { target, set } => assign_from(machine, *target, set, place, sink),
        Walk::Keep(variables) => keep(machine, variables, place, sink),
        Walk::Changes(components) => {
            let changes = changes(machine, components, place)?;
            proceed_if(changes, machine, place, sink)
        }
        Walk::All(conjuncts) => all(machine, conjuncts, place, sink),
        Walk::Any(edges) => until_stop(edges, |edge| edge.follow(machine, place, sink)),
        Walk::If(condition, then, otherwise) => {
            let branch = if place.truth(condition, machine)? { then } else { otherwise };
            branch.follow(machine, place, sink)
        }
        Walk::Exists { variable, set: code, body } => {
            let set = place.value(code, machine)?;
            let (registers, outer) = ([variable.register], [machine.peek(variable.register)]);
            let leave = Pending::Leave(&registers, &outer, place.pending);
            let inside = if outer[0] == UNASSIGNED { place } else { place.before(&leave) };
            machine.restoring(variable.register, |machine| {
                branch(machine, (code, set), Repeats::Merged, place, |machine, member| {
                    machine.round(variable, member, |machine| body.follow(machine, inside, sink))
                })
            })
        }
        Walk::ForAll { variable, set: code, body } => {
            let set = place.value(code, machine)?;
            let set = machine.set(set).map_err(|error| place.locate(code.locate(error)))?;
            match set.elements().split_first() {
                Some((&first, rest)) => member(machine, variable, first, rest, body, place, sink),
                None => proceed(machine, place.pending, sink),
            }
        }
        Walk::Call { parameters, arguments, body } => {
            let values = arguments.iter().map(|argument| machine.argument(argument));
            let values = values.collect::<Result<SmallVec<[Value; 4]>>>()?;
            let outer: SmallVec<[Value; 4]> = parameters.iter().map(|&p| machine.peek(p)).collect();
            let leave = Pending::Leave(parameters, &outer, place.pending);
            let body = body.get().expect("an operator is compiled before it runs");
            machine.check_depth().map_err(|error| place.locate(error))?;
            machine.with_all(parameters, &values, |machine| {
                body.follow(machine, place.before(&leave), sink)
            })
        }
        Walk::Compose(first, second) => compose(machine, first, second, place, sink),
    }
}

fn proceed(machine: &mut Machine, pending: &Pending, sink: &mut Sink) -> Result<Flow> {
    match *pending {
        Pending::Done => sink(machine),
        Pending::Conjuncts(rest, place) => all(machine, rest, place, sink),
        Pending::Members(variable, members, body, place) => match members.split_last() {
            Some((&last, rest)) => member(machine, variable, last, rest, body, place, sink),
            None => proceed(machine, place.pending, sink),
        },
        Pending::Leave(registers, values, outer) => {
            machine.with_all(registers, values, |machine| proceed(machine, outer, sink))
        }
    }
}

#[inline(always)]
fn proceed_if(holds: bool, machine: &mut Machine, place: Place, sink: &mut Sink) -> Result<Flow> {
    if holds { proceed(machine, place.pending, sink) } else { Ok(Flow::Next) }
}

#[inline(always)]
fn until_stop<T>(
    items: impl IntoIterator<Item = T>,
    mut step: impl FnMut(T) -> Result<Flow>,
) -> Result<Flow> {
    for item in items {
        if step(item)? == Flow::Stop {
            return Ok(Flow::Stop);
        }
    }
    Ok(Flow::Next)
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
    place: Place,
    sink: &mut Sink,
) -> Result<Flow> {
    while let [conjunct, after @ ..] = rest {
        rest = after;
        if !conjunct.is_test(machine) {
            let pending = Pending::Conjuncts(rest, place);
            let place = if rest.is_empty() { place } else { place.before(&pending) };
            return conjunct.edge.follow(machine, place, sink);
        }
        if !place.truth(&conjunct.test, machine)? {
            return Ok(Flow::Next);
        }
    }
    proceed(machine, place.pending, sink)
}

/// Takes `member` and then `rest` from the back. Only a member that may branch nests a call.
fn member(
    machine: &mut Machine,
    variable: &Variable,
    mut member: Value,
    mut rest: &[Value],
    body: &Conjunct,
    place: Place,
    sink: &mut Sink,
) -> Result<Flow> {
    while body.is_test(machine) {
        if !machine.with(variable.register, member, |machine| place.truth(&body.test, machine))? {
            return Ok(Flow::Next);
        }
        let Some((&last, others)) = rest.split_last() else {
            return proceed(machine, place.pending, sink);
        };
        (member, rest) = (last, others);
    }
    machine.check_depth().map_err(|error| place.locate(error))?;
    let (registers, outer) = ([variable.register], [machine.peek(variable.register)]);
    let members = Pending::Members(variable, rest, body, place);
    let leave = Pending::Leave(&registers, &outer, &members);
    machine.with(variable.register, member, |machine| {
        all(machine, std::slice::from_ref(body), place.before(&leave), sink)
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
    code: &Code,
    place: Place,
    sink: &mut Sink,
) -> Result<Flow> {
    let set = place.value(code, machine)?;
    let old = machine.peek(target);
    if old != UNASSIGNED {
        let holds = machine.contains(set, old).map_err(|error| place.locate(code.locate(error)))?;
        return proceed_if(holds, machine, place, sink);
    }
    if machine.evaluator.unassigned <= machine.evaluator.layout.state_variables
        && matches!(size_of_set(set), Size::Exactly(size) if size > MOST_SOLUTIONS as u64)
    {
        return Err(place.locate(code.locate(too_large(set))));
    }
    branch(machine, (code, set), Repeats::Kept, place, |machine, member| {
        let member = machine.written(member).map_err(|error| place.locate(code.locate(error)))?;
        assign(machine, target, member, |machine| proceed(machine, place.pending, sink))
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
    (code, set): (&Code, Value),
    repeats: Repeats,
    place: Place,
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
    flow.map_err(|error| if is_placed { error } else { place.locate(code.locate(error)) })
}

fn keep(
    machine: &mut Machine,
    variables: &[Register],
    place: Place,
    sink: &mut Sink,
) -> Result<Flow> {
    let Some((&variable, rest)) = variables.split_first() else {
        return proceed(machine, place.pending, sink);
    };
    let value = machine.read(variable).map_err(|error| place.locate(error))?;
    let target = machine.evaluator.layout.primed(variable);
    match machine.peek(target) {
        UNASSIGNED => assign(machine, target, value, |machine| keep(machine, rest, place, sink)),
        old if machine.equal(old, value).map_err(|error| place.locate(error))? => {
            keep(machine, rest, place, sink)
        }
        _ => Ok(Flow::Next),
    }
}

/// A variable left open can take a new value, provided that nothing later constrains it.
fn changes(machine: &mut Machine, components: &[Component], place: Place) -> Result<bool> {
    for component in components {
        let is_open = component.target.is_some_and(|target| machine.peek(target) == UNASSIGNED);
        if is_open && is_done(place.pending) || !place.truth(&component.is_unchanged, machine)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_done(pending: &Pending) -> bool {
    match pending {
        Pending::Done => true,
        Pending::Leave(_, _, outer) => is_done(outer),
        Pending::Conjuncts(..) | Pending::Members(..) => false,
    }
}
