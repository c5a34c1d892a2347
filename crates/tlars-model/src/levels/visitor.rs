//! One pass over an expression, which yields its summary and its level errors.

use std::fmt::Display;

use smallvec::SmallVec;
use tlars_syntax::{Diagnostic, Span, with_stack};

use super::{
    Levels,
    replaced::StandIn,
    summary::{Argument, Call, Summary, Usage},
};
use crate::{
    Binder, Bound, Expr, ExprKind, InstanceId, Level, ModuleId, Operator, Primitive, Spec,
};

pub(super) struct LevelPass<'a> {
    levels: &'a Levels,
    spec: &'a Spec,
    errors: &'a mut Vec<Diagnostic>,
    summary: Summary,
    allows_bare_actions: bool,
}

/// Where the expression being visited stands within the whole.
#[derive(Clone, Copy)]
struct Surroundings {
    usage: Usage,
    /// The innermost unknown operator that it is passed to, and at which position.
    passed_to: Option<(Operator, usize)>,
}

/// Names, each with what is put in its place.
type Actuals<'e> = [(Operator, &'e Expr)];

impl Surroundings {
    const WHOLE: Self = Self { usage: Usage::PLAIN, passed_to: None };

    fn inner(self, inner: Usage) -> Self {
        Self { usage: self.usage.around(inner), passed_to: self.passed_to.filter(|_| inner.flows) }
    }
}

impl<'a> LevelPass<'a> {
    pub(super) fn new(levels: &'a Levels, spec: &'a Spec, errors: &'a mut Vec<Diagnostic>) -> Self {
        Self { levels, spec, errors, summary: Summary::default(), allows_bare_actions: false }
    }

    /// Lets any action stand in a temporal formula. Only the text of a module may not have that.
    pub(super) fn allowing_bare_actions(self) -> Self {
        Self { allows_bare_actions: true, ..self }
    }

    pub(super) fn summarise(mut self, expr: &Expr) -> Summary {
        self.visit(expr, Surroundings::WHOLE);
        self.summary
    }

    pub(super) fn check_assumption(mut self, expr: &Expr) -> Summary {
        // An instance's assumptions are not checked, so they put no limit on its substitutions.
        let level = self.visit(expr, Surroundings::WHOLE);
        self.errors.extend(too_high(expr.span, level, Level::Constant, "ASSUME"));
        Summary { least: Level::Constant, ..self.summary }
    }

    pub(super) fn check_instance(mut self, instance: InstanceId, module: ModuleId) -> Summary {
        let (spec, empty) = (self.spec, Summary::default());
        let summary = self.levels.modules.get(&module).unwrap_or(&empty);
        let actuals = substitutions(spec, instance);
        // Only a module that is constant throughout may have state put in place of its constants.
        let is_constant = self.levels.at_root(spec, summary) == Level::Constant
            && !actuals.iter().any(|(name, _)| matches!(name, Operator::Variable(_)));
        let mut uses = self.uses_given(summary, &actuals);
        for (&(name, actual), usage) in actuals.iter().zip(&mut uses) {
            let limit = match name {
                Operator::Variable(_) => Level::State,
                _ if is_constant => Level::Temporal,
                _ => Level::Constant,
            };
            let usage = usage.unwrap_or(Usage::UNUSED);
            let level = self.visit(actual, Surroundings::WHOLE.inner(usage));
            let role = format!("`{}` of the module `{}`", spec.name(name), spec[module].name);
            self.errors.extend(too_high(actual.span, level, usage.limit.min(limit), &role));
            if let ExprKind::Operator(operator) = actual.kind
                && (0..spec.arity(operator))
                    .any(|at| self.levels.parameter_use(spec, operator, at).shifted)
            {
                let message = format!("`{}` cannot be put in place of {role}", spec.name(operator));
                self.errors.push(Diagnostic::error(message).at(actual.span).help(
                    "it primes an argument, or applies ENABLED or a temporal operator to one",
                ));
            }
        }
        Summary { least: Level::Constant, ..self.summary }
    }

    fn visit(&mut self, expr: &Expr, surroundings: Surroundings) -> Level {
        with_stack(|| match &expr.kind {
            ExprKind::Apply(operator, arguments) => self.apply(*operator, arguments, surroundings),
            ExprKind::Operator(operator) => self.apply(*operator, &[], surroundings),
            ExprKind::Instantiated(instance, body) => {
                let visitor =
                    LevelPass { summary: Summary::default(), errors: self.errors, ..*self };
                let summary = visitor.summarise(body);
                let mut actuals = substitutions(self.spec, *instance);
                actuals.retain(|&(name, _)| summary.uses.contains_key(&name));
                self.substitute(&summary, &actuals, |_| false, "INSTANCE", surroundings)
            }
            ExprKind::And(items) => self.primitive(Primitive::And, items, surroundings),
            ExprKind::Or(items) => self.primitive(Primitive::Or, items, surroundings),
            ExprKind::Bind { binder, bounds, body } => {
                self.bind(*binder, bounds, body, surroundings)
            }
            kind => {
                let may_be_temporal =
                    matches!(kind, ExprKind::If(_) | ExprKind::Case { .. } | ExprKind::Record(_));
                let usage = if may_be_temporal { Usage::PLAIN } else { Usage::VALUE };
                let mut level = Level::Constant;
                expr.for_each_child(|child| {
                    level = level.max(self.operand(child, surroundings, usage, "this place"));
                });
                level
            }
        })
    }

