//! Putting a [`Program`] together from a model.

use std::sync::Arc;

use tlars_memory::Replaceable;
use tlars_model::{Body, Definition, ExprKind, Formula, Level, Model, Operator};
use tlars_operators::{Effects, Error, Host, Settings};
use tlars_syntax::{Diagnostic, Doubt, WarningCode};
use tlars_value::{Group, Store, Value};

use super::actions::Actions;
use super::checks::{Checks, Safety};
use super::codebook::Codebook;
use super::forgetting::KeptCompiler;
use super::formulas::{Behavior, Properties, is_machine_closed};
use super::keys::{self, Keys};
use super::lookup::Lookups;
use super::machines::Machines;
use super::possible::Possibility;
use super::predicate::Predicate;
use super::proof::{Proofs, SymmetryProof, ViewProof};
use super::rows::Rows;
use super::trace::Parents;
use super::{CompileError, Label, Labelled, Program, Stage, Temporal};
use crate::compile::Compiler;
use crate::ir::{Goal, Graph, Searched, Term, relevant_beside};
use crate::lower::Lowerer;
use crate::runtime::Tables;

/// The model's formulas as terms.
pub(super) struct Lowered {
    pub(super) behavior: Option<Behavior>,
    pub(super) properties: Properties,
    /// The `SPECIFICATION` and each `PROPERTY`, whole.
    pub(super) temporal_formulas: Vec<Term>,
    pub(super) constraints: Vec<Labelled>,
    pub(super) action_constraints: Vec<Labelled>,
    postconditions: Vec<Labelled>,
    possibilities: Vec<Labelled>,
    pub(super) view: Option<Labelled>,
    alias: Option<Labelled>,
    symmetry: Option<Labelled>,
}

impl Program {
    /// Compiles a model, having checked its assumptions. Its store is never freed.
    pub fn compile(model: &Model, settings: &Settings) -> Result<Self, CompileError> {
        Self::compile_in(Store::new(), model, &Host::new(settings.clone()))
    }

    /// The same, with its values in `store`, which must be empty.
    pub fn compile_in(store: Arc<Store>, model: &Model, host: &Host) -> Result<Self, CompileError> {
        let (mut compiler, settings) =
            (Compiler::new(store.clone(), model, host.clone()), &host.settings);
        let mut lowerer = Lowerer::new(&mut compiler, model);
        (0..model.assumptions.len()).try_for_each(|index| assume(&mut lowerer, index))?;
        let mut lowered = Lowered::new(&mut lowerer)?;
        lowered.view.take_if(|_| !settings.use_view);
        let mut warnings = Vec::from_iter(lowered.behavior.as_ref().and_then(|it| {
            it.doubt_about_subscript(lowerer.compiler, || {
                lowered.searched(it, &lowerer.compiler.graph)
            })
        }));
        let group = lowered.group(lowerer.compiler, settings, &mut warnings)?;
        let group = group.filter(|group| !group.is_trivial()).map(Arc::new);
        let proofs = lowered.proofs(&mut lowerer, group.as_ref(), settings);
        lowered.refuse_elusive_possibilities(&compiler)?;
        let effects = lowered.effects(&compiler);
        let mut lookups = Lookups::new(model.variables.len());
        let actions = lowered.behavior.as_ref().map(|Behavior { next, .. }| {
            Actions::new(&mut compiler, &mut lookups, next.1, &next.0)
        });
        let temporal = Temporal::new(&mut compiler, &mut lookups, &lowered)?;
        let Lowered { behavior, properties, .. } = lowered;
        let initial = behavior
            .map(|Behavior { initial, .. }| (initial.0, compiler.edge(initial.1, Goal::Initial)));
        let keys = Keys::new(&mut compiler, &mut lookups, lowered.view.map(|view| view.1), group);
        let mut checks =
            |formulas, stage| Checks::new(&mut compiler, &mut lookups, formulas, stage);
        let safety = Safety {
            invariants: checks(properties.invariants, Stage::Invariant),
            constraints: checks(lowered.constraints, Stage::Constraint),
            action_constraints: checks(lowered.action_constraints, Stage::Constraint),
            action_properties: checks(properties.actions, Stage::Property),
            initial_properties: checks(properties.initial, Stage::Property),
        };
        let possibility = |(label, term)| Possibility {
            label,
            is_of_steps: compiler.graph.reads_primed(term),
            predicate: Predicate::new(&mut compiler, &mut lookups, term),
        };
        let possibilities = lowered.possibilities.into_iter().map(possibility).collect();

        if !effects.needs_one_worker() {
            store.close_ranks();
        }
        let Tables { variable_names, registers, .. } = &compiler.tables;
        let rows = Rows::new(&lookups.row_widths, *registers, settings.cache_bytes / 2);
        Ok(Self {
            host: host.clone(),
            effects,
            warnings,
            variables: variable_names[..model.variables.len()].into(),
            codes: Replaceable::new(Codebook::new(model.variables.len(), &keys, rows)),
            keys,
            machines: Machines::new(store, &compiler),
            lookups,
            parents: Parents::new(effects),
            compiler: KeptCompiler::new(compiler),
            initial,
            actions: actions.unwrap_or_default(),
            safety,
            possibilities,
            temporal,
            proofs,
            alias: lowered.alias.map(|alias| alias.1),
            postconditions: lowered.postconditions,
        })
    }
}

