//! Puts each way of failing into words, and gives it TLC's exit code.

use std::collections::HashMap;
use std::sync::Arc;

use tlars_advice::Processes;
use tlars_advice::explain::Explainer;
use tlars_audit::Difference;
use tlars_check::{ActionId, Refusal, SearchError, Step};
use tlars_eval::{Cause, CompileError, Error, ErrorKind, Fault, Label, Program, Stage, Violation};
use tlars_model::{Failure, FailureKind, Model};
use tlars_syntax::{Diagnostic, Sources};
use tlars_value::Value;

use super::Conclusion;
use crate::exit;
use crate::report::{Action, Cut, Finding, Kind};

const BAD_CONFIGURATION: &str = "Nothing was checked: the configuration has an error.";

pub fn of_load_failure(failure: Failure) -> Finding {
    let headline = match failure.kind {
        FailureKind::UnreadableFile => "Nothing was checked: a file cannot be read.",
        FailureKind::Module => "Nothing was checked: the specification has an error.",
        _ if failure.starter_config.is_some() => "Nothing was checked: a configuration is needed.",
        _ => BAD_CONFIGURATION,
    };
    let finding = Finding::new(Kind::Input, failure.kind.exit_code(), headline);
    Finding { diagnostics: failure.errors, ..finding }
}

pub fn of_compile_error(error: CompileError, sources: &Sources) -> Finding {
    match error {
        CompileError::Configuration(error) | CompileError::FalseInvariant(error, _) => {
            Finding::new(Kind::Input, exit::CONFIGURATION, BAD_CONFIGURATION).with(error)
        }
        CompileError::Unsupported(error) => {
            let headline = "Nothing was checked: a formula is not supported.";
            Finding::new(Kind::Input, exit::OTHER, headline).with(error)
        }
        CompileError::FalseAssumption(label, _) => {
            let error = Diagnostic::error("the constants do not meet this assumption");
            Finding::new(Kind::Assumption, exit::ASSUMPTION, "An assumption is false.")
                .named(&label.name)
                .with(error.label(label.span, "this is FALSE"))
        }
        CompileError::FailedAssumption(label, error) => {
            of_error("an assumption", &error, exit::ASSUMPTION, sources).named(&label.name)
        }
        CompileError::Evaluation(label, error) => {
            of_error(&label.name, &error, exit::EVALUATION, sources).named(&label.name)
        }
    }
}

pub(super) fn of_difference(difference: Difference) -> Finding {
    let Difference { subject, state, engine, interpreter } = difference;
    let message = format!("internal error: the two evaluators of tlars differ on {subject}");
    let place = state.map(|state| format!("in the state {state}"));
    let answers = [format!("the engine: {engine}"), format!("the interpreter: {interpreter}")];
    let error = place.into_iter().chain(answers).fold(Diagnostic::error(message), Diagnostic::help);
    let headline = "Internal error: this result cannot be trusted.";
    Finding::new(Kind::System, exit::SYSTEM, headline)
        .with(error.help("this is a fault in tlars; please report it, with the specification"))
}

/// For the tables that were taken to be empty because the specification might yet write them.
pub fn of_awaited_files(program: &Program) -> Option<Finding> {
    let missing = program.host().awaited_files();
    program.host().inputs.stop_awaiting();
    let errors = missing.values().map(|path| {
        let path = path.display();
        Diagnostic::error(format!("cannot read {path}: it is missing, and was never written"))
    });
    let headline = "A file that the specification reads is missing.";
    let finding = Finding::new(Kind::Evaluation, exit::EVALUATION, headline);
    (!missing.is_empty()).then(|| errors.fold(finding, Finding::with))
}

fn of_error(subject: &str, error: &Error, exit_code: u8, sources: &Sources) -> Finding {
    let (kind, headline) = match error.kind() {
        ErrorKind::Assertion => (Kind::Assertion, format!("An assertion fails in {subject}.")),
        _ => (Kind::Evaluation, format!("Evaluating {subject} failed.")),
    };
    Finding::new(kind, exit_code, headline).with(error.diagnostic(sources))
}

