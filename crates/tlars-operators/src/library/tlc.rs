//! The module TLC.

use std::time::UNIX_EPOCH;

use tlars_value::{Form, Kind, Value, View};

use super::Native;
use super::text::unquoted;
use crate::environment::is_environment;
use crate::{
    Brief, Context, Effects, Error, ErrorKind, Evaluator, Host, Input, Lambda, Misuse, Result,
    Statistics,
};

/// April 2026, the age of the TLC whose behavior tlars follows. Specifications ask it in order
/// to know which features they can use.
const FOLLOWED_REVISION: i32 = 1_775_001_600;

pub(super) fn natives<E: Evaluator>() -> Vec<Native<E>> {
    vec![
        Native::binary("Print", print_both).with_effects(Effects::PRINT),
        Native::unary("PrintT", print).with_effects(Effects::PRINT),
        Native::general("Assert", assert).unevaluated(&[1]).cheap(),
        Native::general("JavaTime", |context, _, _| Ok(now(context))).with_effects(Effects::NOW),
        Native::unary("TLCGet", |context, key| get(context, key, None))
            .with_effects(Effects::SEARCH),
        Native::binary("TLCSet", set).with_effects(Effects::WRITE),
        Native::binary(":>", single_point),
        Native::binary("@@", merge),
        Native::unary("Permutations", |context, set| context.lazy_set(Form::Permutations, &[set])),
        Native::general("SortSeq", sort),
        Native::unary("RandomElement", random_element).with_effects(Effects::RANDOM),
        Native::general("Any", |context, _, _| context.lazy_set(Form::Any, &[])),
        Native::unary("ToString", |context, value| {
            shown(context, value).map(|text| context.string(&text))
        }),
        Native::unary("TLCEval", Context::element),
    ]
}

/// The effects of `TLCGet` with this key. Any number of workers can answer some.
pub(super) fn effects_of_get(key: Value) -> Effects {
    match key.as_str() {
        Some("duration") => Effects::NOW,
        Some("level" | "config" | "revision") => Effects::LEVEL,
        _ => Effects::SEARCH,
    }
}

/// A value as TLC prints it: an interval stays one, and other finite values are written out.
pub(super) fn shown<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<String> {
    match value.view() {
        View::Lazy(Form::Interval, _) => Ok(value.to_string()),
        _ => Ok(context.element(value)?.to_string()),
    }
}

fn print<E: Evaluator>(context: &mut Context<E>, value: Value) -> Result<Value> {
    let text = shown(context, value)?;
    (context.host.settings.printer)(&text);
    Ok(Value::TRUE)
}

fn print_both<E: Evaluator>(context: &mut Context<E>, note: Value, result: Value) -> Result<Value> {
    let note = shown(context, note)?;
    // A result that cannot be written out is still a result.
    let text = context.attempt(|context| shown(context, result))?;
    let text = text.unwrap_or_else(|_| result.to_string());
    (context.host.settings.printer)(&format!("{note}  {text}"));
    Ok(result)
}

fn assert<E: Evaluator>(
    context: &mut Context<E>,
    condition: &[Value],
    message: &[E::Lambda],
) -> Result<Value> {
    if context.truth(condition[0])? {
        return Ok(Value::TRUE);
    }
    let message = message[0].call(context, &[])?;
    Err(Error::of_kind(ErrorKind::Assertion, unquoted(context, message)?))
}

fn now<E: Evaluator>(context: &mut Context<E>) -> Value {
    let date = context.host.settings.world.date();
    let seconds = date.duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs());
    context.heap.int(seconds as i64)
}

fn is_register(key: Value) -> bool {
    matches!(key.as_int(), Some(0..)) || key.as_str().is_some_and(|name| name.starts_with("s:"))
}

/// The name in a key such as `"-Dname"`.
fn property_name(key: Value) -> Option<String> {
    key.as_str()?.strip_prefix("-D").map(str::to_owned)
}

