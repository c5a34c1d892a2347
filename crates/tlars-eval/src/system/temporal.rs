//! Liveness properties and fairness, as formulas over numbered predicates.

use indexmap::IndexMap;
use tlars_check::liveness::{Formula, Prefixes, Problem};
use tlars_operators::Effects;
use tlars_syntax::{Diagnostic, Span};

use super::assemble::Lowered;
use super::formulas::is_machine_closed;
use super::lookup::Lookups;
use super::predicate::Predicate;
use super::{CompileError, Label};
use crate::compile::Compiler;
use crate::ir::{Fairness, NodeId, Op, Term};

/// Formulas are trees, so one that uses its parts many times over could be enormous.
const MAX_FORMULA_SIZE: usize = 1_000_000;
const MAX_FORMULA_DEPTH: usize = 1_000;

pub struct Temporal {
    pub problem: Problem,
    /// One for each of the problem's properties.
    pub properties: Vec<Label>,
    /// The `WF` and `SF` formulas of the specification.
    pub conditions: Vec<FairnessCondition>,
    /// Whether the steps and the predicates depend on nothing but the state.
    pub is_repeatable: bool,
    /// The `SPECIFICATION` and each `PROPERTY`, whole.
    pub(super) formulas: Vec<Term>,
    pub(super) state_predicates: IndexMap<NodeId, Predicate>,
    pub(super) step_predicates: IndexMap<NodeId, Predicate>,
}

#[derive(Debug, Clone)]
pub struct FairnessCondition {
    pub fairness: Fairness,
    /// The action with its arguments, if it has a name.
    pub action: Option<String>,
    pub span: Span,
    /// The state predicate that says that the action is enabled.
    pub enabled: usize,
    /// The step predicate that says that it is taken.
    pub taken: usize,
}

impl Temporal {
    /// Absent unless there are liveness properties.
    pub(super) fn new(
        compiler: &mut Compiler,
        lookups: &mut Lookups,
        model: &Lowered,
    ) -> Result<Option<Self>, CompileError> {
        let (behavior, properties) = (model.behavior.as_ref(), &model.properties.liveness);
        let Some(&(Label { span, .. }, _)) = properties.first() else { return Ok(None) };
        let fairness = behavior.map_or(&[][..], |behavior| &behavior.fairness);
        let steps = behavior.map(|behavior| &behavior.next);
        let mut terms = properties.iter().chain(steps).map(|it| &it.1).chain(fairness);
        // What is written decides nothing unless it is read.
        let is_repeatable =
            terms.all(|&it| (compiler.graph.facts(it).effects - Effects::WRITE).is_repeatable());
        let mut translator = Translator {
            compiler,
            lookups,
            states: IndexMap::new(),
            steps: IndexMap::new(),
            conditions: Vec::new(),
            span,
            size: 0,
        };
        let fairness = translator.all(fairness, 0)?;
        let conditions = std::mem::take(&mut translator.conditions);
        let (labels, terms): (Vec<_>, Vec<_>) = properties.iter().cloned().unzip();
        let properties = translator.all(&terms, 0)?;
        let Translator { states, steps, .. } = translator;
        let is_closed =
            behavior.is_some_and(|it| is_machine_closed(&compiler.graph, &it.fairness, it.next.1));
        let prefixes = match is_closed {
            false => Prefixes::Inconclusive,
            true if is_repeatable && model.view.is_none() => Prefixes::AfterLassos,
            true => Prefixes::BeforeLassos,
        };
        Ok(Some(Self {
            problem: Problem {
                fairness,
                properties,
                state_predicates: states.len(),
                step_predicates: steps.len(),
                prefixes,
                has_constraint: model.constraints.len() + model.action_constraints.len() > 0,
            },
            properties: labels,
            conditions,
            is_repeatable,
            formulas: model.temporal_formulas.clone(),
            state_predicates: states,
            step_predicates: steps,
        }))
    }
}

struct Translator<'a> {
    compiler: &'a mut Compiler,
    lookups: &'a mut Lookups,
    states: IndexMap<NodeId, Predicate>,
    steps: IndexMap<NodeId, Predicate>,
    conditions: Vec<FairnessCondition>,
    /// The last place seen.
    span: Span,
    size: usize,
}

