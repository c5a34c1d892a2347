//! Syntax trees without their spelling, so that two can be compared.
//!
//! A shape has no places, parentheses or bullets. A list of one item is that item, and a list
//! within a list of the same junction is part of it. Equal shapes are one number, so nothing that
//! compares or drops them recurses.

use std::{
    mem::{Discriminant, discriminant},
    sync::Arc,
};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    ast::{
        Binder, Bound, Declaration, Definition, DefinitionKind, Expr, ExprKind, FactKind, Instance,
        Junction, Name, Pattern, Unit, domains,
    },
    with_stack,
};

/// It has meaning only in the [`Shapes`] that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Shape(usize);

#[derive(Default)]
pub struct Shapes(IndexSet<(Head, Vec<Shape>), FxBuildHasher>);

/// What a shape makes of its parts, which are in the order written.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Head {
    Boolean(bool),
    Integer(i64),
    /// A name or symbol with its arguments, if any.
    Name(Arc<str>),
    String(Arc<str>),
    Junction(Junction),
    /// The bounds, and then the body.
    Bind(Binder),
    Tuple,
    /// Guards and values in turn, and the value of `OTHER` if there is one.
    Case,
    /// A group of the units, and the body.
    Let,
    /// Parts that belong together.
    Group,
    /// The patterns of each bound. The parts are the sets.
    Bounds(Vec<Vec<Pattern<Arc<str>>>>),
    /// A name and its number of arguments.
    Declaration(Arc<str>, usize),
    /// Every other kind of expression, with all that it has besides its children.
    Expr(Discriminant<ExprKind>, Vec<String>),
    Unit(Discriminant<Unit>),
    Fact(FactKind),
    Definition(Discriminant<DefinitionKind>),
}

impl Shapes {
    pub fn make(&mut self, head: Head, mut parts: Vec<Shape>) -> Shape {
        if let Head::Junction(kind) = head {
            parts = parts.into_iter().flat_map(|part| self.items(part, kind)).collect();
            if let [only] = parts[..] {
                return only;
            }
        }
        Shape(self.0.insert_full((head, parts)).0)
    }

    pub fn get(&self, shape: Shape) -> (&Head, &[Shape]) {
        let (head, parts) = &self.0[shape.0];
        (head, parts)
    }

    /// The conjuncts or disjuncts of a formula, which may be its only one.
    pub fn items(&self, shape: Shape, kind: Junction) -> Vec<Shape> {
        match self.get(shape) {
            (head, items) if *head == Head::Junction(kind) => items.to_vec(),
            _ => vec![shape],
        }
    }

    /// With `value` wherever `name` stands, even if it is bound there.
    pub fn substituted(&mut self, shape: Shape, name: Shape, value: Shape) -> Shape {
        if shape == name {
            return value;
        }
        let (head, parts) = self.0[shape.0].clone();
        let parts = with_stack(|| self.each(parts, |this, it| this.substituted(it, name, value)));
        self.make(head, parts)
    }

    /// The parts of a definition's shape are its name and its [definition](Self::definition).
    pub fn unit(&mut self, unit: &Unit) -> Shape {
        let parts = match unit {
            Unit::Constants(list) | Unit::Recursive(list) => self.each(list, Self::declaration),
            Unit::Variables(names) => self.each(names, Self::name),
            Unit::Definition(_, it) => vec![self.name(&it.name), self.definition(it)],
            Unit::Instance(_, instance) => vec![self.instance(instance)],
            Unit::Fact(fact) => {
                let body = self.expr(&fact.body);
                return self.make(Head::Fact(fact.kind), vec![body]);
            }
            Unit::Module(it) => with_stack(|| self.each(&it.units, Self::unit)),
        };
        self.make(Head::Unit(discriminant(unit)), parts)
    }

    /// Its parts are a group of the parameters, and the body.
    pub fn definition(&mut self, definition: &Definition) -> Shape {
        let body = match &definition.kind {
            DefinitionKind::Operator(body) | DefinitionKind::Function(body) => self.expr(body),
            DefinitionKind::Instance(instance) => self.instance(instance),
        };
        let parts = vec![self.group(&definition.parameters, Self::declaration), body];
        self.make(Head::Definition(discriminant(&definition.kind)), parts)
    }

    pub fn expr(&mut self, expr: &Expr) -> Shape {
        let head = match &expr.kind {
            ExprKind::Boolean(value) => Head::Boolean(*value),
            ExprKind::Integer(value) => Head::Integer(*value),
            ExprKind::OtherNumber(text) => Head::Name(text.clone()),
            ExprKind::String(text) => Head::String(text.clone()),
            ExprKind::Apply { name, .. } => Head::Name(name.text.clone()),
            ExprKind::Junction { kind, .. } => Head::Junction(*kind),
            ExprKind::Bind { binder, .. } => Head::Bind(*binder),
            ExprKind::Tuple(_) => Head::Tuple,
            ExprKind::Case { .. } => Head::Case,
            ExprKind::Let { .. } => Head::Let,
            other => Head::Expr(discriminant(other), outline(other)),
        };
        let parts = with_stack(|| match &expr.kind {
            ExprKind::Bind { bounds, body, .. } => vec![self.bounds(bounds), self.expr(body)],
            ExprKind::Let { units, body } => vec![self.group(units, Self::unit), self.expr(body)],
            _ => self.each(expr.children(), Self::expr),
        });
        self.make(head, parts)
    }

    fn name(&mut self, name: &Name) -> Shape {
        self.make(Head::Name(name.text.clone()), Vec::new())
    }

    fn declaration(&mut self, Declaration { name, arity }: &Declaration) -> Shape {
        self.make(Head::Declaration(name.text.clone(), *arity), Vec::new())
    }

    fn bounds(&mut self, bounds: &[Bound]) -> Shape {
        let spelt = |pattern: &Pattern| pattern.map(|name| name.text.clone());
        let patterns = bounds.iter().map(|bound| bound.patterns.iter().map(spelt).collect());
        let sets = self.each(domains(bounds), Self::expr);
        self.make(Head::Bounds(patterns.collect()), sets)
    }

    fn instance(&mut self, instance: &Instance) -> Shape {
        let pairs = self.each(&instance.substitutions, |this, (name, value)| {
            let value = this.expr(value);
            this.make(Head::Name(name.text.clone()), vec![value])
        });
        self.make(Head::Name(instance.module.text.clone()), pairs)
    }

    fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        shape: impl Fn(&mut Self, T) -> Shape,
    ) -> Vec<Shape> {
        items.into_iter().map(|item| shape(self, item)).collect()
    }

    fn group<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        shape: impl Fn(&mut Self, T) -> Shape,
    ) -> Shape {
        let parts = self.each(items, shape);
        self.make(Head::Group, parts)
    }
}

/// The names in an expression itself, and the grouping of what has no fixed number of children.
fn outline(kind: &ExprKind) -> Vec<String> {
    match kind {
        ExprKind::Path(selectors) => selectors
            .iter()
            .map(|it| format!("{} {}", it.kind, it.kind.arguments().len()))
            .collect(),
        ExprKind::Lambda { parameters, .. } => parameters.iter().map(Name::to_string).collect(),
        ExprKind::Label { name, parameters, .. } => {
            parameters.iter().chain([name]).map(Name::to_string).collect()
        }
        ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
            fields.iter().map(|(name, _)| name.to_string()).collect()
        }
        ExprKind::Except { updates, .. } => {
            updates.iter().map(|it| it.path.len().to_string()).collect()
        }
        _ => Vec::new(),
    }
}
