//! The module TLC.

use std::time::{SystemTime, UNIX_EPOCH};

use tlars_value::{Form, Value, View};

use super::Native;
use crate::error::{Brief, Error, ErrorKind, Result};
use crate::ir::Effects;
use crate::runtime::{Lambda, Machine, RegisterKey};

/// April 2026, the age of the TLC whose behaviour tlars follows. Specifications ask it in order
/// to know which features they can use.
const FOLLOWED_REVISION: i32 = 1_775_001_600;

pub(super) static NATIVES: &[Native] = &[
    Native::binary("Print", print).with_effects(Effects::OUTPUT),
    Native::unary("PrintT", |machine, shown| print(machine, shown, Value::TRUE))
        .with_effects(Effects::OUTPUT),
    Native::general("Assert", assert).unevaluated(&[1]).cheap(),
    Native::general("JavaTime", |machine, _, _| Ok(now(machine))).with_effects(Effects::LEVEL),
    Native::unary("TLCGet", get).with_effects(Effects::SEARCH),
    Native::binary("TLCSet", set).with_effects(Effects::SEARCH),
    Native::binary(":>", single_point),
    Native::binary("@@", merge),
    Native::unary("Permutations", |machine, set| machine.lazy_set(Form::Permutations, &[set])),
    Native::general("SortSeq", sort),
    Native::unary("RandomElement", random_element).with_effects(Effects::RANDOM),
    Native::general("Any", |machine, _, _| machine.lazy_set(Form::Any, &[])),
    Native::unary("ToString", |machine, value| {
        shown(machine, value).map(|text| machine.string(&text))
    }),
    Native::unary("TLCEval", Machine::element),
];

/// `TLCGet` for the keys that any number of workers can answer.
pub(super) static GET_WITHOUT_SEARCH: Native =
    Native::unary("TLCGet", get).with_effects(Effects::LEVEL);

/// A value as TLC prints it: an interval stays one, and other finite values are written out.
pub(super) fn shown(machine: &mut Machine, value: Value) -> Result<String> {
    match value.view() {
        View::Lazy(Form::Interval, _) => Ok(value.to_string()),
        _ => Ok(machine.element(value)?.to_string()),
    }
}

fn print(machine: &mut Machine, value: Value, result: Value) -> Result<Value> {
    let text = shown(machine, value)?;
    (machine.host.settings.printer)(&text);
    Ok(result)
}

fn assert(machine: &mut Machine, condition: &[Value], message: &[Lambda]) -> Result<Value> {
    if condition[0].as_bool().ok_or_else(|| Error::expected("TRUE or FALSE", condition[0]))? {
        return Ok(Value::TRUE);
    }
    let message = message[0].call(machine, &[])?;
    let message =
        message.as_str().map_or_else(|| shown(machine, message), |text| Ok(text.to_owned()))?;
    Err(Error::of_kind(ErrorKind::Assertion, format!("an assertion failed: {message}")))
}

fn now(machine: &mut Machine) -> Value {
    let seconds = SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
    machine.heap.int(seconds as i64)
}

pub(super) fn register_key(key: Value) -> Option<RegisterKey> {
    match key.view() {
        View::Int(number @ 0..) => Some(RegisterKey::Number(number)),
        View::String(name) if name.starts_with("s:") => Some(RegisterKey::Name(name.into())),
        _ => None,
    }
}

pub(super) fn get(machine: &mut Machine, key: Value) -> Result<Value> {
    if let Some(register) = register_key(key) {
        let value = machine.host.registers.get(&register).copied();
        return value.ok_or_else(|| {
            Error::new(format!("TLCGet({key}) is read before any TLCSet({key}, ...)"))
        });
    }
    let host = &machine.host;
    let count = |number: u64| Value::count(number as usize);
    let progress = [
        ("generated", count(host.position.generated)),
        ("distinct", count(host.position.distinct)),
        ("queue", count(host.position.queued)),
        ("diameter", count(host.diameter)),
        ("duration", count(host.started.elapsed().as_secs())),
        ("initial", count(host.initial_states)),
        ("worker", Value::int(0)),
        ("traces", count(host.walks)),
    ];
    match key.as_str().unwrap_or_default() {
        "level" => Ok(count(host.position.level)),
        "stats" if host.settings.simulation.is_some() => machine.record(&progress),
"stats" => machine.record(&progress[..progress.len() - 1]),
        "config" => configuration(machine),
        "action" => {
            let name = host.action.as_deref().ok_or_else(|| {
                Error::new("TLCGet(\"action\") is known only while a step is taken")
                    .help("it can be used in an action, a constraint or an action property")
            })?;
            machine.record(&[("name", machine.string(name))])
        }
        "revision" => machine.record(&[
            ("tag", machine.string(concat!("tlars ", env!("CARGO_PKG_VERSION")))),
            ("timestamp", Value::int(FOLLOWED_REVISION)),
        ]),
        "all" => all_registers(machine),
        name => progress[..5].iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
            Error::new(format!("TLCGet({}) is not supported", Brief(key))).help(
                "the keys are natural numbers, strings that start with \"s:\", and \"level\", \"generated\", \
                 \"distinct\", \"queue\", \"diameter\", \"duration\", \"stats\", \"config\", \"action\", \
                 \"revision\" and \"all\"",
            )
        }),
    }
}

