//! The engine against the naive interpreter. `TLARS_SEEDS=2000..9000` tries other seeds.

use std::collections::HashMap;
use std::ops::Range;

use itertools::Itertools;
use tlars_check::Verdict;
use tlars_eval::{Settings, with_large_stack};

use crate::generate::{Generator, VARIABLES};
use crate::naive::{Failure, Interpreter, Spec, Value};
use crate::run::Loaded;

const EXPRESSION_FUEL: usize = 20_000;
const SPEC_FUEL: usize = 400_000;

#[test]
fn expressions_have_the_naive_value_and_equal_values_are_one() {
    let states = states();
    let rows = states.iter().map(|state| format!("<<{}>>", state.iter().format(", "))).join(", ");
    let load = |prime, row: &str| {
        (0..VARIABLES.len()).map(|v| format!("v{v}{prime} = Rows[{row}][{}]", v + 1)).join(r" /\ ")
    };
    let body = format!(
        r"VARIABLES {}, row
        Fields == <<[p |-> 0], [q |-> 0]>>
        Rows == <<{rows}>>
        Init == row = 1 /\ {}
        Next == row < Len(Rows) /\ row' = row + 1 /\ {}",
        names('v', VARIABLES.len()),
        load("", "row"),
        load("'", "row + 1"),
    );
    let mut loaded = Loaded::new(&body, "INIT Init NEXT Next");
    let (program, outcome) = loaded.search(&Settings::default()).unwrap();
    let Verdict::Deadlock { trace } = outcome.verdict else { panic!("the rows run out") };
    let Loaded { loader, model } = &mut loaded;

    let (mut literals, mut values, mut errors) = (HashMap::new(), 0, 0);
    let seeds = seeds(0..150);
    for seed in seeds.clone() {
        let expr = Generator::new(seed).expression();
        let parsed = loader.expression(model, &expr.to_string()).unwrap();
        for (state, step) in states.iter().zip(&trace) {
            let expected = match Interpreter::new(EXPRESSION_FUEL).value_in(&expr, state) {
                Err(Failure::NoOpinion) => continue,
                result => result.ok().map(|value| value.to_string()),
            };
            let found = with_large_stack(|| program.evaluate(model, &parsed, Some(&step.state)));
            *if expected.is_some() { &mut values } else { &mut errors } += 1;
            let handle = expected.clone().map(|text| {
                *literals.entry(text).or_insert_with_key(|text| {
                    let literal = loader.expression(model, text).unwrap();
                    with_large_stack(|| program.evaluate(model, &literal, None)).unwrap()
                })
            });
            assert!(
                found.as_ref().ok() == handle.as_ref(),
                "seed {seed}: {expr}\nin {}\nis {expected:?}, not {found:?}",
                state.iter().format(", "),
            );
        }
    }
    assert!(literals.values().map(|value| value.bits()).all_unique());
    assert!(values > 4 * seeds.count() && errors > 0, "{values} values and {errors} errors");
}

#[test]
fn specifications_have_the_naive_verdict_and_counts() {
    let seeds = seeds(0..25);
    let mut verdicts = Vec::new();
    for seed in seeds.clone() {
        let spec = Generator::new(seed).spec();
        let expected = match Interpreter::new(SPEC_FUEL).summary(&spec) {
            Err(Failure::NoOpinion) => continue,
            result => result.expect("the expressions of a specification have values"),
        };
        let body = if seed % 2 == 0 { module(&spec) } else { instantiated(&spec) };
        let config = format!(
            "INIT Init NEXT Next INVARIANT Inv PROPERTY Steps CONSTRAINT Inside \
             ACTION_CONSTRAINT Allowed CHECK_DEADLOCK {}",
            Value::Bool(spec.check_deadlock)
        );
        let settings = match seed % 5 {
            0 => Settings { cache_bytes: 4 << 10, ..Settings::default() },
            1 => Settings { workers: 2, ..Settings::default() },
            _ => Settings::default(),
        };
        let found = Loaded::new(&body, &config).summary(&settings);
        assert_eq!(found, expected, "seed {seed}:\n{body}\n{config}");
        verdicts.push(expected);
    }
    assert!(2 * verdicts.len() > seeds.count(), "only {} were compared", verdicts.len());
    for kind in ["ok", "invariant", "action property"] {
        assert!(verdicts.iter().any(|verdict| verdict.starts_with(kind)), "none is {kind}");
    }
}

fn seeds(default: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("TLARS_SEEDS") else { return default };
    let (start, end) = range.split_once("..").expect("TLARS_SEEDS is a range");
    start.parse().unwrap()..end.parse().unwrap()
}

/// Each differs from the one before in few variables, so that memos are hit.
fn states() -> Vec<Vec<Value>> {
    let int = Value::Int;
    let table = |entries: [i64; 3]| Value::Function((0..).map(int).zip(entries.map(int)).collect());
    let record = |&(p, q): &(i64, i64)| Value::Record(Box::new([int(p), int(q)]));
    let records = |pairs: &[_]| Value::Set(pairs.iter().map(record).collect());
    let integers = |members: &[i64]| Value::Set(members.iter().copied().map(int).collect());
    let mut state = vec![int(0), table([0, 1, 2]), records(&[]), int(2), integers(&[1, 2])];
    let changes = [
        (2, records(&[(0, 1), (2, 0)])),
        (0, int(1)),
        (1, table([0, 1, 0])),
        (3, int(0)),
        (4, integers(&[0, 2, 3])),
        (1, table([2, 1, 0])),
        (2, records(&[])),
        (0, int(0)),
    ];
    let states = changes.map(|(variable, value)| {
        state[variable] = value;
        state.clone()
    });
    states.into()
}

fn names(letter: char, count: usize) -> String {
    (0..count).map(|index| format!("{letter}{index}")).join(", ")
}

/// `Fields` comes first, because fields are ordered by their first mention.
fn module(spec: &Spec) -> String {
    let Spec { next, invariant, constraint, action_constraint, action_property, .. } = spec;
    let (variables, definitions) =
        (names('v', spec.initial.len()), spec.definitions.iter().join("\n"));
    let init = spec.initial.iter().enumerate().map(|(index, set)| format!(r"v{index} \in {set}"));
    format!(
        "VARIABLES {variables}\nFields == <<[p |-> 0], [q |-> 0]>>\n{definitions}\n\
         Init == {}\nNext == {next}\nInv == {invariant}\nInside == {constraint}\n\
         Allowed == {action_constraint}\nSteps == [][{action_property}]_<<{variables}>>",
        init.format(r" /\ "),
    )
}

/// The same model through two instances. One renames the variables, and the other maps each to
/// an expression that equals it.
fn instantiated(spec: &Spec) -> String {
    let indices = || 0..spec.initial.len();
    format!(
        "---- MODULE Inner ----\n{}\n====\nVARIABLES {}\n\
         Renamed == INSTANCE Inner WITH {}\nMapped == INSTANCE Inner WITH {}\n\
         Init == Renamed!Init\nNext == Renamed!Next\nInv == Mapped!Inv\nInside == Renamed!Inside\n\
         Allowed == Mapped!Allowed\nSteps == Mapped!Steps",
        module(spec),
        names('w', spec.initial.len()),
        indices().map(|index| format!("v{index} <- w{index}")).format(", "),
        indices().map(|index| format!("v{index} <- <<w{index}, w0>>[1]")).format(", "),
    )
}