    /// Visits an operand of `role`, and returns its level.
    fn operand(
        &mut self,
        expr: &Expr,
        surroundings: Surroundings,
        usage: Usage,
        role: impl Display,
    ) -> Level {
        let level = self.visit(expr, surroundings.inner(usage));
        let error = too_high(expr.span, level, usage.limit, role);
        self.errors.extend(error.map(|error| match (level, usage.limit) {
            (Level::Action, Level::State) => error.help("an expression cannot be primed twice"),
            _ => error,
        }));
        level
    }

    fn apply(
        &mut self,
        operator: Operator,
        arguments: &[Expr],
        surroundings: Surroundings,
    ) -> Level {
        let (spec, levels) = (self.spec, self.levels);
        let (operator, is_replacement) = match levels.stand_in_anywhere(operator) {
            Some(StandIn::Operator(other)) => (other, true),
            Some(StandIn::Values) => {
                let levels = arguments.iter().map(|it| self.visit(it, surroundings));
                return levels.max().unwrap_or_default();
            }
            None => (operator, false),
        };
        let (mut level, is_replaceable) = match operator {
            Operator::Primitive(primitive) => {
                return self.primitive(primitive, arguments, surroundings);
            }
            Operator::Definition(id) => {
                let parameters = spec[id].parameters.iter().map(|&local| Operator::Local(local));
                let actuals: SmallVec<[_; 4]> = parameters.clone().zip(arguments).collect();
                let is_own = |name| parameters.clone().any(|parameter| parameter == name);
                let role = if arguments.is_empty() {
                    ""
                } else {
                    &format!("this argument of `{}`", spec[id].name)
                };
                let summary = &levels.definitions[id.0 as usize];
                if !is_replacement {
                    return self.substitute(summary, &actuals, is_own, role, surroundings);
                }
                // It is of the root module, so no instance substitutes for the names in it.
                let level = self.raise(spec[id].level, surroundings);
                return level.max(self.substitute(summary, &actuals, |_| true, role, surroundings));
            }
            Operator::Constant(id) => (Level::Constant, Some(spec[id].module) != levels.root),
            Operator::Variable(id) => (Level::State, Some(spec[id].module) != levels.root),
            Operator::Local(id) => {
                levels.fixed.get(&id).map_or((Level::Constant, true), |&level| (level, false))
            }
        };
        if is_replaceable && !is_replacement {
            self.record(operator, surroundings);
        } else {
            self.raise(level, surroundings);
        }
        for (position, argument) in arguments.iter().enumerate() {
            let inner = Surroundings { passed_to: Some((operator, position)), ..surroundings };
            let found = self.visit(argument, inner);
            let argument = Argument::OfLevel(found);
            self.summary.calls.insert(Call { operator, position, argument });
            level = level.max(found);
        }
        level
    }

    /// Notes a level that no substitution can lower, and returns it.
    fn raise(&mut self, level: Level, surroundings: Surroundings) -> Level {
        if surroundings.usage.flows {
            self.summary.least = self.summary.least.max(level);
        }
        level
    }

    fn record(&mut self, name: Operator, surroundings: Surroundings) {
        self.summary.record(name, surroundings.usage);
        if let Some((operator, position)) = surroundings.passed_to {
            let argument = Argument::Mentioning(name);
            self.summary.calls.insert(Call { operator, position, argument });
        }
    }

    /// The level of what `summary` describes once `actuals` are put in. The names that are not
    /// replaced, and not private to it, count as used here.
    fn substitute(
        &mut self,
        summary: &Summary,
        actuals: &Actuals,
        is_private: impl Fn(Operator) -> bool,
        role: &str,
        surroundings: Surroundings,
    ) -> Level {
        let is_free = |name| !is_private(name) && !actuals.iter().any(|actual| actual.0 == name);
        let mut level = self.raise(summary.least, surroundings);
        for (&name, &usage) in summary.uses.iter().filter(|&(&name, _)| is_free(name)) {
            self.record(name, surroundings.inner(usage));
            if usage.flows && matches!(name, Operator::Variable(_)) {
                level = level.max(Level::State);
            }
        }
        let is_open = |call: &&Call| match call.argument {
            Argument::Mentioning(name) => is_free(call.operator) && is_free(name),
            Argument::OfLevel(_) => is_free(call.operator),
        };
        self.summary.calls.extend(summary.calls.iter().filter(is_open));

        for (&(_, actual), usage) in actuals.iter().zip(self.uses_given(summary, actuals)) {
            let usage = usage.unwrap_or(Usage::UNUSED);
            let found = self.operand(actual, surroundings, usage, role);
            if usage.flows {
                level = level.max(found);
            }
        }
        level
    }

