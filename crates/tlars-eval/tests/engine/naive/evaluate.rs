//! The value of an expression. Arguments are passed by name.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;
use std::rc::Rc;

use itertools::Itertools;

use super::{Binder, Definition, Expr, Name, Value};

pub(super) type Result<T> = std::result::Result<T, Failure>;
/// A state in the making.
pub(super) type Partial = Vec<Option<Value>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Failure {
    Undefined,
    /// The work ran out, or the error lies where an evaluator is free not to look.
    NoOpinion,
}

pub(crate) struct Interpreter {
    fuel: Cell<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub(super) current: &'a [Option<Value>],
    pub(super) next: &'a [Option<Value>],
}

#[derive(Clone, Default)]
pub(super) struct Env<'a>(Option<Rc<(Name, Binding<'a>, Env<'a>)>>);

pub(super) enum Binding<'a> {
    Value(Value),
    Argument(&'a Expr, Env<'a>),
    Definition(&'a Definition),
}

pub(super) enum Meaning<'a> {
    Value(Value),
    Expr(&'a Expr, Env<'a>),
}

impl<'a> Env<'a> {
    pub(super) fn with(&self, name: Name, binding: Binding<'a>) -> Self {
        Self(Some(Rc::new((name, binding, self.clone()))))
    }

    pub(super) fn define(&self, definition: &'a Definition) -> Self {
        self.with(definition.name, Binding::Definition(definition))
    }

    pub(super) fn call(&self, name: Name, arguments: &'a [Expr]) -> Meaning<'a> {
        let mut home = self;
        loop {
            let (own, binding, outer) = &**home.0.as_ref().expect("the name is declared");
            match binding {
                _ if *own != name => home = outer,
                Binding::Value(value) => return Meaning::Value(value.clone()),
                Binding::Argument(expr, env) => return Meaning::Expr(expr, env.clone()),
                Binding::Definition(definition) => {
                    let pairs = definition.parameters.iter().zip(arguments);
                    let env = pairs.fold(home.clone(), |env, (&parameter, argument)| {
                        env.with(parameter, Binding::Argument(argument, self.clone()))
                    });
                    return Meaning::Expr(&definition.body, env);
                }
            }
        }
    }
}

impl Interpreter {
    pub(crate) fn new(fuel: usize) -> Self {
        Self { fuel: Cell::new(fuel) }
    }

    pub(crate) fn value_in(&self, expr: &Expr, state: &[Value]) -> Result<Value> {
        let current: Partial = state.iter().cloned().map(Some).collect();
        self.value(expr, &Env::default(), Step { current: &current, next: &[] })
    }

