//! Names for parts of a definition, such as `Op(a)!label(x)!2`.
//!
//! The part becomes a definition whose parameters are the names bound on the way to it. It is
//! resolved afresh from the syntax tree, which alone still has the labels and the `LET`s.

use std::mem::replace;

use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, ExprKind as Syntax, Hypothesis, Junction, Name, Selector, SelectorKind, Unit},
    with_stack,
};

use super::{Context, Resolver, definition::DefinitionText};
use crate::{DefinitionId, Expr, LocalId, Primitive, Scope, levels::Check};

#[derive(Clone)]
pub(super) struct Subexpression {
    pub(super) definition: DefinitionId,
    /// How many arguments each selector takes.
    pub(super) arities: Vec<usize>,
}

/// A place that selectors can reach.
#[derive(Clone, Copy)]
enum Selected<'a> {
    Expr(&'a ast::Expr),
    /// The start of an infix run, which nests to the left.
    Run(Junction, &'a [ast::Expr]),
    /// An arm of a `CASE`. `OTHER` has no guard.
    Arm(Option<&'a ast::Expr>, &'a ast::Expr),
}

impl Resolver {
    /// Reports the path if it selects nothing. `span` is that of the whole name.
    pub(super) fn subexpression(
        &mut self,
        id: DefinitionId,
        selectors: &[Selector],
        span: Span,
    ) -> Option<Subexpression> {
        if let Some(known) = self.texts.selected.get(&span) {
            return Some(known.clone());
        }
        let unit = match self.texts.sources.get(&id).cloned() {
            Some(DefinitionText::Within(unit)) => unit,
            Some(DefinitionText::Faulty) => return None,
            None => {
                let message = format!("the parts of `{}` cannot be named here", self.spec[id].name);
                self.errors.push(Diagnostic::error(message).at(span));
                return None;
            }
        };
        // A `LET` definition is named only within its scope, so what it sees is visible here too.
        let is_top_level = self.spec[id].scope == Scope::Module;
        let context = Context { unit: Some(unit.clone()), ..Context::of(self.spec[id].module) };
        let outer = is_top_level.then(|| replace(&mut self.context, context));
        let was_replaying = replace(&mut self.context.is_replay, true);
        let result = self.scoped(|this| this.select(id, &unit, selectors, span));
        self.context.is_replay = was_replaying;
        if let Some(outer) = outer {
            self.context = outer;
        }
        let result = result.map_err(|error| self.errors.push(error)).ok()?;
        if is_top_level {
            self.texts.selected.insert(span, result.clone());
        }
        Some(result)
    }

    fn select(
        &mut self,
        id: DefinitionId,
        unit: &Unit,
        selectors: &[Selector],
        span: Span,
    ) -> Result<Subexpression, Diagnostic> {
        let found =
            unit.with_nested().filter_map(opening).find(|it| it.0.span == self.spec[id].span);
        let (_, own, mut part) = found.ok_or_else(|| no_such_part(span))?;
        let mut parameters = self.bind_parameters(own);
        let mut arities = Vec::new();
        let mut name = self.spec[id].name.to_string();
        for selector in selectors {
            let count = parameters.len();
            part = self
                .step(part, &selector.kind, &mut parameters)
                .ok_or_else(|| no_such_part(selector.span))?;
            arities.push(parameters.len() - count);
            name = format!("{name}!{}", selector.kind);
        }
        let body = self.resolve_part(part).ok_or_else(|| {
            Diagnostic::error("this part of a definition is not an expression").at(span)
        })?;
        let definition = self.add_definition(&name, body.span, parameters, body);
        self.spec[definition].scope = self.spec[id].scope;
        self.levels.defer(Check::Derived(definition));
        Ok(Subexpression { definition, arities })
    }

    /// Follows one selector, adding the names that it binds to `parameters`.
    fn step<'a>(
        &mut self,
        part: Selected<'a>,
        selector: &SelectorKind,
        parameters: &mut Vec<LocalId>,
    ) -> Option<Selected<'a>> {
        let position = match selector {
            SelectorKind::Colon => return Some(part),
            SelectorKind::Name { name, .. } => {
                // The labels within an `ASSUME ... PROVE` can be named without its own.
                let body = Some(part.unlabelled()).filter(|it| it.is_assume_prove());
                return match route_to_label(part, name).or_else(|| route_to_label(body?, name)) {
                    Some(route) => self.enter_label(&route, parameters),
                    None => self.enter_let_definition(part.unlabelled(), name, parameters),
                };
            }
            SelectorKind::Bind(_) | SelectorKind::At => {
                let (names, body) = part.unlabelled().binder()?;
                parameters.extend(names.into_iter().map(|name| self.bind_parameter(name, 0)));
                return Some(Selected::Expr(body));
            }
            SelectorKind::Operand(number) => number.checked_sub(1)?,
            SelectorKind::Left => 0,
            SelectorKind::Right => 1,
        };
        let part = part.unlabelled();
        let operands = part.operands();
        if matches!(selector, SelectorKind::Right) && operands.len() != 2 {
            return None;
        }
        self.let_units(part.let_units());
        operands.get(position).copied().flatten()
    }

    /// `route` ends with the label.
    fn enter_label<'a>(
        &mut self,
        route: &[Selected<'a>],
        parameters: &mut Vec<LocalId>,
    ) -> Option<Selected<'a>> {
        let mut bound = Vec::new();
        for (outer, inner) in route.iter().zip(&route[1..]) {
            self.let_units(outer.let_units());
            if let (Some((names, body)), Selected::Expr(inner)) = (outer.binder(), inner)
                && std::ptr::eq(body, *inner)
            {
                bound.extend(names.iter().map(|it| (it.as_str(), self.bind_parameter(it, 0))));
            }
        }
        let Syntax::Label { parameters: listed, body, .. } = route.last()?.syntax()? else {
            return None;
        };
        for name in listed {
            parameters.push(bound.iter().find(|(text, _)| *text == name.as_str())?.1);
        }
        Some(Selected::Expr(body))
    }

    fn enter_let_definition<'a>(
        &mut self,
        part: Selected<'a>,
        name: &Name,
        parameters: &mut Vec<LocalId>,
    ) -> Option<Selected<'a>> {
        let units = part.let_units();
        let (_, own, body) = units.iter().filter_map(opening).find(|it| it.0.text == name.text)?;
        self.let_units(units);
        parameters.extend(self.bind_parameters(own));
        Some(body)
    }

    fn resolve_part(&mut self, part: Selected) -> Option<Expr> {
        match part {
            _ if matches!(
                part.unlabelled().syntax(),
                Some(Syntax::Lambda { .. } | Syntax::AssumeProve { .. })
            ) =>
            {
                None
            }
            Selected::Expr(expr) => Some(self.expression(expr)),
            Selected::Run(kind, items) => {
                let span = items.first()?.span.to(items.last()?.span);
                Some(Expr { kind: self.junction(kind, items), span })
            }
            Selected::Arm(..) => None,
        }
    }
}