impl Translator<'_> {
    fn all(&mut self, terms: &[Term], depth: usize) -> Result<Vec<Formula>, CompileError> {
        terms.iter().map(|&term| self.formula(term, depth + 1)).collect()
    }

    fn formula(&mut self, term: Term, depth: usize) -> Result<Formula, CompileError> {
        let graph = &self.compiler.graph;
        self.span = graph.span(term).unwrap_or(self.span);
        self.grow(1, depth)?;
        let (graph, size) = (&self.compiler.graph, self.size);
        if let Some(truth) = graph.truth(term) {
            return Ok(Formula::Constant(truth));
        }
        let (op, children) = (graph.op(term).clone(), graph.children(term));
        let part = |this: &mut Self, index: usize| this.formula(children[index], depth + 1);
        Ok(match op {
            _ if !graph.facts(term).is_temporal => match graph.reads_primed(term) {
                true => Formula::Step(self.step(term)),
                false => Formula::State(self.state(term)),
            },
            Op::Fair(fairness) => self.fair(fairness, children[0], children[1]),
            Op::And | Op::Every => Formula::And(self.all(&children, depth)?),
            Op::Or => Formula::Or(self.all(&children, depth)?),
            Op::Not => not(part(self, 0)?),
            Op::Always => Formula::Always(Box::new(part(self, 0)?)),
            Op::Eventually => Formula::Eventually(Box::new(part(self, 0)?)),
            Op::Implies => Formula::Or(vec![not(part(self, 0)?), part(self, 1)?]),
            Op::Equivalent | Op::If => {
                let (condition, then) = (part(self, 0)?, part(self, 1)?);
                let otherwise = (op == Op::If).then(|| part(self, 2)).transpose()?;
                // These two copy their parts.
                self.grow(self.size - size, depth)?;
                let otherwise = otherwise.unwrap_or_else(|| not(then.clone()));
                let then = Formula::Or(vec![not(condition.clone()), then]);
                Formula::And(vec![then, Formula::Or(vec![condition, otherwise])])
            }
            Op::Unsupported(what) => return self.refuse(what),
            Op::Call(_) => return self.refuse("a recursive temporal operator"),
            Op::ForAll(_) | Op::Exists(_) => {
                return self.refuse(
                    "a temporal formula under a quantifier whose set is not a finite constant",
                );
            }
            _ => return self.refuse("a temporal formula in this position"),
        })
    }

    fn grow(&mut self, size: usize, depth: usize) -> Result<(), CompileError> {
        self.size += size;
        if self.size > MAX_FORMULA_SIZE || depth > MAX_FORMULA_DEPTH {
            return self.refuse("a temporal formula of this size");
        }
        Ok(())
    }

    fn fair(&mut self, fairness: Fairness, enabled: Term, taken: Term) -> Formula {
        let action = self.compiler.graph.trail(taken).calls().next().map(ToString::to_string);
        let (enabled, taken) = (self.state(enabled), self.step(taken));
        let span = self.span;
        self.conditions.push(FairnessCondition { fairness, action, span, enabled, taken });
        let again_and_again =
            |formula| Formula::Always(Box::new(Formula::Eventually(Box::new(formula))));
        let disabled = not(Formula::State(enabled));
        let excused = match fairness {
            Fairness::Weak => again_and_again(disabled),
            Fairness::Strong => Formula::Eventually(Box::new(Formula::Always(Box::new(disabled)))),
        };
        Formula::Or(vec![excused, again_and_again(Formula::Step(taken))])
    }

    fn state(&mut self, term: Term) -> usize {
        number(&mut self.states, term, || Predicate::new(self.compiler, self.lookups, term))
    }

    fn step(&mut self, term: Term) -> usize {
        number(&mut self.steps, term, || {
            // `<<A>>_v` is asked of every stuttering step, on which `A` need not make sense.
            let graph = &mut self.compiler.graph;
            let term = match (graph.op(term).clone(), &graph.parts(term)[..]) {
                (Op::And, &[action, changed]) if matches!(graph.op(changed), Op::Changed(_)) => {
                    graph.add(Op::And, &[changed, action], graph.span(term))
                }
                _ => term,
            };
            Predicate::new(self.compiler, self.lookups, term)
        })
    }

    fn refuse<T>(&self, what: &str) -> Result<T, CompileError> {
        let error = Diagnostic::error(format!("tlars cannot check {what}"));
        Err(CompileError::Unsupported(error.at(self.span)))
    }
}

/// Checkpoints store these numbers, so the order in which predicates get them must not change.
fn number(
    known: &mut IndexMap<NodeId, Predicate>,
    term: Term,
    new: impl FnOnce() -> Predicate,
) -> usize {
    known.get_index_of(&term.node).unwrap_or_else(|| known.insert_full(term.node, new()).0)
}

fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}