/// Puts into words what exploring a program has found.
pub struct FindingBuilder<'a> {
    pub(super) model: &'a Model,
    pub(super) program: &'a Program,
    pub(super) sources: &'a Sources,
    pub(super) variables: Vec<Arc<str>>,
    pub(super) processes: Processes<'a>,
    /// A long trace repeats few actions, so its states share them.
    pub(super) actions: HashMap<u32, Arc<Action>>,
    /// A warning about the first state whose `ALIAS` could not be evaluated.
    pub(super) alias_failure: Option<Diagnostic>,
    /// Made when it is first needed.
    explainer: Option<Explainer<'a>>,
}

impl<'a> FindingBuilder<'a> {
    pub fn new(model: &'a Model, program: &'a Program, sources: &'a Sources) -> Self {
        let variables = program.variables().iter().map(|name| (**name).into()).collect();
        let processes = Processes::new(model, program);
        let (actions, alias_failure, explainer) = Default::default();
        Self { model, program, sources, variables, processes, actions, alias_failure, explainer }
    }

    pub(super) fn conclusion(&mut self, conclusion: Conclusion) -> Result<Option<Finding>, Cut> {
        Ok(Some(match conclusion {
            Conclusion::Complete => return Ok(None),
            Conclusion::Incomplete(reason) => return Err(Cut::Incomplete(reason)),
            Conclusion::Fault { fault, trace } => self.fault(*fault, trace)?,
            Conclusion::Deadlock { trace } => self.deadlock(trace),
            Conclusion::Liveness(counterexample) => self.liveness(counterexample),
            Conclusion::Error(error) => self.search_error(&error),
        }))
    }

    pub fn fault(&mut self, fault: Fault, mut trace: Vec<Step>) -> Result<Finding, Cut> {
        trace.extend(fault.step);
        let finding = match &fault.cause {
            Cause::Exit => return Err(Cut::BySpecification),
            Cause::Invariant(it) => violated(Kind::Invariant, it),
            Cause::InitialProperty(it) => violated(Kind::InitialProperty, it),
            Cause::ActionProperty(it) => violated(Kind::ActionProperty, it),
            Cause::Postcondition(it) => violated(Kind::Postcondition, it),
            Cause::Unassigned { action, variables } => self.unassigned(*action, variables),
            Cause::Evaluation { stage, error } => {
                self.evaluation(stage.clone(), error, trace.len())
            }
        };
        let finding = self.with_reasons(finding, &fault.cause, &trace);
        Ok(Finding { trace: self.trace(trace), ..finding })
    }