impl<'a> Selected<'a> {
    fn syntax(self) -> Option<&'a Syntax> {
        if let Self::Expr(expr) = self { Some(&expr.kind) } else { None }
    }

    fn is_assume_prove(self) -> bool {
        matches!(self.syntax(), Some(Syntax::AssumeProve { .. }))
    }

    fn unlabelled(self) -> Self {
        if let Self::Expr(expr) = self { Self::Expr(expr.unlabelled()) } else { self }
    }

    fn let_units(self) -> &'a [Unit] {
        if let Self::Expr(expr) = self { expr.units() } else { &[] }
    }

    /// The names that it binds, and the body in which it binds them.
    fn binder(self) -> Option<(Vec<&'a Name>, &'a ast::Expr)> {
        let Self::Expr(whole) = self else { return None };
        let (Syntax::Lambda { body, .. } | Syntax::Bind { body, .. }) = &whole.kind else {
            return None;
        };
        Some((whole.introduced(), body))
    }

    /// What `!1`, `!2` and so on select. Some operands have a number but cannot be named.
    fn operands(self) -> Vec<Option<Self>> {
        let expr = |expr| Some(Self::Expr(expr));
        match self {
            Self::Expr(whole) => operands_of(whole),
            Self::Run(_, [left, right]) => vec![expr(left), expr(right)],
            Self::Run(kind, [left @ .., right]) => vec![Some(Self::Run(kind, left)), expr(right)],
            Self::Run(_, []) => Vec::new(),
            Self::Arm(guard, value) => vec![guard.map(Self::Expr), expr(value)],
        }
    }

    /// The parts directly within, in which a label may stand.
    fn children(self) -> Vec<Self> {
        match self {
            Self::Expr(expr) if !self.is_assume_prove() => {
                expr.children().into_iter().map(Self::Expr).collect()
            }
            _ => self.operands().into_iter().flatten().collect(),
        }
    }
}

