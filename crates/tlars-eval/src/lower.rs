//! From the model's expressions to the graph: a partial evaluator that expands definitions,
//! applies substitutions and replacements, and unrolls quantifiers over small constant sets.

mod apply;
mod bind;
mod definitions;
mod draws;
mod instance;
mod outline;
mod passing;
mod primitive;
mod reach;
mod recursion;
mod shifted;
mod thunks;
mod unmap;
mod unrolling;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use tlars_model::{
    ExceptClause, Expr, ExprKind, InstanceId, LocalId, Model, Operator, Primitive, Symbol,
    VariableId,
};
use tlars_operators::{ErrorKind, SetOperator};
use tlars_syntax::Span;
use tlars_value::Value;

use self::definitions::Definitions;
use self::draws::Draws;
use self::passing::Passing;
use self::reach::Reach;
use self::recursion::Routines;
use self::unmap::Unmapper;
use self::unrolling::Unrolling;
use crate::compile::Compiler;
use crate::ir::{Mapping, Op, Term};
use crate::runtime::{Register, variables_in_order};

/// The nodes that one formula may come to before its quantifiers are no longer unrolled.
const UNROLLED_NODES: usize = 60_000;

/// What a parameter or bound name stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Binding {
    Term(Term),
    Operator(Rc<Callee>),
}

/// An operator, with all that its meaning depends on where it was named.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Callee {
    operator: Operator,
    captured: Vec<(LocalId, Binding)>,
    substitution: SubstitutionId,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct SubstitutionId(usize);

/// What the constants and variables of instantiated modules stand for.
#[derive(Clone, Default)]
struct Substitution {
    bindings: im::HashMap<Operator, Binding>,
    /// The `Op::Mapped` terms of all the instances entered.
    mapped: Vec<(Mapping, Term)>,
    /// The bound names that the bindings read.
    slots: Vec<Register>,
}

#[derive(Clone)]
struct Env {
    locals: im::OrdMap<LocalId, Binding>,
    substitution: SubstitutionId,
    /// A register that nothing in scope reads, nor any above it.
    free_slot: Register,
}

pub(crate) struct Lowerer<'a> {
    pub(crate) compiler: &'a mut Compiler,
    pub(crate) model: &'a Model,
    definitions: Definitions,
    draws: Draws,
    reach: Reach,
    variables: FxHashMap<(Option<InstanceId>, VariableId), Register>,
    substitutions: Vec<Substitution>,
    instantiated: FxHashMap<(InstanceId, SubstitutionId, Vec<Binding>), SubstitutionId>,
    expanded: IndexMap<(Callee, Vec<Binding>), Term, FxBuildHasher>,
    routines: Routines,
    passing: Passing,
    unmapper: Unmapper,
    unrolling: Unrolling,
    /// The definitions being expanded.
    depth: usize,
    /// How many copies unrolling makes of the expression at hand.
    copies: usize,
    /// The size of the graph at which unrolling stops.
    unroll_until: usize,
}

impl<'a> Lowerer<'a> {
    pub(crate) fn new(compiler: &'a mut Compiler, model: &'a Model) -> Self {
        // An expression that was typed later may have brought new ones.
        model.spec.symbols.iter().for_each(|text| _ = compiler.machine.string(text));
        let known = compiler.graph.layout.variables as usize;
        Self {
            variables: variables_in_order(model).take(known).zip((0..).map(Register)).collect(),
            definitions: Definitions::new(model),
            draws: Draws::default(),
            reach: Reach::new(model),
            compiler,
            model,
            substitutions: vec![Substitution::default()],
            instantiated: FxHashMap::default(),
            expanded: IndexMap::default(),
            routines: Routines::default(),
            passing: Passing::default(),
            unmapper: Unmapper::default(),
            unrolling: Unrolling::default(),
            depth: 0,
            copies: 1,
            unroll_until: 0,
        }
    }

    /// Lowers an expression of the root module. What cannot be evaluated becomes a node that
    /// fails, since it may never be reached.
    pub(crate) fn formula(&mut self, expr: &Expr) -> Term {
        self.unroll_until = self.compiler.graph.len() + UNROLLED_NODES;
        self.whole(expr)
    }

    /// Lowers an expression that is evaluated just once, so that unrolling would gain nothing.
    pub(crate) fn assumption(&mut self, expr: &Expr) -> Term {
        self.unroll_until = 0;
        self.whole(expr)
    }

    fn whole(&mut self, expr: &Expr) -> Term {
        self.reach.add(self.model, expr);
        self.compiler.graph.hidden = self.reach.hidden;
        self.at_root(expr)
    }