/// `default` stands for a register or a property that has not been set.
pub(super) fn get<E: Evaluator>(
    context: &mut Context<E>,
    key: Value,
    default: Option<Value>,
) -> Result<Value> {
    if is_register(key) {
        let value = context.host.registers.get(&context.heap.intern(key)).copied();
        return value.or(default).ok_or_else(|| {
            Error::new(format!("TLCGet({key}) is read before any TLCSet({key}, ...)"))
        });
    }
    if let Some(name) = property_name(key) {
        let value = context.host.property(&name).map(|text| context.string(text));
        return Ok(value.or(default).unwrap_or(key));
    }
    match key.as_str().unwrap_or_default() {
        "level" => Ok(Value::count(context.host.level as usize)),
        "stats" => context.record(&statistics(&context.host)),
        "config" => configuration(context),
        "action" => {
            let name = context.host.action.as_deref().ok_or_else(|| {
                Error::new("TLCGet(\"action\") is known only while a step is taken").help(
                    "it can be used in an action, a constraint, an action property or an ALIAS",
                )
            })?;
            context.record(&[("name", context.string(name))])
        }
        "revision" => context.record(&[
            ("tag", context.string(concat!("tlars ", env!("CARGO_PKG_VERSION")))),
            ("timestamp", Value::int(FOLLOWED_REVISION)),
            ("date", context.string("2026-04-01T00:00:00.0Z")),
            ("calver", context.string("2026.04.01.000000")),
        ]),
        "all" => all_registers(context, Kind::Int),
        "all:named" => all_registers(context, Kind::String),
        name @ ("generated" | "distinct" | "queue" | "diameter" | "duration") => {
            let field = statistics(&context.host).into_iter().find(|field| field.0 == name);
            Ok(field.expect("each of these is a field").1)
        }
        _ => Err(unknown_key(key)),
    }
}

fn statistics(host: &Host) -> Vec<(&'static str, Value)> {
    let Statistics { generated, distinct, queued, diameter, initial_states, walks } =
        host.statistics;
    let is_simulation = host.settings.simulation.is_some();
    let mut fields = vec![
        ("generated", generated),
        ("distinct", distinct),
        ("queue", queued),
        // In a simulation, TLC answers with the number of the walk.
        ("diameter", if is_simulation { walks } else { diameter }),
        ("duration", (host.settings.world.clock() - host.started).as_secs()),
        ("initial", initial_states),
        ("worker", 0),
    ];
    fields.extend(is_simulation.then_some(("traces", walks)));
    fields.into_iter().map(|(name, number)| (name, Value::count(number as usize))).collect()
}

#[cold]
fn unknown_key(key: Value) -> Error {
    // TLC knows this one key more.
    let kind = if key.as_str() == Some("spec") { ErrorKind::Refused } else { ErrorKind::Undefined };
    Error::of_kind(kind, format!("TLCGet({}) is not supported", Brief(key))).help(
        "the keys are natural numbers, strings that start with \"s:\" or \"-D\", and \"level\", \
         \"generated\", \"distinct\", \"queue\", \"diameter\", \"duration\", \"stats\", \
         \"config\", \"action\", \"revision\", \"all\" and \"all:named\"",
    )
}

fn configuration<E: Evaluator>(context: &mut Context<E>) -> Result<Value> {
    let settings = context.host.settings.clone();
    let mode = match settings.simulation {
        Some(walks) if walks.is_called_generate => "generate",
        Some(_) => "simulate",
        None => "bfs",
    };
    let mut fields = vec![
        ("mode", context.string(mode)),
        ("deadlock", Value::bool(settings.check_deadlock)),
        ("worker", Value::count(settings.requested_workers)),
        ("seed", context.string(&settings.seed.to_string())),
    ];
    if let Some(walks) = settings.simulation {
        // As in TLC, -1 stands for no limit.
        let mut limit = |limit: Option<u64>| {
            context.heap.int(limit.and_then(|limit| limit.try_into().ok()).unwrap_or(-1))
        };
        fields.extend([("depth", limit(walks.depth)), ("traces", limit(walks.count))]);
        // A run always starts at the beginning of its seed's numbers, and favours no action.
        fields.extend([("aril", context.string("0")), ("sched", context.string("random"))]);
    }
    context.record(&fields)
}