    pub(super) fn spend(&self) -> Result<()> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Failure::NoOpinion)?);
        Ok(())
    }

    pub(super) fn truth<'a>(&self, expr: &'a Expr, env: &Env<'a>, step: Step) -> Result<bool> {
        boolean(self.value(expr, env, step)?)
    }

    pub(super) fn value<'a>(&self, expr: &'a Expr, env: &Env<'a>, step: Step) -> Result<Value> {
        self.spend()?;
        let value = |expr| self.value(expr, env, step);
        let truth = |expr| self.truth(expr, env, step);
        let call = |name, arguments| match env.call(name, arguments) {
            Meaning::Value(value) => Ok(value),
            Meaning::Expr(body, env) => self.value(body, &env, step),
        };
        Ok(match expr {
            Expr::Bool(truth) => Value::Bool(*truth),
            Expr::Int(number) => Value::Int(*number),
            Expr::Variable(index) => step.current[*index].clone().expect("it is assigned first"),
            Expr::Call(name, arguments) => call(*name, arguments)?,
            Expr::Point(name, point) => {
                value(point)?;
                call(*name, std::slice::from_ref(point))?
            }
            Expr::Prefix(operator, operand) => prefix(operator, value(operand)?)?,
            Expr::Infix(operator, parts) => match (*operator, &**parts) {
                (r"/\", [left, right]) => Value::Bool(truth(left)? && truth(right)?),
                (r"\/", [left, right]) => Value::Bool(truth(left)? || truth(right)?),
                ("=>", [left, right]) => Value::Bool(!truth(left)? || truth(right)?),
                (_, [left, right]) => infix(operator, value(left)?, value(right)?)?,
            },
            Expr::If(..) | Expr::Case(..) => value(self.arm(expr, env, step)?)?,
            Expr::Set(items) => Value::Set(items.iter().map(value).try_collect()?),
            Expr::Tuple(items) => {
                items.iter().map(value).process_results(|items| Value::sequence(items))?
            }
            Expr::Record(parts) => Value::Record(Box::new([value(&parts[0])?, value(&parts[1])?])),
            Expr::RecordSet(parts) => {
                let (first, second) = (set(value(&parts[0])?)?, set(value(&parts[1])?)?);
                let pairs = first.iter().cloned().cartesian_product(second.iter().cloned());
                Value::Set(pairs.map(|pair| Value::Record(Box::new(pair.into()))).collect())
            }
            Expr::Field(record, field) => match value(record)? {
                Value::Record(fields) => fields[*field].clone(),
                _ => return Err(Failure::Undefined),
            },
            Expr::Index(parts) => {
                let point = function(value(&parts[0])?)?.remove(&value(&parts[1])?);
                point.ok_or(Failure::Undefined)?
            }
            Expr::Except(name, parts) => {
                let mut points = function(value(&parts[0])?)?;
                if let Some(old) = points.get_mut(&value(&parts[1])?) {
                    let env = env.with(*name, Binding::Value(old.clone()));
                    *old = self.value(&parts[2], &env, step)?;
                }
                Value::Function(points)
            }
            Expr::Bind(binder, name, parts) => bind(*binder, set(value(&parts[0])?)?, |member| {
                self.value(&parts[1], &env.with(*name, Binding::Value(member.clone())), step)
            })?,
            Expr::Let(definition, body) => self.value(body, &env.define(definition), step)?,
            Expr::Prime(inner) => self.value(inner, env, Step { current: step.next, next: &[] })?,
            Expr::Unchanged(variables) => {
                Value::Bool(variables.iter().all(|&index| step.current[index] == step.next[index]))
            }
            Expr::Enabled(action) => {
                let next = &vec![None; step.current.len()];
                Value::Bool(!self.walk(action, env, Step { next, ..step })?.is_empty())
            }
        })
    }

    /// The arm that an `IF` or a `CASE` selects.
    pub(super) fn arm<'a>(&self, expr: &'a Expr, env: &Env<'a>, step: Step) -> Result<&'a Expr> {
        match expr {
            Expr::If(parts) => Ok(&parts[if self.truth(&parts[0], env, step)? { 1 } else { 2 }]),
            Expr::Case(arms, other) => {
                for [guard, arm] in arms {
                    if self.truth(guard, env, step)? {
                        return Ok(arm);
                    }
                }
                Ok(other)
            }
            _ => unreachable!("only these have arms"),
        }
    }
}

fn bind(
    binder: Binder,
    members: BTreeSet<Value>,
    body: impl Fn(&Value) -> Result<Value>,
) -> Result<Value> {
    let first_that_is = |wanted| {
        for member in &members {
            if boolean(body(member)?)? == wanted {
                return Ok(Some(member.clone()));
            }
        }
        Ok(None)
    };
    // Filters and functions may be evaluated only at the points that are asked for.
    let points = || -> Result<BTreeMap<_, _>> {
        let points = members.iter().map(|member| Ok((member.clone(), body(member)?)));
        points.try_collect().map_err(|_: Failure| Failure::NoOpinion)
    };
    Ok(match binder {
        Binder::ForAll => Value::Bool(first_that_is(false)?.is_none()),
        Binder::Exists => Value::Bool(first_that_is(true)?.is_some()),
        Binder::Choose => first_that_is(true)?.ok_or(Failure::Undefined)?,
        Binder::Map => Value::Set(members.iter().map(&body).try_collect()?),
        Binder::Function => Value::Function(points()?),
        Binder::Filter => {
            let kept = points()?.into_iter().filter(|point| point.1 == Value::Bool(true));
            Value::Set(kept.map(|point| point.0).collect())
        }
    })
}

