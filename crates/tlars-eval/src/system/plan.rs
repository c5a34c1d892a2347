//! An action as a tree of lookups.
//!
//! As long as it is known at compile time which variables are assigned, each conjunct of an
//! action is a lookup of its own, keyed by only what it reads. `\E` goes through a list of
//! codes. What is left, such as `x' \in S` or a recursion, is a *planned walk*, whose list of
//! solutions is cached as a whole.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tlars_syntax::Span;
use tlars_value::Value;

use super::candidates::{Candidates, ListId};
use super::lookup::{Answer, Lookup, Lookups, places};
use super::tables::ListTable;
use crate::compile::Compiler;
use crate::ir::{Goal, NodeId, Op, Term, memoized};
use crate::runtime::{Edge, Register, Site, Variable};

pub(super) struct Plan {
    pub(super) steps: Box<[Step]>,
    pub(super) end: End,
    /// How many of its first steps a gate or a list of candidates tests in its place.
    pub(super) guards: usize,
}

pub(super) struct Step {
    pub(super) lookup: Lookup,
    /// The column that gets the answer. Without one, the answer must be true.
    pub(super) assigns: Option<u32>,
    pub(super) site: Site,
}

pub(super) enum End {
    Fail,
    /// The successor is complete. Variables that no step assigned are unchanged.
    Emit,
    If(Step, Box<[Plan; 2]>),
    Repeat(Step, Box<Plan>),
    Any(Box<[Plan]>),
    Each(Box<Each>),
    PlannedWalk(Box<PlannedWalk>),
}

/// `\E`, and all that follows it.
pub(super) struct Each {
    pub(super) variable: Variable,
    pub(super) place: u32,
    /// Narrowed by the body's guards.
    pub(super) candidates: ListId,
    pub(super) body: Plan,
    /// For when the candidates cannot be listed.
    pub(super) otherwise: End,
}

pub(super) struct PlannedWalk {
    /// Numbers the planned walks of a program, for their caches.
    pub(super) index: usize,
    pub(super) edge: Edge,
    /// The places in the frame that the walk reads, and those that it must assign.
    pub(super) inputs: Box<[u32]>,
    pub(super) open: Box<[u32]>,
    /// The open places that may get another value than the variable had.
    pub(super) outputs: Box<[u32]>,
}

pub(super) struct Planner<'a> {
    pub(super) compiler: &'a mut Compiler,
    pub(super) lookups: &'a mut Lookups,
    /// An empty table for the solutions of each walk.
    pub(super) planned_walks: Vec<ListTable>,
    pub(super) candidates: Candidates,
    exposed: FxHashMap<NodeId, BTreeSet<Register>>,
    /// How many more conjuncts may be planned before branches, which copy what follows them,
    /// are left to a walk.
    allowance: usize,
    /// How many more conjunctions may be taken apart. Shared ones can be exponentially many.
    conjunctions: usize,
    /// The place of the last conjunct that had one.
    span: Option<Span>,
}

/// A way through an action, as far as it has been planned.
#[derive(Clone)]
struct Path {
    /// The next conjunct is last.
    pending: Vec<Term>,
    assigned: Vec<bool>,
}

impl<'a> Planner<'a> {
    pub(super) fn new(compiler: &'a mut Compiler, lookups: &'a mut Lookups) -> Self {
        Self {
            compiler,
            lookups,
            planned_walks: Vec::new(),
            candidates: Candidates::default(),
            exposed: FxHashMap::default(),
            allowance: 0,
            conjunctions: 0,
            span: None,
        }
    }

    pub(super) fn plan(&mut self, action: Term, allowance: usize) -> Plan {
        (self.allowance, self.conjunctions) = (allowance, 4 * allowance);
        let assigned = vec![false; self.compiler.graph.layout.state_variables as usize];
        self.follow(Path { pending: vec![action], assigned })
    }

    fn follow(&mut self, mut path: Path) -> Plan {
        let mut steps = Vec::new();
        let end = loop {
            let Some(term) = path.pending.pop() else {
                break if path.is_complete() { End::Emit } else { self.walk(&path) };
            };
            self.allowance = self.allowance.saturating_sub(1);
            if let Some(end) =
                tlars_syntax::with_stack(|| self.conjunct(term, &mut path, &mut steps))
            {
                break end;
            }
        };
        Plan { steps: steps.into(), end, guards: 0 }
    }