/// Each register's values, as a sequence with an entry for the one worker.
fn all_registers<E: Evaluator>(context: &mut Context<E>, keys: Kind) -> Result<Value> {
    let registers = context.host.registers.iter().filter(|it| it.0.kind() == keys);
    let points: Vec<_> = registers.map(|(&key, &it)| (key, context.heap.tuple(&[it]))).collect();
    Ok(context.heap.function(&points)?)
}

pub(super) fn set<E: Evaluator>(
    context: &mut Context<E>,
    key: Value,
    value: Value,
) -> Result<Value> {
    if is_register(key) {
        let value = context.element(value)?;
        let value = context.heap.intern(value);
        context.host.registers.insert(context.heap.intern(key), value);
    } else if let Some(name) = property_name(key) {
        let text = shown(context, value)?;
        context.host.inputs.note_change(Input::Property(name.clone()));
        context.host.settings.properties.insert(name, text);
    } else {
        match key.as_str() {
            Some("exit") => context.host.wants_exit |= value == Value::TRUE,
            // TLC waits for the Enter key, which changes no result.
            Some("pause") => {}
            _ => return Err(Error::new(format!("TLCSet({}, ...) is not supported", Brief(key)))),
        }
    }
    Ok(Value::TRUE)
}

fn single_point<E: Evaluator>(context: &mut Context<E>, key: Value, value: Value) -> Result<Value> {
    let domain = context.set_of(&[key])?;
    let start = context.heap.begin();
    context.heap.push(value);
    Ok(context.heap.finish_function(start, domain))
}

/// `first @@ second`.
fn merge<E: Evaluator>(context: &mut Context<E>, first: Value, second: Value) -> Result<Value> {
    if first.is_lazy() && is_environment(first) || second.is_lazy() && is_environment(second) {
        context.domain(first).and(context.domain(second))?;
        return Ok(context.heap.lazy(Form::Merged, &[first, second]));
    }
    let (first, second) = (context.function(first)?, context.function(second)?);
    if let &[value] = second.values()
        && !first.value().is_lazy()
        && !second.value().is_lazy()
    {
        context.check_length(first.len() + 1)?;
        return Ok(context.heap.with_point(first, second.key(0), value)?);
    }
    let domains = (context.heap.domain(first), context.heap.domain(second));
    let domain = context.union(domains.0, domains.1)?;
    let domain = context.set(domain)?;
    let start = context.heap.begin();
    let (mut in_first, mut in_second) = (first.points().peekable(), second.points().peekable());
    for &key in domain.elements() {
        let is_key = |point: &(Value, Value)| tlars_value::equal(point.0, key) == Ok(true);
        let point = in_first.next_if(is_key).or(in_second.next_if(is_key));
        context.heap.push(point.expect("each key comes from one of the two").1);
    }
    Ok(context.heap.finish_function(start, domain))
}

/// An insertion sort, since the order is the user's and may be no order at all.
fn sort<E: Evaluator>(
    context: &mut Context<E>,
    sequence: &[Value],
    is_before: &[E::Lambda],
) -> Result<Value> {
    let mut sorted = context.sequence(sequence[0])?.to_vec();
    for index in 1..sorted.len() {
        let mut place = index;
        while place > 0 && is_before[0].holds(context, &[sorted[place], sorted[place - 1]])? {
            sorted.swap(place, place - 1);
            place -= 1;
        }
    }
    Ok(context.heap.tuple(&sorted))
}

fn random_element<E: Evaluator>(context: &mut Context<E>, set: Value) -> Result<Value> {
    context
        .random_member(set)?
        .ok_or_else(|| Misuse::NothingToChoose.error("the empty set has no element to pick"))
}
