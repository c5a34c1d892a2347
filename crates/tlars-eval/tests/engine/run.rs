//! Checking a model that exists only in memory.

use std::io;
use std::path::Path;

use tlars_check::{Conclusion, Counts, Options, SearchResult};
use tlars_eval::{Cause, CompileError, Fault, Program, Settings, with_large_stack};
use tlars_model::{Loader, Model, Request};

pub(crate) struct Loaded {
    pub(crate) loader: Loader,
    pub(crate) model: Model,
}

impl Loaded {
    /// `body` is a module without its first two lines and its last.
    pub(crate) fn new(body: &str, config: &str) -> Self {
        let module = format!(
            "---- MODULE M ----\nEXTENDS Integers, Sequences, FiniteSets, TLC\n{body}\n====\n"
        );
        let config = config.to_owned();
        let files = move |path: &Path| match path.file_name().and_then(|name| name.to_str()) {
            Some("M.tla") => Ok(module.clone().into_bytes()),
            Some("M.cfg") => Ok(config.clone().into_bytes()),
            _ => Err(io::ErrorKind::NotFound.into()),
        };
        let mut loader = Loader::new(files, Vec::new());
        let request = Request { spec: "M.tla".into(), ..Request::default() };
        let model =
            loader.load_model(&request).unwrap_or_else(|failure| panic!("{body}\n{failure:#?}"));
        Self { loader, model }
    }

    pub(crate) fn search(
        &self,
        settings: &Settings,
    ) -> Result<(Program, SearchResult<Box<Fault>>), CompileError> {
        with_large_stack(|| {
            let program = Program::compile(&self.model, settings)?;
            let options = Options {
                workers: settings.workers,
                check_deadlock: self.model.check_deadlock,
                temporal: program.temporal().map(|temporal| &temporal.problem),
                ..Options::default()
            };
            let outcome = tlars_check::search(&program, options);
            program.conclude(&outcome.counts, None);
            Ok((program, outcome))
        })
    }

    /// The verdict in one line, with the counts wherever TLC's are reproducible.
    pub(crate) fn summary(&self, settings: &Settings) -> String {
        let (program, SearchResult { conclusion: verdict, counts, .. }) =
            match self.search(settings) {
                Ok(result) => result,
                Err(error) => return refusal(&error),
            };
        match verdict {
            Conclusion::Complete => match with_large_stack(|| program.check_postconditions(&[])) {
                Ok(()) => format!("ok; {}", tally(counts)),
                Err(fault) => cause(&fault.cause),
            },
            Conclusion::Deadlock { trace } => violation("deadlock", trace.len(), counts),
            Conclusion::Fault { fault, trace } => match fault.cause {
                Cause::Invariant(_) | Cause::ActionProperty(_) => {
                    let length = trace.len() + usize::from(fault.step.is_some());
                    violation(&cause(&fault.cause), length, counts)
                }
                other => cause(&other),
            },
            Conclusion::Liveness(lasso) => {
                let properties = &program.temporal().expect("there are properties").properties;
                format!("liveness {}", properties[lasso.property].name)
            }
            other => panic!("{other:?}"),
        }
    }
}

fn tally(Counts { generated, distinct, depth, .. }: Counts) -> String {
    format!("{generated} generated, {distinct} distinct, depth {depth}")
}

/// TLC gives no counts for a violation in an initial state.
fn violation(what: &str, trace_length: usize, counts: Counts) -> String {
    match trace_length {
        1 => format!("{what} at once"),
        _ => format!("{what} in state {trace_length}; {}", tally(counts)),
    }
}

fn cause(cause: &Cause) -> String {
    match cause {
        Cause::Invariant(broken) => format!("invariant {}", broken.property.name),
        Cause::InitialProperty(broken) => format!("initial property {}", broken.property.name),
        Cause::ActionProperty(broken) => format!("action property {}", broken.property.name),
        Cause::Postcondition(broken) => format!("postcondition {}", broken.property.name),
        Cause::Unassigned { variables, .. } => format!("unassigned {}", variables.join(", ")),
        Cause::Evaluation { error, .. } => format!("error: {error}"),
        Cause::Exit => "exit".to_owned(),
    }
}

fn refusal(error: &CompileError) -> String {
    match error {
        CompileError::Configuration(diagnostic)
        | CompileError::FalseInvariant(diagnostic, _)
        | CompileError::Unsupported(diagnostic) => {
            format!("refused: {}", diagnostic.message)
        }
        CompileError::FalseAssumption(label, _) => format!("false assumption {}", label.name),
        CompileError::FailedAssumption(_, error) | CompileError::Evaluation(_, error) => {
            format!("error: {error}")
        }
    }
}