    /// Adds the steps for one conjunct, or ends the plan with it.
    fn conjunct(&mut self, term: Term, path: &mut Path, steps: &mut Vec<Step>) -> Option<End> {
        let graph = &self.compiler.graph;
        let (op, branches) =
            (graph.op(term).clone(), graph.facts(term).branches && !path.is_complete());
        match graph.constant(term) {
            Some(Value::FALSE) => return Some(End::Fail),
            Some(Value::TRUE) if !branches => return None,
            _ => {}
        }
        self.span = graph.span(term).or(self.span);
        let is_known = self.is_known(term, path);
        let is_whole = is_known && (self.allowance == 0 || graph.facts(term).inputs.len() <= 1);
        if matches!(op, Op::And | Op::Every | Op::Mapped(_)) && !is_whole && self.conjunctions > 0 {
            self.conjunctions -= 1;
            let conjuncts = if path.is_complete() {
                self.compiler.graph.parts(term)
            } else {
                self.compiler.graph.conjuncts(term)
            };
            path.pending.extend(conjuncts.into_iter().rev());
            return None;
        }
        if is_known && branches {
            let ways = self.compiler.builder().ways_of(term.bare());
            let ways = self.compiler.graph.inside(term, ways.bare());
            let step = self.step(ways, Answer::Count);
            return Some(End::Repeat(step, Box::new(self.follow(path.clone()))));
        } else if is_known {
            steps.push(self.step(term, Answer::Truth));
            return None;
        }
        let parts = self.compiler.graph.parts(term);
        match (op, &parts[..]) {
            (Op::Equal, &[left, right]) if self.is_known(right, path) => {
                if let Some(target) = self.compiler.graph.target(left, Goal::Step) {
                    self.assign(target, right, path, steps);
                    return None;
                }
            }
            (Op::Unchanged, &[subscript]) => {
                if let Some(variables) = self.compiler.graph.kept_variables(subscript) {
                    variables
                        .into_iter()
                        .for_each(|variable| self.keep(variable, term, path, steps));
                    return None;
                }
            }
            (Op::If | Op::Implies, &[condition, ref arms @ ..])
                if self.allowance > 0 && self.is_known(condition, path) =>
            {
                let condition = self.step(condition, Answer::Truth);
                let plans =
                    [self.branch(path, Some(arms[0])), self.branch(path, arms.get(1).copied())];
                return Some(End::If(condition, Box::new(plans)));
            }
            (Op::Or, _) if self.allowance > parts.len() => {
                let plans = parts.iter().map(|&part| self.branch(path, Some(part)));
                return Some(End::Any(plans.filter(|plan| !plan.is_impossible()).collect()));
            }
            (Op::Exists(variable), &[set, body]) if self.can_bind(&variable, term, set, path) => {
                let body = self.branch(path, Some(body));
                path.pending.push(term);
                return Some(self.each(variable, set, body, path));
            }
            _ => {}
        }
        path.pending.push(term);
        Some(self.walk(path))
    }

    /// A name has one place in the frame, so what follows must not read another of its register.
    fn can_bind(&self, variable: &Variable, term: Term, set: Term, path: &Path) -> bool {
        let graph = &self.compiler.graph;
        let mut rest = path.pending.iter().chain([&term]).map(|&it| graph.facts(it));
        self.allowance > 0
            && self.is_known(set, path)
            && rest.all(|facts| facts.effects.is_pure() && !facts.reads(variable.register))
    }

    fn each(&mut self, variable: Variable, set: Term, mut body: Plan, whole: &Path) -> End {
        let place = places(self.compiler.graph.layout, &[variable.register])[0];
        let mut candidates = self.candidates.of_set(self.compiler, set);
        for step in body.steps.iter().take_while(|step| step.assigns.is_none()) {
            let fewer = self.candidates.narrow(self.lookups, candidates, place, step.lookup);
            let Some(fewer) = fewer else { break };
            (candidates, body.guards) = (fewer, body.guards + 1);
        }
        End::Each(Box::new(Each { variable, place, candidates, body, otherwise: self.walk(whole) }))
    }

    fn branch(&mut self, path: &Path, first: Option<Term>) -> Plan {
        let mut path = path.clone();
        path.pending.extend(first);
        self.follow(path)
    }