fn prefix(operator: &str, operand: Value) -> Result<Value> {
    Ok(match (operator, operand) {
        ("~", Value::Bool(truth)) => Value::Bool(!truth),
        ("Cardinality", Value::Set(members)) => Value::Int(members.len() as i64),
        ("SUBSET", Value::Set(members)) if members.len() > 6 => return Err(Failure::NoOpinion),
        ("SUBSET", Value::Set(members)) => {
            let subsets = members.into_iter().powerset();
            Value::Set(subsets.map(|subset| Value::Set(subset.into_iter().collect())).collect())
        }
        ("UNION", Value::Set(sets)) => {
            Value::Set(sets.into_iter().map(set).flatten_ok().try_collect()?)
        }
        ("DOMAIN", Value::Function(points)) => Value::Set(points.into_keys().collect()),
        ("Len", Value::Function(points)) => Value::Int(points.len() as i64),
        ("Tail", Value::Function(points)) if !points.is_empty() => {
            Value::sequence(points.into_values().skip(1))
        }
        _ => return Err(Failure::Undefined),
    })
}

fn infix(operator: &str, left: Value, right: Value) -> Result<Value> {
    use Value::{Bool, Function, Int, Set};
    Ok(match (operator, left, right) {
        ("=" | "<=>", a, b) if discriminant(&a) == discriminant(&b) => Bool(a == b),
        ("#", a, b) => Bool(a != b),
        ("<", Int(a), Int(b)) => Bool(a < b),
        ("<=", Int(a), Int(b)) => Bool(a <= b),
        (_, Int(a), Int(b)) if a.abs().max(b.abs()) > 1000 => return Err(Failure::NoOpinion),
        ("+", Int(a), Int(b)) => Int(a + b),
        ("-", Int(a), Int(b)) => Int(a - b),
        ("*", Int(a), Int(b)) => Int(a * b),
        ("%", Int(a), Int(b)) if b > 0 => Int(a.rem_euclid(b)),
        (r"\div", Int(a), Int(b)) if b > 0 => Int(a.div_euclid(b)),
        ("..", Int(a), Int(b)) => Set((a..=b).map(Int).collect()),
        (r"\in", a, Set(b)) => Bool(b.contains(&a)),
        (r"\subseteq", Set(a), Set(b)) => Bool(a.is_subset(&b)),
        (r"\cup", Set(a), Set(b)) => Set(&a | &b),
        (r"\cap", Set(a), Set(b)) => Set(&a & &b),
        (r"\", Set(a), Set(b)) => Set(&a - &b),
        (r"\X", Set(a), Set(b)) => {
            let pairs = a.iter().cartesian_product(&b);
            Set(pairs.map(|(a, b)| Value::sequence([a.clone(), b.clone()])).collect())
        }
        (r"\o", Function(a), Function(b)) => {
            Value::sequence(a.into_values().chain(b.into_values()))
        }
        _ => return Err(Failure::Undefined),
    })
}

fn boolean(value: Value) -> Result<bool> {
    if let Value::Bool(truth) = value { Ok(truth) } else { Err(Failure::Undefined) }
}

pub(super) fn set(value: Value) -> Result<BTreeSet<Value>> {
    if let Value::Set(members) = value { Ok(members) } else { Err(Failure::Undefined) }
}

fn function(value: Value) -> Result<BTreeMap<Value, Value>> {
    if let Value::Function(points) = value { Ok(points) } else { Err(Failure::Undefined) }
}
