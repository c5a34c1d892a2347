//! Liveness properties and fairness, as formulas over numbered predicates.

use indexmap::IndexMap;
use tlars_check::liveness::{Formula, Prefixes, Problem};
use tlars_operators::Effects;
use tlars_syntax::{Diagnostic, Span};

use super::formulas::Behavior;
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

/// What else of the model shapes the graph.
#[derive(Clone, Copy)]
pub(super) struct Surroundings {
    pub(super) has_constraint: bool,
    pub(super) has_view: bool,
}

impl Temporal {
    pub(super) fn new(
        compiler: &mut Compiler,
        lookups: &mut Lookups,
        behavior: Option<&Behavior>,
        properties: Vec<(Label, Term)>,
        formulas: Vec<Term>,
        Surroundings { has_constraint, has_view }: Surroundings,
    ) -> Result<Self, CompileError> {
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
            span: properties[0].0.span,
            size: 0,
        };
        let fairness = translator.all(fairness, 0)?;
        let conditions = std::mem::take(&mut translator.conditions);
        let (labels, terms): (Vec<_>, Vec<_>) = properties.into_iter().unzip();
        let properties = translator.all(&terms, 0)?;
        let Translator { states, steps, .. } = translator;
        let prefixes = match behavior.is_some_and(|it| it.is_machine_closed(&compiler.graph)) {
            false => Prefixes::Inconclusive,
            true if is_repeatable && !has_view => Prefixes::AfterLassos,
            true => Prefixes::BeforeLassos,
        };
        Ok(Self {
            problem: Problem {
                fairness,
                properties,
                state_predicates: states.len(),
                step_predicates: steps.len(),
                prefixes,
                has_constraint,
            },
            properties: labels,
            conditions,
            is_repeatable,
            formulas,
            state_predicates: states,
            step_predicates: steps,
        })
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
        self.span = graph.node(term).span.unwrap_or(self.span);
        self.size += 1;
        if self.size > MAX_FORMULA_SIZE || depth > MAX_FORMULA_DEPTH {
            return Err(self.refuse("a temporal formula of this size"));
        }
        if let Some(truth) = graph.constant(term).and_then(|value| value.as_bool()) {
            return Ok(Formula::Constant(truth));
        } else if !graph.facts(term).is_temporal {
            let is_step = graph.reads_primed(term);
            return Ok(if is_step {
                Formula::Step(self.step(term))
            } else {
                Formula::State(self.state(term))
            });
        }
        let (op, children) = (graph.op(term).clone(), graph.children(term));
        match op {
            Op::Fair(fairness) => return Ok(self.fair(fairness, children[0], children[1])),
            Op::And
            | Op::Every
            | Op::Or
            | Op::Not
            | Op::Implies
            | Op::Equivalent
            | Op::If
            | Op::Always
            | Op::Eventually => {}
            Op::Unsupported(what) => return Err(self.refuse(what)),
            Op::Call(_) => return Err(self.refuse("a recursive temporal operator")),
            Op::ForAll(_) | Op::Exists(_) => {
                return Err(self.refuse(
                    "a temporal formula under a quantifier whose set is not a finite constant",
                ));
            }
            _ => return Err(self.refuse("a temporal formula in this position")),
        }
        let size_before = self.size;
        let mut parts = self.all(&children, depth)?;
        if matches!(op, Op::Equivalent | Op::If) {
            // These two copy their parts.
            self.size += self.size - size_before;
            if self.size > MAX_FORMULA_SIZE {
                return Err(self.refuse("a temporal formula of this size"));
            }
        }
        let mut next = || parts.remove(0);
        Ok(match op {
            Op::Not => not(next()),
            Op::Always => Formula::Always(Box::new(next())),
            Op::Eventually => Formula::Eventually(Box::new(next())),
            Op::Implies => Formula::Or(vec![not(next()), next()]),
            Op::Equivalent => {
                let (left, right) = (next(), next());
                choice(left, right.clone(), not(right))
            }
            Op::If => choice(next(), next(), next()),
            Op::Or => Formula::Or(parts),
            _ => Formula::And(parts),
        })
    }

    fn fair(&mut self, fairness: Fairness, enabled: Term, taken: Term) -> Formula {
        let action = self.compiler.graph.trail(taken).calls().next().map(ToString::to_string);
        let (enabled, taken) = (self.state(enabled), self.step(taken));
        self.conditions.push(FairnessCondition {
            fairness,
            action,
            span: self.span,
            enabled,
            taken,
        });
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
                    graph.add(Op::And, &[changed, action], graph.node(term).span)
                }
                _ => term,
            };
            Predicate::new(self.compiler, self.lookups, term)
        })
    }

    fn refuse(&self, what: &str) -> CompileError {
        CompileError::Unsupported(
            Diagnostic::error(format!("tlars cannot check {what}")).at(self.span),
        )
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

fn choice(condition: Formula, then: Formula, otherwise: Formula) -> Formula {
    Formula::And(vec![
        Formula::Or(vec![not(condition.clone()), then]),
        Formula::Or(vec![condition, otherwise]),
    ])
}
