//! Searches that write their states out and forget all codes, against ones that never do.

#![allow(unsafe_code)]

use std::collections::{HashSet, VecDeque};

use tlars_check::{Checked, Code, Position, Successor, Successors, System, Worker};
use tlars_eval::{Explorer, Fault, Program, Settings, with_large_stack};

use crate::run::Loaded;

const MODELS: [(&str, &str); 7] = [
    (
        r#"CONSTANT N VARIABLES pc, msgs
        Message == [from : N, kind : {"a", "b"}, term : 1..2]
        Init == pc = [n \in N |-> 0] /\ msgs = {}
        Next == \E n \in N :
            \/ pc[n] < 2 /\ pc' = [pc EXCEPT ![n] = @ + 1]
               /\ msgs' = msgs \cup {[from |-> n, kind |-> "a", term |-> pc'[n]]}
            \/ \E m \in msgs : m.kind = "a" /\ m.from # n
               /\ msgs' = (msgs \ {m}) \cup {[m EXCEPT !.kind = "b"]} /\ UNCHANGED pc
        Inv == msgs \subseteq Message /\ \E m \in Message : m \notin msgs /\ m.term = 2
        Sym == Permutations(N)"#,
        "CONSTANT N = {n1, n2, n3} INVARIANT Inv SYMMETRY Sym",
    ),
    (
        r"VARIABLES x, log
        Init == x = {} /\ log = <<>>
        Next == \E n \in 1..5 : x' = x \cup {n} /\ log' = Append(log, x)
        View == <<x, Len(log) % 3, x>>
        Inv == Len(log) < 4",
        "VIEW View INVARIANT Inv",
    ),
    (
        r#"VARIABLES s, seen
        Init == s = "" /\ seen = {}
        Next == Len(s) < 4 /\ \E c \in {"z", "a", "m"} : s' = c \o s /\ seen' = seen \cup {s, ToString(s')}
        Inv == (CHOOSE t \in seen \cup {"zz"} : TRUE) # """#,
        "INVARIANT Inv",
    ),
    (
        r"VARIABLE x
        Lazy == {s \in SUBSET (1..13) : Cardinality(s) = 1}
        RECURSIVE Sum(_)
        Sum(s) == IF s = {} THEN 0 ELSE LET n == CHOOSE n \in s : TRUE IN n + Sum(s \ {n})
        Init == x = {}
        Next == \E s \in SUBSET (1..4) : x' = (x \cup s) \ {Sum(x) % 5}
        Inv == x \notin Lazy /\ x \in SUBSET Nat",
        "INVARIANT Inv",
    ),
    (
        r"VARIABLES x, y
        Drawn == RandomElement({{1}, {2}})
        Init == x = <<>> /\ y = Drawn
        Next == Len(x) < 5 /\ x' \in {Append(x, 2^62 + Len(x)), Append(x, -1)} /\ y' = [x EXCEPT ![9] = Drawn]
        Inv == Len(x) < 5 \/ x[1] = -1 \/ x[7] = 0",
        "INVARIANT Inv",
    ),
    (
        r"VARIABLES f, g
        Init == f \in [{{}, {1}} -> BOOLEAN] /\ g = f
        Next == \E h \in [{{}, {1}} -> BOOLEAN] : f' = h /\ g' = f
        Small == f[{}] \/ g[{1}]
        Grows == [][f[{1}] => f'[{1}]]_f",
        "CONSTRAINT Small PROPERTY Grows",
    ),
    ("Init == TRUE\nNext == TRUE", ""),
];

#[test]
fn forgetting_changes_no_answer() {
    for (body, config) in MODELS {
        let expected = transcript(body, config, None);
        assert!(expected.len() > 10 || config.is_empty(), "{expected:?}");
        for period in [1, 7] {
            assert_eq!(transcript(body, config, Some(period)), expected, "{body}");
        }
    }
}

#[test]
fn fingerprints_tell_apart_what_keys_do() {
    for (body, config) in MODELS {
        with_program(body, config, |program| {
            let (mut worker, mut out) = (program.worker(), Successors::new(program.shape()));
            worker.initial_states(&mut out).unwrap();
            let (mut keys, mut fingerprints, mut queue) = (HashSet::new(), HashSet::new(), vec![]);
            loop {
                for successor in out.iter() {
                    let Successor::State { state, key, .. } = successor else { continue };
                    let is_new = keys.insert(key.to_vec());
                    assert_eq!(fingerprints.insert(worker.fingerprint(key)), is_new);
                    queue.extend(is_new.then(|| state.to_vec()));
                }
                out.clear();
                let Some(state) = queue.pop() else { break };
                worker.successors(&state, &Position::default(), &mut out).unwrap();
            }
        });
    }
}

#[test]
fn a_model_that_keeps_values_outside_its_states_never_forgets() {
    for next in ["x' = TLCCache(RandomElement({1, 2}), x)", "x' = x /\\ TLCSet(1, {x})"] {
        let body = format!("INSTANCE TLCExt VARIABLE x\nInit == x = 0\nNext == {next}");
        with_program(&body, "", |program| assert!(!program.can_forget_codes()));
    }
}

#[test]
fn what_the_compiler_has_seen_is_kept() {
    let body =
        "VARIABLE x\nInit == \\E n \\in 1..99 : x = <<{n}>>\nNext == FALSE\nAlias == [y |-> x[1]]";
    with_program(body, "ALIAS Alias", |program| {
        for _ in 0..2 {
            program.worker().initial_states(&mut Successors::new(program.shape())).unwrap();
            let fields = program.alias(&[&[4]], 0, &[4], None).unwrap().unwrap();
            assert_eq!(fields[0].1.to_string(), "{5}");
            // SAFETY: the worker is gone, and the values are not used again.
            unsafe { program.forget_codes() };
            assert_eq!(program.value_counts(), [0]);
        }
    });
}

#[test]
#[should_panic = "a worker still holds codes"]
fn nothing_is_forgotten_under_a_worker() {
    with_program(MODELS[1].0, "", |program| {
        let _worker = program.worker();
        // SAFETY: the worker is not used.
        unsafe { program.forget_codes() };
    });
}

#[test]
fn states_have_the_bytes_that_checkpoints_hold() {
    let body = "VARIABLES x, y\nInit == x \\in {{\"a\"}} /\\ y \\in {<<x>>, <<{}>>}\nNext == FALSE";
    with_program(body, "", |program| {
        let (mut worker, mut bytes) = (program.worker(), Vec::new());
        worker.initial_states(&mut Successors::new(program.shape())).unwrap();
        worker.write_states(&[0, 0, 0, 1], &mut bytes).unwrap();
        assert_eq!(bytes, [0, 5, 1, 3, 1, b'a', 1, 0, 6, 1, 5, 0, 0, 6, 1, 8, 1]);
    });
}

#[test]
fn damaged_states_are_an_error_or_other_states() {
    let mut random = fastrand::Rng::with_seed(1);
    for (body, config) in &MODELS[..6] {
        with_program(body, config, |program| {
            let (mut worker, mut out) = (program.worker(), Successors::new(program.shape()));
            worker.initial_states(&mut out).unwrap();
            let mut states = recorded(&out);
            for _ in 0..4 {
                let last = states.last().unwrap();
                worker.successors(last, &Position::default(), &mut out).unwrap();
                states = recorded(&out);
            }
            let (count, mut bytes, mut codes) = (states.len(), Vec::new(), Vec::new());
            worker.write_states(&states.concat(), &mut bytes).unwrap();
            for wrong in [0, count - 1, count + 1, usize::MAX / 4, usize::MAX] {
                assert!(worker.read_states(&bytes, wrong, &mut codes).is_err() && codes.is_empty());
            }
            for _ in 0..2000 {
                let mut damaged = bytes.clone();
                for _ in 0..random.usize(1..4) {
                    let byte = if random.bool() { random.u8(..10) } else { random.u8(..) };
                    damaged[random.usize(..bytes.len())] = byte;
                }
                if worker.read_states(&damaged, count, &mut codes).is_ok() {
                    let is_known = |state| program.knows_codes(state, &[]);
                    assert!(codes.chunks(states[0].len()).all(is_known));
                }
                codes.clear();
            }
            worker.read_states(&bytes, count, &mut codes).unwrap();
            assert_eq!(codes, states.concat());
        });
    }
}

pub(crate) fn with_program<T>(body: &str, config: &str, work: impl FnOnce(&Program) -> T) -> T {
    with_program_for(body, config, &Settings::default(), work)
}

/// `work` must hold no value while the program forgets.
pub(crate) fn with_program_for<T>(
    body: &str,
    config: &str,
    settings: &Settings,
    work: impl FnOnce(&Program) -> T,
) -> T {
    let loaded = Loaded::new(body, &format!("INIT Init NEXT Next {config}"));
    with_large_stack(|| {
        let program = Program::compile(&loaded.model, settings).unwrap();
        assert!(!program.can_forget_codes());
        // SAFETY: these tests keep only text and bytes.
        unsafe { program.allow_forgetting() };
        work(&program)
    })
}

/// A line for each state that was generated, and one for each violation.
pub(crate) fn describe(
    program: &Program,
    worker: &mut Explorer,
    out: &Successors<Box<Fault>>,
) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, successor) in out.iter().enumerate() {
        lines.push(match successor {
            Successor::State { state, key, .. } => {
                format!("{:?} {:x}", program.values(state), worker.fingerprint(key))
            }
            Successor::Discarded { state, .. } => format!("discarded {:?}", program.values(state)),
            other => format!("{other:?}"),
        });
        let violations = out.violations().filter(|violation| violation.0 == index + 1);
        lines.extend(violations.map(|(_, fault)| describe_fault(program, fault)));
    }
    lines
}

