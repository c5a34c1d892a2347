//! Taking a `SPECIFICATION` and each `PROPERTY` apart into the kinds of thing that are checked.

use rustc_hash::FxHashSet;
use tlars_model::Level;
use tlars_syntax::{Diagnostic, Span};
use tlars_value::Value;

use super::{CompileError, Label};
use crate::compile::Compiler;
use crate::ir::{Graph, Op, Term};

pub(super) struct Behavior {
    pub(super) initial: (Label, Term),
    pub(super) next: (Label, Term),
    pub(super) fairness: Vec<Term>,
    /// The `v` of `[][Next]_v`.
    pub(super) subscript: Option<Term>,
}

#[derive(Default)]
pub(super) struct Properties {
    pub(super) initial: Vec<(Label, Term)>,
    pub(super) invariants: Vec<(Label, Term)>,
    pub(super) actions: Vec<(Label, Term)>,
    pub(super) liveness: Vec<(Label, Term)>,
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
            match conjunct {
                Conjunct::State(term) if is_constantly_false(compiler, term) => {
                    return Err(refuse(
                        span,
                        "has a conjunct that mentions no variable and is FALSE",
                    ));
                }
                Conjunct::State(term) => initial.push(term),
                Conjunct::Action => {
                    return Err(refuse(span, "has an action that is not inside `[][...]_vars`"));
                }
                Conjunct::AlwaysState(_) => {
                    return Err(refuse(
                        span,
                        "has a conjunct `[]P`, which cannot be used to generate states",
                    ));
                }
                Conjunct::AlwaysAction(_) if next.is_some() => {
                    return Err(refuse(
                        span,
                        "has more than one conjunct of the form `[][Next]_vars`",
                    ));
                }
                Conjunct::AlwaysAction(step) => {
                    let parts = compiler.graph.children(step);
                    next = Some(((Label { span, ..label.clone() }, parts[0]), parts[1]));
                }
                Conjunct::Temporal(term) => fairness.push(term),
            }
        }
        let (next, subscript) =
            next.ok_or_else(|| refuse(label.span, "has no conjunct of the form `[][Next]_vars`"))?;
        let Some(&first) = initial.first() else {
            let has_variables = compiler.graph.layout.state_variables > 0;
            return if has_variables {
                Err(refuse(label.span, "has no initial predicate"))
            } else {
                Ok(None)
            };
        };
        let named = compiler
            .graph
            .trail(first)
            .calls()
            .last()
            .map(|call| Label { name: call.name.clone(), span: call.body });
        let initial = (named.unwrap_or(label), compiler.graph.add(Op::And, &initial, None));
        Ok(Some(Self { initial, next, fairness, subscript: Some(subscript) }))
    }

    pub(super) fn warnings(&self, compiler: &Compiler) -> impl Iterator<Item = Diagnostic> {
        self.incomplete_subscript(compiler).into_iter().chain(self.idle_step_rule(&compiler.graph))
    }

    fn incomplete_subscript(&self, compiler: &Compiler) -> Option<Diagnostic> {
        let (graph, names) = (&compiler.graph, &compiler.tables.variable_names);
        let subscript = self.subscript?;
        // A part of a variable does not count, since the rest of it can change unseen.
        let (mut pending, mut whole) = (vec![subscript], Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(part) = pending.pop() {
            whole.extend(graph.as_read(part));
            if matches!(graph.op(part), Op::Tuple | Op::Record(_) | Op::Mapped(_)) {
                pending.extend(graph.children(part).into_iter().filter(|it| seen.insert(it.node)));
            }
        }
        let lacking = graph.layout.state().filter(|variable| !whole.contains(variable));
        let lacking: Vec<_> = lacking.map(|variable| &*names[variable.0 as usize]).collect();
        let list = (!lacking.is_empty()).then(|| lacking.join(", "))?;
        let span = graph.node(subscript).span.unwrap_or(self.next.0.span);
        let warning =
            Diagnostic::warning(format!("the subscript of the next-state action lacks {list}"));
        Some(warning.at(span).help(format!(
            "add all of {list}: a step that changes nothing else counts as stuttering for every \
             property and fairness condition with this subscript"
        )))
    }

    /// Warns of a `[][A]_v` that looks like a rule for steps but can only be taken as fairness.
    fn idle_step_rule(&self, graph: &Graph) -> Option<Diagnostic> {
        let (mut pending, mut seen) = (self.fairness.clone(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            let node = graph.node(term);
            match (&node.op, &*node.children) {
                _ if !graph.facts(term).is_temporal || !seen.insert(term.node) => {}
                (Op::Always, &[inner]) if *graph.op(inner) == Op::ActionOrStutter => {
                    let warning = Diagnostic::warning(
                        "this formula does not restrict the steps that are explored",
                    );
                    return Some(warning.at(node.span?).help("only a `[][Next]_vars` that is a conjunct of the specification itself does"));
                }
                (Op::Always | Op::Eventually, _) => {}
                (_, parts) => pending.extend(parts),
            }
        }
        None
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
        conjuncts.push((conjunct, graph.node(term).span.unwrap_or(whole)));
    }
    conjuncts
}
