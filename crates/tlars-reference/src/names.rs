//! What names stand for: parameters, definitions, and what instances and the .cfg substitute.

use std::rc::Rc;

use tlars_model::{
    Binder, Body, DefinitionId, Expr, ExprKind, InstanceId, Level, LocalId, Operator, Primitive,
    Replacement, Scope, VariableId,
};
use tlars_operators::{Error, Result};
use tlars_value::Value;

use crate::binders::lazy_function;
use crate::evaluate::{constant, value};
use crate::last_value::LastValue;
use crate::memory::Cx;
use crate::state::Step;

/// An expression in its scope. This is also what an argument is.
#[derive(Clone)]
pub struct Term<'m> {
    pub expr: &'m Expr,
    pub env: Env<'m>,
}

#[derive(Clone, Default)]
pub struct Env<'m> {
    locals: im::OrdMap<LocalId, Argument<'m>>,
    instance: Option<Rc<Instance<'m>>>,
    /// The uses of instances in which this code takes the place of a definition or a constant.
    hosts: im::OrdSet<i64>,
}

#[derive(Clone)]
pub enum Argument<'m> {
    Value(Value),
    Term(Rc<Term<'m>>, LastValue),
}

/// One use of an `INSTANCE`.
pub struct Instance<'m> {
    pub(crate) serial: i64,
    id: InstanceId,
    substitutions: &'m [(Operator, Expr)],
    /// The scope of the substitutions.
    outer: Env<'m>,
}

/// What an expression comes to once the names at its head are expanded.
pub enum Head<'m> {
    Value(Value),
    Variable(Variable<'m>),
    /// `/\` and `\/` take any number of operands.
    Primitive(Primitive, Vec<Argument<'m>>, Env<'m>),
    Native(DefinitionId, Vec<Argument<'m>>),
    /// An operator that the .cfg gives point by point.
    Points(&'m [(Vec<Expr>, Expr)], Vec<Argument<'m>>),
    /// The body of a definition `f[x \in S] == e`.
    Function(Term<'m>),
    /// Anything but a name.
    Form(Term<'m>),
}

#[derive(Clone)]
pub enum Variable<'m> {
    Root { id: VariableId, hosts: im::OrdSet<i64> },
    Instantiated { id: VariableId, instance: Rc<Instance<'m>>, substitute: Argument<'m> },
}

impl<'m> Term<'m> {
    pub fn at_root(expr: &'m Expr) -> Argument<'m> {
        Env::default().pass(expr)
    }

    pub fn passed(&self) -> Argument<'m> {
        self.env.pass(self.expr)
    }
}

impl<'m> Env<'m> {
    pub fn pass(&self, expr: &'m Expr) -> Argument<'m> {
        Argument::Term(Rc::new(Term { expr, env: self.clone() }), LastValue::default())
    }

    pub(crate) fn pass_all(&self, exprs: &'m [Expr]) -> Vec<Argument<'m>> {
        exprs.iter().map(|expr| self.pass(expr)).collect()
    }

    pub(crate) fn bind(&mut self, local: LocalId, value: Value) {
        self.locals.insert(local, Argument::Value(value));
    }

    /// The instances that this scope is inside, innermost first.
    pub fn instances(&self) -> impl Iterator<Item = &Rc<Instance<'m>>> {
        std::iter::successors(self.instance.as_ref(), |instance| instance.outer.instance.as_ref())
    }

    pub fn local(&self, local: LocalId) -> Option<&Argument<'m>> {
        self.locals.get(&local)
    }

    /// This scope, for code that takes the place of a name in `host`.
    fn standing_in(&self, host: &Self) -> Self {
        let mut hosts = host.hosts.clone();
        hosts.extend(host.instances().map(|instance| instance.serial));
        Self { hosts, ..self.clone() }
    }

    /// The same instances, with no parameter or bound name in scope.
    fn without_locals(&self) -> Self {
        let instance = self.instance.as_ref().map(|instance| {
            Rc::new(Instance { outer: instance.outer.without_locals(), ..**instance })
        });
        Self { locals: im::OrdMap::new(), instance, hosts: self.hosts.clone() }
    }
}

impl<'m> Instance<'m> {
    pub fn variables(&self) -> impl Iterator<Item = (VariableId, Argument<'m>)> {
        self.substitutions.iter().filter_map(|(name, expr)| match *name {
            Operator::Variable(id) => Some((id, self.outer.pass(expr))),
            _ => None,
        })
    }
}

pub fn head<'m>(cx: &mut Cx<'m>, argument: &Argument<'m>) -> Result<Head<'m>> {
    call(cx, argument, Vec::new())
}

/// The head of an argument, applied to `operands` if it is an operator.
pub(crate) fn call<'m>(
    cx: &mut Cx<'m>,
    callee: &Argument<'m>,
    operands: Vec<Argument<'m>>,
) -> Result<Head<'m>> {
    match callee {
        Argument::Value(value) => Ok(Head::Value(*value)),
        Argument::Term(term, _) => match term.expr.kind {
            ExprKind::Operator(operator) => apply(cx, operator, operands, &term.env),
            _ => expand(cx, term.expr, &term.env),
        },
    }
}