pub(crate) fn describe_fault(program: &Program, fault: &Fault) -> String {
    format!("{:?} {:?}", fault.cause, fault.step.as_ref().map(|step| program.values(&step.state)))
}

fn recorded(out: &Successors<Box<Fault>>) -> Vec<Vec<Code>> {
    let state = |successor| match successor {
        Successor::State { state, .. } => Some(state.to_vec()),
        _ => None,
    };
    out.iter().filter_map(state).collect()
}

/// All that a breadth-first search sees, if it forgets after every `period` states.
fn transcript(body: &str, config: &str, period: Option<usize>) -> Vec<String> {
    with_program(body, config, |program| {
        let (mut lines, mut seen, mut queue) = (Vec::new(), HashSet::new(), VecDeque::new());
        let (mut worker, mut out) = (program.worker(), Successors::new(program.shape()));
        worker.initial_states(&mut out).unwrap();
        for expanded in 1.. {
            lines.extend(describe(program, &mut worker, &out));
            for successor in out.iter() {
                let Successor::State { state, key, .. } = successor else { continue };
                queue.extend(seen.insert(worker.fingerprint(key)).then(|| state.to_vec()));
            }
            out.clear();
            if period.is_some_and(|period| expanded % period == 0) {
                worker = with_new_codes(program, worker, queue.make_contiguous());
            }
            let Some(state) = queue.pop_front() else { break };
            if let Checked::Violated(fault) | Checked::Failed(fault) =
                worker.check_state(&state, &Position::default())
            {
                lines.push(describe_fault(program, &fault));
            }
            worker.successors(&state, &Position::default(), &mut out).unwrap();
        }
        lines.extend(program.slips().into_iter().map(|slip| slip.message.to_string()));
        lines
    })
}

fn with_new_codes<'a>(
    program: &'a Program,
    mut worker: Explorer<'a>,
    states: &mut [Vec<Code>],
) -> Explorer<'a> {
    let (mut bytes, mut codes) = (Vec::new(), Vec::new());
    worker.write_states(&states.concat(), &mut bytes).unwrap();
    drop(worker);
    assert!(program.can_forget_codes());
    // SAFETY: the worker and its faults are gone.
    unsafe { program.forget_codes() };
    let mut worker = program.worker();
    worker.read_states(&bytes, states.len(), &mut codes).unwrap();
    states.iter_mut().flatten().zip(codes).for_each(|(old, new)| *old = new);
    worker
}
