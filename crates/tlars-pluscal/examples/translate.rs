//! Prints a module with a fresh translation of its algorithm, and on standard error the status of
//! the translation that it had: `cargo run -p tlars-pluscal --example translate FILE`.

use std::process::ExitCode;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), String> {
    let path = std::env::args().nth(1).ok_or("usage: translate FILE")?;
    let module = std::fs::read_to_string(&path).map_err(|error| format!("{path}: {error}"))?;
    let module = module.replace("\r\n", "\n");
    let describe = |error: &tlars_pluscal::Error| {
        let line = module[..error.range.start].matches('\n').count() + 1;
        format!("{path}:{line}: {error}")
    };
    let translation = tlars_pluscal::translate(&module)
        .map_err(|errors| errors.iter().map(describe).collect::<Vec<_>>().join("\n"))?
        .ok_or_else(|| format!("{path}: no PlusCal algorithm"))?;
    eprintln!("{path}: {:?}", translation.status);
    for warning in translation.faulty_calls.iter().chain(&translation.warnings) {
        let line = module[..warning.range.start].matches('\n').count() + 1;
        eprintln!("{path}:{line}: warning: {}", warning.message);
    }
    print!("{}", translation.apply(&module));
    Ok(())
}