fn operands_of(whole: &ast::Expr) -> Vec<Option<Selected<'_>>> {
    let expr = |expr| Some(Selected::Expr(expr));
    match &whole.kind {
        Syntax::Bind { bounds, .. } => ast::domains(bounds).map(expr).collect(),
        Syntax::Junction { kind, bulleted: false, items } => Selected::Run(*kind, items).operands(),
        Syntax::Case { arms, other } => {
            let arms = arms.iter().map(|(guard, value)| Selected::Arm(Some(guard), value));
            arms.chain(other.as_deref().map(|value| Selected::Arm(None, value))).map(Some).collect()
        }
        Syntax::Except { base, .. } => vec![expr(base)],
        Syntax::Apply { name, arguments }
            if matches!(
                name.primitive(),
                Some(Primitive::WeakFairness | Primitive::StrongFairness)
            ) =>
        {
            arguments.iter().rev().map(expr).collect()
        }
        Syntax::AssumeProve { hypotheses, goal } => {
            // What follows a `NEW` may mention it, and so means nothing outside.
            let new = hypotheses.iter().position(|it| matches!(it, Hypothesis::New(..)));
            let parts = hypotheses.iter().map(Hypothesis::expression).chain([Some(&**goal)]);
            parts.take(new.map_or(usize::MAX, |at| at + 1)).map(|it| expr(it?)).collect()
        }
        Syntax::Lambda { .. } => Vec::new(),
        _ => Selected::Expr(whole).children().into_iter().map(Some).collect(),
    }
}

/// The parts from `part` down to the label, which no other label may enclose.
fn route_to_label<'a>(part: Selected<'a>, name: &Name) -> Option<Vec<Selected<'a>>> {
    fn search<'a>(part: Selected<'a>, name: &Name, route: &mut Vec<Selected<'a>>) -> bool {
        route.push(part);
        let is_found = match part.syntax() {
            Some(Syntax::Label { name: label, .. }) => label.text == name.text,
            _ => part.children().into_iter().any(|it| with_stack(|| search(it, name, route))),
        };
        if !is_found {
            route.pop();
        }
        is_found
    }
    let mut route = Vec::new();
    search(part, name, &mut route).then_some(route)
}

/// The name, parameters and right side of a unit that has them.
fn opening(unit: &Unit) -> Option<(&Name, &[ast::Declaration], Selected<'_>)> {
    let body = Selected::Expr(unit.body()?);
    match unit {
        Unit::Fact(fact) => Some((fact.name.as_ref()?, &[], body)),
        _ => unit.definition().map(|it| (&it.name, &it.parameters[..], body)),
    }
}

fn no_such_part(span: Span) -> Diagnostic {
    Diagnostic::error("the definition has no such part").at(span).help(
        "after a definition, `!` takes a label, an operand's number, a name from a LET, \
         or values for bound names",
    )
}
