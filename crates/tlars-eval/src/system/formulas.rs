//! Taking a `SPECIFICATION` and each `PROPERTY` apart into the kinds of thing that are checked.

mod fairness;
mod subscript;

use rustc_hash::FxHashSet;
use tlars_model::Level;
use tlars_syntax::{Diagnostic, Span};
use tlars_value::Value;

pub(super) use self::fairness::is_machine_closed;
use super::{CompileError, Label, Labelled};
use crate::compile::Compiler;
use crate::ir::{Op, Term};

pub(super) struct Behavior {
    pub(super) initial: Labelled,
    pub(super) next: Labelled,
    pub(super) fairness: Vec<Term>,
    /// The `v` of `[][Next]_v`.
    pub(super) subscript: Option<Term>,
}

#[derive(Default)]
pub(super) struct Properties {
    pub(super) initial: Vec<Labelled>,
    pub(super) invariants: Vec<Labelled>,
    pub(super) actions: Vec<Labelled>,
    pub(super) liveness: Vec<Labelled>,
}

enum Conjunct {
    State(Term),
    Action,
    /// `[]P`, as `P`.
    AlwaysState(Term),
    /// `[][A]_v`, as `[A]_v`.
    AlwaysAction(Term),
    Temporal(Term),
}

impl Behavior {
    /// There is none if there is neither a variable nor an initial predicate.
    pub(super) fn of_specification(
        compiler: &mut Compiler,
        label: Label,
        term: Term,
    ) -> Result<Option<Self>, CompileError> {
        let (mut initial, mut next, mut fairness) = (Vec::new(), None, Vec::new());
        let refuse = |span, problem: &str| {
            let error =
                Diagnostic::error(format!("the specification {} {problem}", label.name)).at(span);
            CompileError::Configuration(
                error.help("a specification has the form `Init /\\ [][Next]_vars /\\ Fairness`"),
            )
        };
        for (conjunct, span) in conjuncts(compiler, term, label.span) {
            let problem = match conjunct {
                Conjunct::State(term) if !is_constantly_false(compiler, term) => {
                    initial.push(term);
                    continue;
                }
                Conjunct::AlwaysAction(step) if next.is_none() => {
                    let parts = compiler.graph.children(step);
                    next = Some(((Label { span, ..label.clone() }, parts[0]), parts[1]));
                    continue;
                }
                Conjunct::Temporal(term) if !fairness::restricts_steps(&compiler.graph, term) => {
                    fairness.push(term);
                    continue;
                }
                Conjunct::State(_) => "has a conjunct that mentions no variable and is FALSE",
                Conjunct::Action => "has an action that is not inside `[][...]_vars`",
                Conjunct::AlwaysState(_) => {
                    "has a conjunct `[]P`, which cannot be used to generate states"
                }
                Conjunct::AlwaysAction(_) => {
                    "has more than one conjunct of the form `[][Next]_vars`"
                }
                Conjunct::Temporal(_) => {
                    "has a conjunct that can rule out states or steps, beside its initial \
                     predicate and its next-state action"
                }
            };
            return Err(refuse(span, problem));
        }
        let (next, subscript) =
            next.ok_or_else(|| refuse(label.span, "has no conjunct of the form `[][Next]_vars`"))?;
        let Some(&first) = initial.first() else {
            return match compiler.graph.layout.state_variables {
                0 => Ok(None),
                _ => Err(refuse(label.span, "has no initial predicate")),
            };
        };
        let call = compiler.graph.trail(first).calls().last();
        let named = call.map(|call| Label { name: call.name.clone(), span: call.body });
        let initial = (named.unwrap_or(label), compiler.graph.add(Op::And, &initial, None));
        Ok(Some(Self { initial, next, fairness, subscript: Some(subscript) }))
    }
}

impl Properties {
    pub(super) fn add(
        &mut self,
        compiler: &mut Compiler,
        label: Label,
        term: Term,
    ) -> Result<(), CompileError> {
        let mut liveness = Vec::new();
        for (conjunct, span) in conjuncts(compiler, term, label.span) {
            match conjunct {
                Conjunct::State(term) => self.initial.push((label.clone(), term)),
                Conjunct::AlwaysState(term) => self.invariants.push((label.clone(), term)),
                Conjunct::AlwaysAction(term) => self.actions.push((label.clone(), term)),
                Conjunct::Temporal(term) => liveness.push(term),
                Conjunct::Action => {
                    let error = Diagnostic::error(format!(
                        "the property {} is an action, not a temporal formula",
                        label.name
                    ));
                    return Err(CompileError::Configuration(
                        error.at(span).help("to check every step, write `[][A]_vars`"),
                    ));
                }
            }
        }
        if !liveness.is_empty() {
            self.liveness.push((label, compiler.graph.add(Op::And, &liveness, None)));
        }
        Ok(())
    }
}

/// An initial predicate that merely turns out to be false is not meant: it gives no states.
fn is_constantly_false(compiler: &mut Compiler, conjunct: Term) -> bool {
    let (facts, trail) = (compiler.graph.facts(conjunct), compiler.graph.trail(conjunct));
    let is_constant = match facts.constant {
        Some(_) => trail.calls().last().is_none_or(|call| call.level != Level::State),
        None => facts.inputs.is_empty() && facts.effects.is_pure(),
    };
    is_constant && compiler.evaluate(conjunct).is_ok_and(|value| value == Value::FALSE)
}

fn conjuncts(compiler: &mut Compiler, formula: Term, whole: Span) -> Vec<(Conjunct, Span)> {
    let graph = &mut compiler.graph;
    let (mut conjuncts, mut pending) = (Vec::new(), vec![formula]);
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        let is_temporal = graph.facts(term).is_temporal;
        if is_temporal && !seen.insert(term.node) {
            continue;
        }
        let parts = graph.parts(term);
        let conjunct = match (graph.op(term), &parts[..]) {
            _ if !is_temporal && graph.reads_primed(term) => Conjunct::Action,
            _ if !is_temporal => Conjunct::State(term),
            (Op::And | Op::Every, _) => {
                pending.extend(parts.iter().rev());
                continue;
            }
            (Op::Implies, &[condition, result])
                if graph.constant(condition) == Some(Value::TRUE) =>
            {
                pending.push(result);
                continue;
            }
            (Op::Always, &[inner]) if graph.facts(inner).is_temporal => Conjunct::Temporal(term),
            (Op::Always, &[inner]) if *graph.op(inner) == Op::ActionOrStutter => {
                Conjunct::AlwaysAction(inner)
            }
            (Op::Always, &[inner]) if !graph.reads_primed(inner) => Conjunct::AlwaysState(inner),
            _ => Conjunct::Temporal(term),
        };
        conjuncts.push((conjunct, graph.span(term).unwrap_or(whole)));
    }
    conjuncts
}