fn assume(lowerer: &mut Lowerer, index: usize) -> Result<(), CompileError> {
    let assumption = &lowerer.model.assumptions[index];
    let (label, term) = (label(lowerer.model, assumption), lowerer.assumption(&assumption.expr));
    match label.truth(lowerer.compiler.evaluate(term)) {
        Ok(true) => Ok(()),
        Ok(false) => Err(CompileError::FalseAssumption(label, index)),
        Err(error) => Err(CompileError::FailedAssumption(label, error)),
    }
}

fn labelled(lowerer: &mut Lowerer, formula: &Formula) -> Labelled {
    (label(lowerer.model, formula), lowerer.formula(&formula.expr))
}

/// A formula that is just a name is placed at that name's definition.
fn label(model: &Model, formula: &Formula) -> Label {
    let span = match named_definition(model, formula).map(|definition| &definition.body) {
        Some(Body::Expr(body)) => body.span,
        _ => formula.expr.span,
    };
    Label { name: (*formula.name).into(), span }
}

fn named_definition<'a>(model: &'a Model, formula: &Formula) -> Option<&'a Definition> {
    let ExprKind::Apply(Operator::Definition(id), arguments) = &formula.expr.kind else {
        return None;
    };
    arguments.is_empty().then(|| &model.spec[*id])
}

impl Lowered {
    fn new(lowerer: &mut Lowerer) -> Result<Self, CompileError> {
        let model = lowerer.model;
        let mut temporal_formulas = Vec::new();
        let behavior = match &model.behavior {
            tlars_model::Behavior::None => None,
            tlars_model::Behavior::InitNext { init, next } => Some(Behavior {
                initial: labelled(lowerer, init),
                next: labelled(lowerer, next),
                fairness: Vec::new(),
                subscript: None,
            }),
            tlars_model::Behavior::Specification(formula) => {
                let (label, term) = labelled(lowerer, formula);
                temporal_formulas.push(term);
                Behavior::of_specification(lowerer.compiler, label, term)?
            }
        };
        let mut properties = Properties::default();
        for (index, invariant) in model.invariants.iter().enumerate() {
            let (label, term) = labelled(lowerer, invariant);
            let is_constant =
                named_definition(model, invariant).is_some_and(|own| own.level == Level::Constant);
            if is_constant && lowerer.compiler.graph.constant(term) == Some(Value::FALSE) {
                let message =
                    format!("the invariant {} mentions no variable and is FALSE", label.name);
                let error = Diagnostic::error(message)
                    .at(label.span)
                    .help("to check a constant, use ASSUME");
                return Err(CompileError::FalseInvariant(error, index));
            }
            properties.invariants.push((label, term));
        }
        for property in &model.properties {
            let (label, term) = labelled(lowerer, property);
            temporal_formulas.push(term);
            properties.add(lowerer.compiler, label, term)?;
        }
        let mut all = |formulas: &[Formula]| {
            formulas.iter().map(|formula| labelled(lowerer, formula)).collect::<Vec<_>>()
        };
        Ok(Self {
            behavior,
            properties,
            temporal_formulas,
            constraints: all(&model.constraints),
            action_constraints: all(&model.action_constraints),
            postconditions: all(&model.postconditions),
            possibilities: all(&model.possibilities),
            view: all(model.view.as_slice()).pop(),
            alias: all(model.alias.as_slice()).pop(),
            symmetry: all(model.symmetry.as_slice()).pop(),
        })
    }

