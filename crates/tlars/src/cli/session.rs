//! A model in which to evaluate what the user types. Failures are shown here, and only their exit
//! codes are passed on.

use std::path::PathBuf;
use std::sync::Arc;

use tlars_check::Code;
use tlars_eval::{ErrorKind, Host, Program, Settings, Store};
use tlars_model::{Behavior, Expr, Failure, Loader, Model};
use tlars_run::exit;
use tlars_run::print::wrap;
use tlars_run::report::Finding;
use tlars_run::run::{FilesRead, FindingBuilder, of_awaited_files, of_compile_error};
use tlars_syntax::{Diagnostic, Sources, WarningCode};
use tlars_value::Value;

use super::arguments::Environment;
use super::console;

pub(super) struct Session {
    loader: Loader,
    pub(super) model: Model,
    pub(super) program: Program,
    pub(super) allowed: Vec<WarningCode>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Evaluating,
    /// Also taking steps, if the model allows.
    Stepping,
}

impl Session {
    pub(super) fn open(
        spec: Option<PathBuf>,
        config: Option<PathBuf>,
        environment: Environment,
        purpose: Purpose,
    ) -> Result<Self, u8> {
        let has_spec = spec.is_some();
        let job = environment.job(spec.unwrap_or_default(), config);
        let files = FilesRead::new(&job);
        let mut loader = Loader::new(files.clone(), job.libraries.clone());
        if !has_spec && !job.request.overrides.constants.is_empty() {
            let error =
                Diagnostic::error("--const needs a specification that declares the constant");
            console::diagnose(&error, loader.sources());
            return Err(exit::CONFIGURATION);
        }
        let loaded = loader.load_partial_model(has_spec.then_some(&job.request));
        let model = steps_only(shown(&mut loader, loaded, &job.allowed)?);
        let host = Host::new(Settings {
            printer: Arc::new(console::print),
            workers: 1,
            sources: files.paths(),
            ..job.settings_for(&model)
        });
        let compile = |model: &Model| {
            Program::compile_in(Store::new(), model, &host)
                .map_err(|error| show(&of_compile_error(error, loader.sources()), loader.sources()))
        };
        if purpose == Purpose::Stepping && !matches!(model.behavior, Behavior::None) {
            match compile(&model) {
                Ok(program) => return Ok(Self { loader, model, program, allowed: job.allowed }),
                Err(_) => console::note("No steps can be taken, but expressions can be evaluated."),
            }
        }
        let model = definitions_only(model);
        let program = compile(&model)?;
        Ok(Self { loader, model, program, allowed: job.allowed })
    }

    /// Prints the value of an expression, in a state if one is given.
    pub(super) fn print(&mut self, text: &str, state: Option<&[Code]>) -> Result<(), u8> {
        let expr = self.resolve(text)?;
        let value = self.value(&expr, state)?;
        if let Some(finding) = of_awaited_files(&self.program) {
            return Err(show(&finding, self.sources()));
        }
        console::out(|text| {
            let lines = wrap("", value, None, text.style);
            lines.iter().try_for_each(|line| writeln!(text.out, "{}", line.text))
        });
        Ok(())
    }

    pub(super) fn value(&self, expr: &Expr, state: Option<&[Code]>) -> Result<Value, u8> {
        self.program.evaluate(&self.model, expr, state).map_err(|error| {
            let mut diagnostic = error.diagnostic(self.sources());
            if state.is_none() && error.kind() == ErrorKind::Unassigned {
                // The usual hint is for someone who is writing an initial predicate.
                let hint = "a variable has a value only in a state; in `tlars repl SPEC`, `:actions` and `:take` lead to one";
                diagnostic.help = Some(hint.to_owned());
            }
            console::diagnose(&diagnostic, self.sources());
            exit::EVALUATION
        })
    }

    pub(super) fn define(&mut self, text: &str) -> Result<(), u8> {
        let defined = self.loader.define(&mut self.model, text);
        shown(&mut self.loader, defined, &self.allowed)
    }

    /// All that an expression may name.
    pub(super) fn names(&mut self) -> Vec<String> {
        let mut names = self.loader.names(&mut self.model);
        names.extend(self.program.variables().iter().map(|name| name.to_string()));
        names
    }

    pub(super) fn resolve(&mut self, text: &str) -> Result<Expr, u8> {
        let expr = self.loader.expression(&mut self.model, text);
        shown(&mut self.loader, expr, &self.allowed)
    }

    pub(super) fn findings(&self) -> FindingBuilder<'_> {
        FindingBuilder::new(&self.model, &self.program, self.sources())
    }

    pub(super) fn sources(&self) -> &Sources {
        self.loader.sources()
    }
}

/// Gives its exit code.
fn show(finding: &Finding, sources: &Sources) -> u8 {
    finding.diagnostics.iter().for_each(|it| console::diagnose(it, sources));
    finding.exit_code
}

/// Shows the warnings and errors of a step of loading, and gives the exit code if it failed.
pub(super) fn shown<T>(
    loader: &mut Loader,
    result: Result<T, Failure>,
    allowed: &[WarningCode],
) -> Result<T, u8> {
    let warnings = loader.take_warnings();
    let errors = result.as_ref().err().into_iter().flat_map(|failure| &failure.errors);
    warnings.iter().chain(errors).for_each(|it| console::warn(it, loader.sources(), allowed));
    result.map_err(|failure| failure.kind.exit_code())
}

/// Leaves out what bounds or reduces a search, and what only a search can check.
fn steps_only(model: Model) -> Model {
    Model {
        properties: Vec::new(),
        constraints: Vec::new(),
        action_constraints: Vec::new(),
        postconditions: Vec::new(),
        possibilities: Vec::new(),
        view: None,
        symmetry: None,
        ..model
    }
}

/// Leaves out all that could fail for want of a constant that the user has no use for.
fn definitions_only(model: Model) -> Model {
    let (assumptions, invariants) = (Vec::new(), Vec::new());
    Model { assumptions, invariants, behavior: Behavior::None, alias: None, ..model }
}