    /// How each actual is used, now that it is known which operators it will be passed to.
    fn uses_given(&mut self, summary: &Summary, actuals: &Actuals) -> SmallVec<[Option<Usage>; 4]> {
        let mut uses: SmallVec<[_; 4]> = actuals.iter().map(|it| summary.use_of(it.0)).collect();
        let index_of = |name| actuals.iter().position(|actual| actual.0 == name);
        for call in &summary.calls {
            let Some(callee) = index_of(call.operator).map(|index| actuals[index].1) else {
                continue;
            };
            let ExprKind::Operator(operator) = callee.kind else { continue };
            let limit = self.levels.parameter_use(self.spec, operator, call.position).limit;
            match call.argument {
                Argument::OfLevel(level) if level > limit => {
                    let name = self.spec.name(operator);
                    let message = format!("`{name}` needs {}", limit.describe_at_most());
                    let label = format!("this is applied to {}", level.describe());
                    self.errors.push(Diagnostic::error(message).label(callee.span, label));
                }
                Argument::OfLevel(_) => {}
                Argument::Mentioning(name) => {
                    if let Some(index) = index_of(name) {
                        uses[index] = uses[index].map(|usage| usage.at_most(limit));
                    }
                }
            }
        }
        uses
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Expr],
        surroundings: Surroundings,
    ) -> Level {
        let mut level = self.raise(primitive.level(), surroundings);
        let mut action = None;
        for (position, operand) in operands.iter().enumerate() {
            let usage = Usage::of_operand(primitive, position);
            let found =
                self.operand(operand, surroundings, usage, format_args!("`{}`", primitive.name()));
            if usage.flows {
                level = level.max(found);
            }
            action = action.or((found == Level::Action).then_some(operand));
        }
        if level == Level::Temporal && !self.allows_bare_actions {
            self.errors.extend(action.and_then(|action| misplaced_action(primitive, action)));
        }
        level
    }

    fn bind(
        &mut self,
        binder: Binder,
        bounds: &[Bound],
        body: &Expr,
        surroundings: Surroundings,
    ) -> Level {
        let (least, usage) = match binder {
            Binder::ForAll | Binder::Exists | Binder::Function => (Level::Constant, Usage::PLAIN),
            Binder::TemporalForAll | Binder::TemporalExists => (Level::Temporal, Usage::PLAIN),
            _ => (Level::Constant, Usage::VALUE),
        };
        let least = self.raise(least, surroundings);
        let of_body = least.max(self.operand(body, surroundings, usage, "this place"));
        let sets = bounds.iter().filter_map(|bound| bound.set.as_ref());
        sets.fold(of_body, |level, set| {
            let found = self.operand(set, surroundings, Usage::VALUE, "a bound");
            if found == Level::Action && of_body == Level::Temporal {
                let role = "the bound of a temporal formula";
                self.errors.extend(too_high(set.span, found, Level::State, role));
            }
            level.max(found)
        })
    }
}

fn substitutions(spec: &Spec, instance: InstanceId) -> Vec<(Operator, &Expr)> {
    spec[instance].substitutions.iter().map(|(name, value)| (*name, value)).collect()
}

pub(super) fn too_high(
    span: Span,
    level: Level,
    limit: Level,
    role: impl Display,
) -> Option<Diagnostic> {
    (level > limit).then(|| {
        Diagnostic::error(format!("{role} needs {}", limit.describe_at_most()))
            .label(span, format!("this is {}", level.describe()))
    })
}

/// The error, if any, for an action among the operands of a temporal formula.
fn misplaced_action(primitive: Primitive, action: &Expr) -> Option<Diagnostic> {
    use Primitive as P;
    let form = match action.kind {
        ExprKind::Apply(Operator::Primitive(form), _) => Some(form),
        _ => None,
    };
    let help = match (primitive, form) {
        (P::Always, Some(P::ActionOrStutter)) | (P::Eventually, Some(P::ActionAndChange)) => {
            return None;
        }
        (P::Always, _) => "write `[][A]_vars`, which also allows steps that change nothing",
        (P::Eventually, _) => "write `<><<A>>_vars`, which asks for a step that changes something",
        (P::And | P::Or | P::Implies | P::Equivalent | P::LeadsTo | P::WhilePlus, _) => {
            "an action enters a temporal formula as `[][A]_vars` or `<><<A>>_vars`"
        }
        _ => return None,
    };
    let message = format!("`{}` cannot make a temporal formula of a bare action", primitive.name());
    let label = format!("this is {}", Level::Action.describe());
    Some(Diagnostic::error(message).label(action.span, label).help(help))
}
