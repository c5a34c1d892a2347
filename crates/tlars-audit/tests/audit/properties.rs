//! The engine against the reference interpreter. `TLARS_SEEDS=2000..9000` tries other seeds.

use std::collections::BTreeMap;
use std::ops::Range;

use tlars_audit::Auditor;
use tlars_check::{Conclusion, SearchResult, SimulationOptions, simulate};
use tlars_eval::{Cause, Fault, Program, Settings, Walks, with_large_stack};
use tlars_model::Model;
use tlars_operators::{Effects, ErrorKind};
use tlars_reference::{Interpreter, Limits, Moment};

use crate::generate::{Generator, Spec};
use crate::oracle::{Oracle, Summary};
use crate::run::{load, search};

const LIMITS: Limits = Limits { fuel: 20_000_000, effects: Effects::all() };
const SKIPPED_ERROR: &str = "error in a part that the interpreter skips";
const AUDITED_STATES: usize = 40;

/// States of all of the generator's variables. Each differs from the one before in one, so that
/// memos are hit.
const STATES: &str = r"
VARIABLES v0, v1, v2, v3, v4, row
CONSTANT K
Table(a, b, c) == 0 :> a @@ 1 :> b @@ 2 :> c
Init == /\ row = 0 /\ v0 = 0 /\ v1 = Table(0, 1, 2) /\ v2 = {} /\ v3 = 2 /\ v4 = {1, 2}
Next == /\ row < 8 /\ row' = row + 1
        /\ v0' = IF row \in 1..6 THEN 1 ELSE 0
        /\ v1' = CASE row = 2 -> Table(0, 1, 0) [] row = 5 -> Table(2, 1, 0) [] OTHER -> v1
        /\ v2' = IF row < 6 THEN {[p |-> 0, q |-> 1], [p |-> 2, q |-> 0]} ELSE {}
        /\ v3' = IF row < 3 THEN 2 ELSE 0
        /\ v4' = IF row < 4 THEN v4 ELSE {0, 2, 3}";