pub(crate) fn expand<'m>(cx: &mut Cx<'m>, expr: &'m Expr, env: &Env<'m>) -> Result<Head<'m>> {
    cx.check_depth()?;
    if let Some(expanded) = &mut cx.evaluator.expanded {
        expanded.push(Term { expr, env: env.clone() });
    }
    let junction = |junction, parts| Head::Primitive(junction, env.pass_all(parts), env.clone());
    match &expr.kind {
        ExprKind::Apply(operator, operands) => apply(cx, *operator, env.pass_all(operands), env),
        ExprKind::Operator(operator) => apply(cx, *operator, Vec::new(), env),
        ExprKind::And(parts) => Ok(junction(Primitive::And, parts)),
        ExprKind::Or(parts) => Ok(junction(Primitive::Or, parts)),
        ExprKind::Instantiated(id, body) => {
            cx.evaluator.serial += 1;
            let (serial, spec) = (cx.evaluator.serial, &cx.evaluator.model.spec);
            let substitutions = &spec[*id].substitutions;
            let instance = Instance { serial, id: *id, substitutions, outer: env.clone() };
            expand(cx, body, &Env { instance: Some(Rc::new(instance)), ..env.clone() })
        }
        _ => Ok(Head::Form(Term { expr, env: env.clone() })),
    }
}

fn apply<'m>(
    cx: &mut Cx<'m>,
    operator: Operator,
    operands: Vec<Argument<'m>>,
    env: &Env<'m>,
) -> Result<Head<'m>> {
    let model = cx.evaluator.model;
    let is_declared = matches!(operator, Operator::Constant(_) | Operator::Variable(_));
    for instance in env.instances().filter(|_| is_declared) {
        if let Some((_, expr)) = instance.substitutions.iter().find(|it| it.0 == operator) {
            let Operator::Variable(id) = operator else {
                return call(cx, &instance.outer.standing_in(env).pass(expr), operands);
            };
            let (substitute, instance) = (instance.outer.pass(expr), instance.clone());
            return Ok(Head::Variable(Variable::Instantiated { id, instance, substitute }));
        }
    }
    match (model.replacements.get(&operator), operator) {
        (Some(&Replacement::Operator(other)), _) => {
            apply(cx, other, operands, &Env::default().standing_in(env))
        }
        (Some(Replacement::Value(expr)), _) => expand(cx, expr, &Env::default()),
        (Some(Replacement::Points(points)), _) => Ok(Head::Points(points, operands)),
        (None, Operator::Primitive(primitive)) => {
            Ok(Head::Primitive(primitive, operands, env.clone()))
        }
        (None, Operator::Variable(id)) => {
            Ok(Head::Variable(Variable::Root { id, hosts: env.hosts.clone() }))
        }
        (None, Operator::Definition(id)) => definition(cx, id, operands, env),
        (None, Operator::Local(id)) if env.locals.contains_key(&id) => {
            call(cx, &env.locals[&id], operands)
        }
        (None, Operator::Local(_) | Operator::Constant(_)) => {
            cx.evaluator.require_state()?;
            Err(Error::new(format!("{} has no value", model.spec.name(operator))))
        }
    }
}

fn definition<'m>(
    cx: &mut Cx<'m>,
    id: DefinitionId,
    operands: Vec<Argument<'m>>,
    caller: &Env<'m>,
) -> Result<Head<'m>> {
    let definition = &cx.evaluator.model.spec[id];
    let body = match &definition.body {
        Body::Expr(body) => body,
        // It differs from its expression only if that has effects, and then there is no audit.
        Body::Native if &*definition.name == "TLCCache" => return head(cx, &operands[0]),
        Body::Native => return Ok(Head::Native(id, operands)),
    };
    let mut env = caller.clone();
    if definition.scope == Scope::Module {
        env.locals.clear();
        if operands.is_empty()
            && definition.level == Level::Constant
            && cx.evaluator.expanded.is_none()
            && let Some(value) = named_constant(cx, id, body, &env)?
        {
            return Ok(Head::Value(value));
        }
    }
    env.locals.extend(definition.parameters.iter().copied().zip(operands));
    match body.kind {
        ExprKind::Bind { binder: Binder::Function, .. } => {
            Ok(Head::Function(Term { expr: body, env }))
        }
        _ => expand(cx, body, &env),
    }
}

/// As in TLC, a constant definition that has a value stands for that value, and is not walked.
fn named_constant<'m>(
    cx: &mut Cx<'m>,
    id: DefinitionId,
    body: &'m Expr,
    env: &Env<'m>,
) -> Result<Option<Value>> {
    let key = (id, env.instances().map(|instance| instance.id).collect());
    if let Some(&known) = cx.evaluator.constants.get(&key) {
        return Ok(known);
    }
    let (term, closures) =
        (Term { expr: body, env: env.without_locals() }, cx.evaluator.closures.len());
    let found = constant(cx, |cx| match body.kind {
        ExprKind::Bind { binder: Binder::Function, .. } => {
            lazy_function(cx, &term, &Step::default())
        }
        _ => value(cx, &term.env.pass(body), &Step::default()),
    })?;
    let found = match found {
        Some(found) if !found.is_lazy() || cx.evaluator.closures.len() == closures => {
            Some(cx.heap.intern(found))
        }
        // An instance may have put a variable where the lazy part has a constant.
        found => found.filter(|_| env.instance.is_none()),
    };
    cx.evaluator.constants.insert(key, found);
    Ok(found)
}