fn configuration(machine: &mut Machine) -> Result<Value> {
    let settings = machine.host.settings.clone();
    let mode = if settings.simulation.is_some() { "simulate" } else { "bfs" };
    let mut fields = vec![
        ("mode", machine.string(mode)),
        ("deadlock", Value::bool(settings.check_deadlock)),
        ("worker", Value::count(settings.workers)),
        ("seed", machine.string(&settings.seed.to_string())),
    ];
    if let Some(walks) = settings.simulation {
        // As in TLC, -1 stands for no limit.
        let mut limit = |limit: Option<u64>| {
            machine.heap.int(limit.and_then(|limit| limit.try_into().ok()).unwrap_or(-1))
        };
        fields.extend([("depth", limit(Some(walks.depth))), ("traces", limit(walks.count))]);
    }
    machine.record(&fields)
}

/// Each numbered register's values, as a sequence with an entry for the one worker.
fn all_registers(machine: &mut Machine) -> Result<Value> {
    let mut points = Vec::new();
    for (key, value) in machine.host.registers.clone() {
        if let RegisterKey::Number(number) = key {
            points.push((machine.heap.int(number), machine.heap.tuple(&[value])));
        }
    }
    Ok(machine.heap.function(&points)?)
}

pub(super) fn set(machine: &mut Machine, key: Value, value: Value) -> Result<Value> {
    match register_key(key) {
        Some(register) => {
            let value = machine.element(value)?;
            let value = machine.heap.intern(value);
            machine.host.registers.insert(register, value);
        }
        None if key.as_str() == Some("exit") => machine.host.wants_exit |= value == Value::TRUE,
        None => return Err(Error::new(format!("TLCSet({}, ...) is not supported", Brief(key)))),
    }
    Ok(Value::TRUE)
}

fn single_point(machine: &mut Machine, key: Value, value: Value) -> Result<Value> {
    let domain = machine.set_of(&[key])?;
    let start = machine.heap.begin();
    machine.heap.push(value);
    Ok(machine.heap.finish_function(start, domain))
}

/// `first @@ second`.
fn merge(machine: &mut Machine, first: Value, second: Value) -> Result<Value> {
    let (first, second) = (machine.function(first)?, machine.function(second)?);
    let domains = (machine.heap.domain(first), machine.heap.domain(second));
    let domain = machine.union(domains.0, domains.1)?;
    let domain = machine.set(domain)?;
    let start = machine.heap.begin();
    let (mut in_first, mut in_second) = (first.points().peekable(), second.points().peekable());
    for &key in domain.elements() {
        let is_key = |point: &(Value, Value)| tlars_value::equal(point.0, key) == Ok(true);
        let point = in_first.next_if(is_key).or(in_second.next_if(is_key));
        machine.heap.push(point.expect("each key comes from one of the two").1);
    }
    Ok(machine.heap.finish_function(start, domain))
}

/// An insertion sort, since the order is the user's and may be no order at all.
fn sort(machine: &mut Machine, sequence: &[Value], is_before: &[Lambda]) -> Result<Value> {
    let mut sorted = machine.sequence(sequence[0])?.to_vec();
    for index in 1..sorted.len() {
        let mut place = index;
        while place > 0 && is_before[0].holds(machine, &[sorted[place], sorted[place - 1]])? {
            sorted.swap(place, place - 1);
            place -= 1;
        }
    }
    Ok(machine.heap.tuple(&sorted))
}

fn random_element(machine: &mut Machine, set: Value) -> Result<Value> {
    machine.random_member(set)?.ok_or_else(|| Error::new("the empty set has no element to pick"))
}