    pub fn explainer(&mut self) -> &mut Explainer<'a> {
        let Self { model, program, sources, .. } = *self;
        let new = || Explainer::new(model, program.store().clone(), program.host(), sources);
        self.explainer.get_or_insert_with(new)
    }

    pub(super) fn values(&self, steps: &[Step]) -> Vec<Vec<Value>> {
        steps.iter().map(|step| self.program.values(&step.state)).collect()
    }

    fn unassigned(&self, action: Option<ActionId>, variables: &[Box<str>]) -> Finding {
        let (list, first) = (variables.join(", "), &variables[0]);
        let action = action.map(|id| &self.program.actions()[id.0 as usize]);
        let subject = action.map_or("initial predicate".into(), |it| format!("action {}", it.name));
        let tuple = if variables.len() == 1 { list.clone() } else { format!("<<{list}>>") };
        let help = match action {
            Some(_) => format!(
                "every action must say what becomes of every variable; to keep the old value, add \
                 `/\\ UNCHANGED {tuple}`"
            ),
            None => format!("add `/\\ {first} = ...` or `/\\ {first} \\in ...`"),
        };
        let initial = self.program.initial_predicate().map(|it| (it.name.clone(), it.span));
        let (name, span) = action.map(|it| (it.name.clone(), it.span)).or(initial).unzip();
        let message = format!("{subject} gives no value to {list}");
        let error = Diagnostic::error(format!("the {message}")).help(help);
        let finding = Finding::new(Kind::Unassigned, exit::EVALUATION, format!("The {message}."));
        let finding = finding.with(span.into_iter().fold(error, Diagnostic::at));
        Finding { name, definition: action.map(|it| it.definition.clone()), ..finding }
    }

    fn evaluation(&self, stage: Stage, error: &Error, trace_length: usize) -> Finding {
        let code = match stage {
            Stage::Action(_) if error.kind() == ErrorKind::Assertion => exit::ASSERTION,
            Stage::Invariant(_) if trace_length > 1 => exit::INVARIANT_EVALUATION,
            Stage::Postcondition(_) => exit::ASSUMPTION,
            _ => exit::EVALUATION,
        };
        let (subject, name) = match stage {
            Stage::Initial => ("the initial predicate", None),
            Stage::Action(id) => {
                ("the action", Some(self.program.actions()[id.0 as usize].name.clone()))
            }
            Stage::Invariant(label) => ("the invariant", Some(label.name)),
            Stage::Property(label) => ("the property", Some(label.name)),
            Stage::Constraint(label) => ("the constraint", Some(label.name)),
            Stage::Postcondition(label) => ("the postcondition", Some(label.name)),
            Stage::View => ("the view", None),
            Stage::Temporal => ("a temporal formula", None),
        };
        let subject = name.as_ref().map_or(subject.to_owned(), |name| format!("{subject} {name}"));
        Finding { name, ..of_error(&subject, error, code, self.sources) }
    }

    pub(super) fn search_error(&self, error: &SearchError) -> Finding {
        let mut diagnostic = Diagnostic::error(error.to_string());
        let (kind, code, headline) = match error {
            SearchError::Resume { reason, .. } => {
                if matches!(reason, Refusal::Mismatched(names) if names.is_empty()) {
                    diagnostic = diagnostic.help(
                        "the modules, the .cfg, --const, --inv, --init, --next, --no-deadlock, \
                         --no-symmetry and --no-view must be as they were",
                    );
                } else if matches!(reason, Refusal::Notes(_)) {
                    diagnostic = diagnostic
                        .help("put back what has changed, or search again from the start");
                }
                (Kind::System, exit::SYSTEM, "Nothing was checked: the checkpoint is refused.")
            }
            SearchError::Checkpoint { folder, reason } if reason.is_of_another_checkpoint() => {
                let folder = folder.display();
                diagnostic = Diagnostic::error(format!(
                    "writing checkpoints to {folder} would destroy the one that is there: {reason}"
                ))
                .help(format!(
                    "give --checkpoint another folder, or remove that checkpoint if you are done \
                     with it\nto go on from it, repeat the command that made it, with `--resume \
                     {folder}`"
                ));
                (
                    Kind::System,
                    exit::SYSTEM,
                    "Nothing was checked: the folder has another checkpoint.",
                )
            }
            SearchError::TooComplex { property } => {
                if let (Some(temporal), Some(index)) = (self.program.temporal(), property) {
                    diagnostic = diagnostic.at(temporal.properties[*index].span);
                }
                (Kind::Input, exit::OTHER, "A temporal formula cannot be checked.")
            }
            _ => (Kind::System, exit::SYSTEM, "The search failed."),
        };
        Finding::new(kind, code, headline).with(diagnostic)
    }
}

fn violated(kind: Kind, violation: &Violation) -> Finding {
    let (code, noun, when) = match kind {
        Kind::InitialProperty => (exit::PROPERTY, "Property", "in an initial state"),
        Kind::ActionProperty => (exit::PROPERTY, "Action property", "of the last step"),
        Kind::Postcondition => (exit::ASSUMPTION, "Postcondition", "after the search"),
        _ => (exit::SAFETY, "Invariant", "in the last state"),
    };
    let Label { name, span } = &violation.property;
    let shown = quoted(name);
    let explanation = Diagnostic::error(format!("{shown} is false {when}"))
        .label(violation.conjunct.unwrap_or(*span), "this is FALSE");
    Finding::new(kind, code, format!("{noun} {shown} is violated.")).named(name).with(explanation)
}

/// A formula from the command line is named by its text.
pub(super) fn quoted(name: &str) -> String {
    let is_name = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '!'));
    if is_name { name.to_owned() } else { format!("`{name}`") }
}