/// How often each kind of outcome came up.
#[derive(Debug, Default)]
struct Tally(BTreeMap<&'static str, usize>);

impl Tally {
    fn add(&mut self, outcome: &'static str) {
        *self.0.entry(outcome).or_default() += 1;
    }

    fn percent(&self, outcome: &str) -> usize {
        (100 * self.0.get(outcome).unwrap_or(&0)).div_ceil(self.0.values().sum())
    }
}

#[test]
fn expressions_have_the_value_that_the_interpreter_gives_them() {
    let mut tally = Tally::default();
    for seed in seeds(0..150) {
        let text = Generator::new(seed).expression();
        let (mut loader, mut model) = load(STATES, "INIT Init NEXT Next CONSTANT K = 1").unwrap();
        let Ok(expr) = loader.expression(&mut model, &text) else {
            tally.add("refused");
            continue;
        };
        with_large_stack(|| {
            let program = Program::compile(&model, &Settings::default()).unwrap();
            let Conclusion::Deadlock { trace } = search(&model, &program, 0).0.conclusion else {
                panic!()
            };
            let mut interpreter = interpreter(&model, &program);
            for step in &trace {
                interpreter.refuel(Limits { fuel: LIMITS.fuel / 100, ..LIMITS });
                let state = &program.values(&step.state);
                let expected = interpreter.evaluate(&expr, Moment { state, level: 0, next: None });
                // Both are interned, so this also shows that equal values are one word.
                tally.add(match (program.evaluate(&model, &expr, Some(&step.state)), expected) {
                    (_, Err(error)) if error.kind() == ErrorKind::Exhausted => "no opinion",
                    (Ok(found), Ok(expected)) if found == expected => "value",
                    (Err(_), Err(_)) => "error",
                    (Err(error), Ok(_)) => skipped_error(seed, &error),
                    both => panic!("seed {seed}: {text}\nin {state:?}\ngives {both:?}"),
                });
            }
        });
    }
    println!("{tally:?}");
    assert!(tally.percent("value") > 75 && tally.percent("error") > 0, "{tally:?}");
    assert!(tally.percent(SKIPPED_ERROR) <= 3, "{tally:?}");
}

#[test]
fn specifications_have_the_verdict_and_counts_that_the_interpreter_gives_them() {
    let mut tally = Tally::default();
    for seed in seeds(0..60) {
        let Spec { module, config } = Generator::new(seed).spec();
        let outcome = match load(&module, &config) {
            Ok((_, model)) => with_large_stack(|| compare(&model, seed)),
            // The generator does not keep track of levels in full.
            Err(_) => Ok("refused"),
        };
        tally.add(outcome.unwrap_or_else(|why| panic!("seed {seed}: {why}\n{module}\n{config}")));
    }
    println!("{tally:?}");
    for outcome in ["no error", "violation", "liveness violation"] {
        assert!(tally.percent(outcome) >= 2, "{tally:?}");
    }
    for outcome in ["refused", "no opinion", "error", SKIPPED_ERROR] {
        assert!(tally.percent(outcome) <= 15, "{tally:?}");
    }
}

#[test]
fn the_lassos_of_a_simulation_are_confirmed_by_the_interpreter() {
    let mut lassos = 0;
    for seed in seeds(0..150) {
        let Spec { module, config } = Generator::new(seed).spec();
        let Ok((_, model)) = load(&module, &config) else { continue };
        let simulation =
            Some(Walks { count: Some(10), depth: Some(12), is_called_generate: false });
        let settings = Settings { simulation, use_symmetry: false, ..Settings::default() };
        with_large_stack(|| {
            let Ok(program) = Program::compile(&model, &settings) else { return };
            let Some(temporal) = program.temporal() else { return };
            let (temporal, traces) = (Some(&temporal.problem), Some(10));
            let options = SimulationOptions { traces, depth: 12, temporal, ..<_>::default() };
            let options = SimulationOptions { workers: 1, check_deadlock: false, ..options };
            let verdict = simulate(&program, options, Vec::new()).conclusion;
            let difference = Auditor::new(&model, &program).replay(&verdict);
            assert!(difference.is_none(), "seed {seed}: {difference:#?}\n{module}\n{config}");
            lassos += usize::from(matches!(verdict, Conclusion::Liveness(_)));
        });
    }
    assert!(lassos >= 3, "only {lassos} lassos");
}

fn compare(model: &Model, seed: u64) -> Result<&'static str, String> {
    let usual = Settings { check_deadlock: model.check_deadlock, ..Settings::default() };
    let settings = match seed % 5 {
        0 => Settings { cache_bytes: 4 << 10, ..usual },
        1 => Settings { workers: 2, ..usual },
        _ => usual,
    };
    let program = Program::compile(model, &settings).map_err(|error| format!("{error:?}"))?;
    let mut oracle = Oracle::new(interpreter(model, &program), model);
    let expected = match oracle.search() {
        Err(error) if error.kind() == ErrorKind::Exhausted => return Ok("no opinion"),
        result => result.unwrap_or(Summary::Error),
    };
    let (outcome, audit) = search(model, &program, AUDITED_STATES);
    let mut auditor = Auditor::new(model, &program);
    let refutation = auditor.replay(&outcome.conclusion);
    if let Some(difference) = refutation.or(audit.difference) {
        return Err(format!("{difference:#?}"));
    }
    Ok(match (summary(&outcome), &outcome.conclusion) {
        (Summary::Error, _) if expected == Summary::Error => "error",
        (Summary::Error, Conclusion::Fault { fault, .. }) => skipped_error(seed, &fault.cause),
        (found, _) if found != expected => return Err(format!("{found:?}, not {expected:?}")),
        (Summary::Violated(..), _) => "violation",
        (_, Conclusion::Liveness(_)) => "liveness violation",
        _ if oracle.refutes("Live").unwrap_or(false) => return Err("Live is false".to_owned()),
        _ => "no error",
    })
}

/// The engine may fail where the interpreter need not look. `--nocapture` shows these for reading.
fn skipped_error(seed: u64, error: &impl std::fmt::Debug) -> &'static str {
    println!("seed {seed}: only the engine fails: {error:?}");
    SKIPPED_ERROR
}

fn interpreter<'m>(model: &'m Model, program: &Program) -> Interpreter<'m> {
    Interpreter::new(model, program.store().clone(), program.host(), LIMITS).unwrap()
}

fn summary(SearchResult { conclusion, counts, .. }: &SearchResult<Box<Fault>>) -> Summary {
    match conclusion {
        Conclusion::Complete | Conclusion::Liveness(_) => {
            Summary::Safe(counts.generated, counts.distinct)
        }
        Conclusion::Deadlock { trace } => Summary::Violated("deadlock".into(), trace.len() as u64),
        Conclusion::Fault { fault, trace } => match &fault.cause {
            Cause::Invariant(broken) | Cause::ActionProperty(broken) => {
                let length = trace.len() + usize::from(fault.step.is_some());
                Summary::Violated(broken.property.name.to_string(), length as u64)
            }
            _ => Summary::Error,
        },
        other => panic!("{other:?}"),
    }
}

pub(crate) fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("TLARS_SEEDS") else { return default };
    let (start, end) = range.split_once("..").expect("TLARS_SEEDS is a range");
    start.parse().unwrap()..end.parse().unwrap()
}
