//! Takes any bytes as far towards a verdict as they go. The fuzzers share this file.

use std::io;
use std::path::Path;
use std::time::Duration;

use tlars_check::{Code, Conclusion, Options, SearchResult, Trace};
use tlars_eval::{Fault, Program, Settings};
use tlars_model::{Failure, Loader, Model, Request};
use tlars_world::StopToken;

/// Loads a module, which a line that starts with `config:` divides from its configuration.
pub(crate) fn load(input: &[u8]) -> (Loader, Result<Model, Failure>) {
    const DIVIDER: &[u8] = b"\nconfig:";
    let divider = input.windows(DIVIDER.len()).position(|window| window == DIVIDER);
    let module = input[..divider.unwrap_or(input.len())].to_vec();
    let config = divider.map(|start| input[start + DIVIDER.len()..].to_vec());
    let files = move |path: &Path| match path.to_str() {
        Some("M.tla") => Ok(module.clone()),
        Some("M.cfg") => config.clone().ok_or(io::ErrorKind::NotFound.into()),
        _ => Err(io::ErrorKind::NotFound.into()),
    };
    let mut loader = Loader::new(files, Vec::new());
    let model = loader.load_model(&Request { spec: "M.tla".into(), ..Request::default() });
    (loader, model)
}

/// The model may not write files or run programs.
pub(crate) fn compile(model: &Model) -> Result<Program, tlars_eval::CompileError> {
    let settings = Settings { allow_io: false, cache_bytes: 1 << 20, ..Settings::default() };
    #[allow(unsafe_code)]
    // SAFETY: no value is taken out of the program. A fuzzer could not afford to keep them all.
    Program::compile_in(
        unsafe { tlars_eval::Store::temporary() },
        model,
        &tlars_eval::Host::new(settings),
    )
}

pub(crate) fn tiny_search<'a>(model: &Model, program: &'a Program) -> Options<'a> {
    Options {
        workers: 1,
        check_deadlock: model.check_deadlock,
        temporal: program.temporal().map(|temporal| &temporal.problem),
        max_states: Some(100),
        stop: StopToken::default().with_limit(Some(Duration::from_millis(500))),
        memory: Some(1 << 30),
        ..Options::default()
    }
}

/// Evaluates and prints what a report on the outcome would.
pub(crate) fn explain(program: &Program, outcome: &SearchResult<Box<Fault>>) {
    let mut verdicts = vec![&outcome.conclusion];
    verdicts.extend(&outcome.further_violations);
    for verdict in verdicts {
        let trace = match verdict {
            Conclusion::Deadlock { trace } | Conclusion::Fault { trace, .. } => trace,
            Conclusion::Liveness(lasso) => &lasso.trace,
            _ => &Trace::new(),
        };
        let states: Vec<&[Code]> = trace.iter().map(|step| &*step.state).collect();
        for (index, state) in states.iter().enumerate() {
            let _ = program.alias(&states, index, states.get(index + 1).unwrap_or(state), None);
            assert!(program.values(state).iter().all(|value| !value.to_string().is_empty()));
        }
        let _ = program.check_postconditions(&states);
    }
}