    fn at_root(&mut self, expr: &Expr) -> Term {
        let env = self.env(SubstitutionId::default(), []);
        self.lower(expr, &env)
    }

    fn lower(&mut self, expr: &Expr, env: &Env) -> Term {
        let term = tlars_syntax::with_stack(|| self.lower_kind(&expr.kind, env, expr.span));
        self.folded_from(term, &[], expr.span)
    }

    fn lower_all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, env: &Env) -> Vec<Term> {
        exprs.into_iter().map(|expr| self.lower(expr, env)).collect()
    }

    fn lower_kind(&mut self, kind: &ExprKind, env: &Env, span: Span) -> Term {
        let listed = |this: &mut Self, op, parts: &[Expr]| {
            let parts = this.lower_all(parts, env);
            this.build(op, &parts, span)
        };
        match kind {
            ExprKind::Bool(truth) => self.literal(Value::bool(*truth)),
            ExprKind::Int(number) => {
                let value = self.compiler.machine.heap.int(*number);
                self.literal(value)
            }
            ExprKind::UnsupportedNumber => {
                self.fail("only integers that fit in 64 bits can be evaluated", span)
            }
            ExprKind::String(symbol) => self.literal(self.string(*symbol)),
            ExprKind::ModelValue(symbol) => self
                .literal(self.compiler.machine.heap.store().model_value(&self.model.spec[*symbol])),
            ExprKind::Apply(Operator::Primitive(Primitive::BigUnion), sets) => {
                self.big_union(&sets[0], env, span)
            }
            ExprKind::Apply(Operator::Primitive(Primitive::Implies), parts) => {
                self.junction(Op::Implies, parts, env, span)
            }
            ExprKind::Apply(operator, arguments) => {
                self.application(*operator, arguments, env, span)
            }
            ExprKind::Operator(operator) => self.application(*operator, &[], env, span),
            ExprKind::Instantiated(instance, body) => {
                let env = self.instantiate(*instance, body, env);
                self.lower(body, &env)
            }
            ExprKind::And(parts) => self.junction(Op::And, parts, env, span),
            ExprKind::Or(parts) => self.junction(Op::Or, parts, env, span),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.cases([(condition, then)], Some(otherwise), env, span)
            }
            ExprKind::Case { arms, other } => {
                self.cases(arms.iter().map(|it| (&it.0, &it.1)), other.as_deref(), env, span)
            }
            ExprKind::Bind { binder, bounds, body } => {
                self.binder(*binder, bounds, body, env, span)
            }
            ExprKind::Set(parts) => listed(self, Op::Set, parts),
            ExprKind::Tuple(parts) => listed(self, Op::Tuple, parts),
            ExprKind::Product(parts) => {
                let factors = listed(self, Op::Tuple, parts);
                self.build(SetOperator::Product.into(), &[factors], span)
            }
            ExprKind::Record(fields) => self.record(fields, env, span),
            ExprKind::RecordSet(fields) => {
                let factors = self.record(fields, env, span);
                self.build(SetOperator::Product.into(), &[factors], span)
            }
            ExprKind::Index { function, index } => {
                let parts = self.lower_all([&**function, &**index], env);
                self.build(Op::Index, &parts, span)
            }
            ExprKind::Except { function, clauses } => {
                let function = self.lower(function, env);
                let clauses: Vec<_> = clauses.iter().collect();
                self.except(function, &clauses, 0, env, span)
            }
        }
    }

    /// `/\`, `\/` or `=>`. What follows a constant that decides it is kept, since a walk takes
    /// every disjunct, unless it would unroll a recursion that the constant is there to end.
    fn junction(&mut self, op: Op, parts: &[Expr], env: &Env, span: Span) -> Term {
        let decisive = Value::bool(op == Op::Or);
        let (mut terms, mut is_decided) = (Vec::new(), false);
        for part in parts {
            let term = match is_decided && self.goes_on_unrolling(part) {
                true => self.literal(decisive),
                false => self.lower(part, env),
            };
            is_decided |= self.compiler.graph.constant(term) == Some(decisive);
            terms.push(term);
        }
        self.build(op, &terms, span)
    }

    /// Leaves out the arms that constants rule out, which may not even be well defined.
    fn cases<'e>(
        &mut self,
        arms: impl IntoIterator<Item = (&'e Expr, &'e Expr)>,
        mut other: Option<&'e Expr>,
        env: &Env,
        span: Span,
    ) -> Term {
        let mut open = Vec::new();
        for (guard, arm) in arms {
            let guard_span = guard.span;
            let guard = self.lower(guard, env);
            match self.compiler.graph.truth(guard) {
                Some(true) => {
                    other = Some(arm);
                    break;
                }
                Some(false) => {}
                None => open.push((guard, self.lower(arm, env), guard_span)),
            }
        }
        let last = match other {
            Some(other) => self.lower(other, env),
            None => self.build(Op::NoArm, &[], span),
        };
        open.into_iter()
            .rev()
            .fold(last, |rest, (guard, arm, span)| self.build(Op::If, &[guard, arm, rest], span))
    }

    fn record(&mut self, fields: &[(Symbol, Expr)], env: &Env, span: Span) -> Term {
        let names: Vec<_> = fields.iter().map(|(name, _)| self.string(*name)).collect();
        let heap = &mut self.compiler.machine.heap;
        let domain = heap.set(&names).expect("strings are comparable");
        let domain = heap.intern(domain);
        let in_order = domain.as_set().expect("a set").elements().iter().map(|name| {
            &fields[names.iter().position(|own| own == name).expect("the name of a field")].1
        });
        let values = self.lower_all(in_order, env);
        self.build(Op::Record(domain), &values, span)
    }

    /// `[f EXCEPT ![a][b] = d, ![a][c] = e]` is `[f EXCEPT ![a] = [@ EXCEPT ![b] = d, ![c] = e]]`.
    /// The clauses' paths are taken from `depth` on.
    fn except(
        &mut self,
        mut function: Term,
        clauses: &[&ExceptClause],
        depth: usize,
        env: &Env,
        span: Span,
    ) -> Term {
        let keyed = clauses.iter().map(|&it| (self.lower(&it.path[depth], env), it));
        let keyed: Vec<_> = keyed.collect();
        let graph = &self.compiler.graph;
        let go_together = |(a, first): &(Term, &ExceptClause),
                           (b, second): &(Term, &ExceptClause)| {
            graph.is_silent(*a)
                && graph.is_alike(*a, *b)
                && first.path.len().min(second.path.len()) > depth + 1
        };
        for run in keyed.chunk_by(go_together).collect::<Vec<_>>() {
            let (key, clause) = run[0];
            let mut env = env.clone();
            let register = self.new_slot(&mut env);
            let old = self.compiler.graph.read(register);
            let new = if clause.path.len() == depth + 1 {
                env.locals.insert(clause.old_value, Binding::Term(old));
                self.lower(&clause.value, &env)
            } else {
                let clauses: Vec<_> = run.iter().map(|it| it.1).collect();
                self.except(old, &clauses, depth + 1, &env, span)
            };
            function = self.build(Op::Except(register), &[function, key, new], span);
        }
        function
    }

    /// The scope of a definition's body.
    fn env(
        &self,
        substitution: SubstitutionId,
        locals: impl IntoIterator<Item = (LocalId, Binding)>,
    ) -> Env {
        let locals: im::OrdMap<_, _> = locals.into_iter().collect();
        let free_slot = self.slots(substitution, locals.values()).into_iter().max();
        let first = self.compiler.graph.layout.first_slot();
        let free_slot = free_slot.map_or(first, |last| Register(last.0 + 1));
        Env { locals, substitution, free_slot }
    }

    /// The bound names that a scope reads.
    fn slots<'b>(
        &self,
        substitution: SubstitutionId,
        bindings: impl IntoIterator<Item = &'b Binding>,
    ) -> Vec<Register> {
        let graph = &self.compiler.graph;
        let mut slots = self.substitutions[substitution.0].slots.clone();
        for binding in bindings {
            match binding {
                Binding::Term(term) => slots.extend(graph.slots(*term)),
                Binding::Operator(callee) => {
                    let captured: Vec<_> = callee.captured.iter().map(|it| &it.1).collect();
                    slots.extend(self.slots(callee.substitution, captured));
                }
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    fn new_slot(&mut self, env: &mut Env) -> Register {
        let register = env.free_slot;
        env.free_slot.0 += 1;
        self.compiler.reserve(register);
        register
    }

    fn build(&mut self, op: Op, children: &[Term], span: Span) -> Term {
        let term = self.compiler.build(op, children, Some(span));
        self.folded_from(term, children, span)
    }

    fn literal(&mut self, value: Value) -> Term {
        self.compiler.graph.literal(value)
    }

    fn string(&self, symbol: Symbol) -> Value {
        self.compiler.machine.string(&self.model.spec[symbol])
    }

    fn fail(&mut self, message: &str, span: Span) -> Term {
        self.build(Op::Fail(ErrorKind::Undefined, message.into()), &[], span)
    }

    fn refuse(&mut self, message: &str, span: Span) -> Term {
        self.build(Op::Fail(ErrorKind::Refused, message.into()), &[], span)
    }
}