    fn assign(&mut self, target: Register, value: Term, path: &mut Path, steps: &mut Vec<Step>) {
        let variable =
            self.compiler.graph.layout.unprimed(target).expect("a step assigns primed variables");
        path.assigned[variable.0 as usize] = true;
        if self.compiler.graph.as_read(value) != Some(variable) {
            steps.push(Step {
                assigns: Some(variable.0),
                ..self.step(value, Answer::Column(variable.0 as usize))
            });
        }
    }

    fn keep(&mut self, variable: Register, within: Term, path: &mut Path, steps: &mut Vec<Step>) {
        if std::mem::replace(&mut path.assigned[variable.0 as usize], true) {
            let variable = self.compiler.graph.read(variable);
            let same = self.compiler.builder().is_unchanged(variable, within);
            steps.push(self.step(same, Answer::Truth));
        }
    }

    /// Whether the term reads no variable that is yet to be assigned.
    fn is_known(&self, term: Term, path: &Path) -> bool {
        let graph = &self.compiler.graph;
        let mut primed =
            graph.facts(term).inputs.iter().filter_map(|&input| graph.layout.unprimed(input));
        primed.all(|variable| path.assigned[variable.0 as usize])
    }

    fn step(&mut self, term: Term, answer: Answer) -> Step {
        let site = Site { span: self.span, ..self.compiler.graph.site(term) };
        Step { lookup: self.lookups.add(self.compiler, term, answer), assigns: None, site }
    }

    fn walk(&mut self, path: &Path) -> End {
        let conjuncts: Vec<_> = path.pending.iter().rev().copied().collect();
        let term = self.compiler.graph.add(Op::And, &conjuncts, None);
        let (layout, facts) = (self.compiler.graph.layout, self.compiler.graph.facts(term).clone());
        let exposed = self.exposed(term);
        let (mut inputs, mut open, mut outputs, mut key) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for variable in layout.state() {
            let (primed, is_assigned) =
                (layout.primed(variable), path.assigned[variable.0 as usize]);
            if facts.reads(variable) {
                inputs.push(variable);
                if is_assigned || exposed.contains(&variable) || exposed.contains(&primed) {
                    key.push(variable);
                }
            }
            if !is_assigned {
                open.push(primed);
                outputs.extend(exposed.get(&primed));
            } else if facts.reads(primed) {
                inputs.push(primed);
                key.push(primed);
            }
        }
        inputs.extend(self.compiler.graph.slots(term));
        key.extend(self.compiler.graph.slots(term));
        let key = facts.effects.is_pure().then(|| places(layout, &key));
        self.planned_walks.push(ListTable::new(key.as_deref()));
        End::PlannedWalk(Box::new(PlannedWalk {
            index: self.planned_walks.len() - 1,
            edge: self.compiler.edge(term, Goal::Step),
            inputs: places(layout, &inputs),
            open: places(layout, &open),
            outputs: places(layout, &outputs),
        }))
    }

    /// What a walk reads or assigns other than by `UNCHANGED`. A variable that it does nothing
    /// but keep has no bearing on its solutions.
    fn exposed(&mut self, term: Term) -> BTreeSet<Register> {
        memoized(
            self,
            |it| &mut it.exposed,
            term.node,
            |this| {
                let graph = &this.compiler.graph;
                let (evaluated, walked) = match graph.form(term) {
                    (Op::And | Op::Every | Op::Or, parts) => (None, parts),
                    (Op::If | Op::Implies | Op::Exists(_) | Op::ForAll(_), [first, rest @ ..]) => {
                        (Some(*first), rest)
                    }
                    (Op::Unchanged, &[kept]) if graph.kept_variables(kept).is_some() => {
                        (None, &[][..])
                    }
                    _ => (Some(term), &[][..]),
                };
                let inputs = evaluated.iter().flat_map(|&it| &*graph.facts(it).inputs);
                let (mut exposed, walked): (BTreeSet<_>, _) =
                    (inputs.copied().collect(), walked.to_vec());
                walked.into_iter().for_each(|part| exposed.append(&mut this.exposed(part)));
                exposed
            },
        )
    }
}

impl Plan {
    pub(super) fn is_impossible(&self) -> bool {
        self.steps.is_empty() && matches!(self.end, End::Fail)
    }
}

impl Path {
    fn is_complete(&self) -> bool {
        self.assigned.iter().all(|&is_assigned| is_assigned)
    }
}