    /// What the search asks of the states and steps that it finds, but for fairness.
    fn predicates(&self) -> impl Iterator<Item = &Labelled> {
        let Properties { invariants, actions, liveness, .. } = &self.properties;
        let others = [&self.constraints, &self.action_constraints, &self.possibilities];
        [invariants, actions, liveness].into_iter().chain(others).flatten()
    }

    /// Only liveness properties heed it.
    fn fairness(&self) -> &[Term] {
        let behavior = self.behavior.as_ref().filter(|_| !self.properties.liveness.is_empty());
        behavior.map_or(&[], |behavior| &behavior.fairness)
    }

    fn effects(&self, compiler: &Compiler) -> Effects {
        let behavior = self.behavior.iter().flat_map(|it| [&it.initial, &it.next]);
        let formulas =
            self.predicates().chain(&self.properties.initial).chain(behavior).chain(&self.view);
        let terms = formulas.map(|formula| &formula.1).chain(self.fairness());
        terms.fold(Effects::empty(), |effects, &term| effects | compiler.graph.facts(term).effects)
    }

    /// They are sought after the search, when its counts, registers and draws are gone.
    fn refuse_elusive_possibilities(&self, compiler: &Compiler) -> Result<(), CompileError> {
        let is_elusive = |it: &Labelled| compiler.graph.facts(it.1).effects.needs_one_worker();
        let next = self.behavior.iter().map(|behavior| &behavior.next);
        let has_elusive_steps =
            next.chain(&self.constraints).chain(&self.action_constraints).any(is_elusive);
        let refused = self
            .possibilities
            .iter()
            .find(|it| is_elusive(it) || has_elusive_steps && compiler.graph.reads_primed(it.1));
        let Some((label, _)) = refused else { return Ok(()) };
        let error =
            Diagnostic::error(format!("tlars cannot tell whether {} is possible", label.name));
        Err(CompileError::Unsupported(error.at(label.span).help(
            "it, or the steps that it is about, depend on random values, registers or the search's \
             statistics; check its negation as an invariant or an action property",
        )))
    }

    fn proofs(
        &self,
        lowerer: &mut Lowerer,
        group: Option<&Arc<Group>>,
        settings: &Settings,
    ) -> Proofs {
        let is_wanted = |kind| settings.simulation.is_none() && !settings.trusted.contains(&kind);
        let symmetry = self.symmetry.as_ref().zip(group).filter(|_| is_wanted(Doubt::Symmetry));
        let view =
            self.view.as_ref().zip(self.behavior.as_ref()).filter(|_| is_wanted(Doubt::View));
        Proofs {
            symmetry: symmetry
                .and_then(|((label, _), group)| SymmetryProof::new(lowerer, label, group)),
            view: view.and_then(|(view, behavior)| {
                let graph = &lowerer.compiler.graph;
                let relevance = relevant_beside(graph, view.1, || self.searched(behavior, graph));
                ViewProof::new(lowerer.compiler, view, behavior.next.1, relevance, settings)
            }),
        }
    }

    fn searched(&self, behavior: &Behavior, graph: &Graph) -> Searched {
        let next = behavior.next.1;
        let (fairness, others): (_, Vec<_>) =
            self.fairness().iter().partition(|&&it| is_machine_closed(graph, &[it], next));
        let predicates = self.predicates().map(|formula| formula.1).chain(others).collect();
        let Properties { invariants, actions, liveness, .. } = &self.properties;
        let mut readers =
            [invariants, actions, liveness].into_iter().flatten().map(|it| it.1).chain([next]);
        let level_reader = readers.find(|&it| graph.facts(it).effects.contains(Effects::LEVEL));
        Searched { next, predicates, fairness, level_reader }
    }

    fn group(
        &self,
        compiler: &mut Compiler,
        settings: &Settings,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Group>, CompileError> {
        let Some((label, term)) = self.symmetry.as_ref().filter(|_| settings.use_symmetry) else {
            return Ok(None);
        };
        if !self.properties.liveness.is_empty() {
            let name = &label.name;
            let message =
                format!("the symmetry {name} is not used, because there are liveness properties");
            let warning = Diagnostic::warning(WarningCode::UnusedSymmetry, message).at(label.span);
            warnings.push(
                warning.help("merging symmetric states could hide a violation or invent one"),
            );
            return Ok(None);
        }
        let group =
            compiler.evaluate(*term).and_then(|set| keys::group(&mut compiler.machine, set));
        let failed = |it: Error| CompileError::Evaluation(label.clone(), it.at(Some(label.span)));
        group.map(Some).map_err(failed)
    }
}
