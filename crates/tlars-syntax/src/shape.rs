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
        Binder, Bound, Declaration, Definition, DefinitionKind, Expr, ExprKind, Instance, Junction,
        Key, Name, Pattern, SelectorKind, Subscripted, Unit,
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
    Subscripted(Subscripted),
    Tuple,
    /// Guards and values in turn, and the value of `OTHER` if there is one.
    Case,
    /// A group of the units, and the body.
    Let,
    /// Parts that belong together, such as the patterns and the set of a bound.
    Group,
    /// A name and its number of arguments.
    Declaration(Arc<str>, usize),
    /// Every other kind of expression, unit, definition or selector.
    Expr(Discriminant<ExprKind>),
    Unit(Discriminant<Unit>),
    Definition(Discriminant<DefinitionKind>),
    Selector(Discriminant<SelectorKind>),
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

    /// With `value` wherever `name` stands, be it bound there or the name of a field.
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
            Unit::Assumption(_) | Unit::Theorem(_) => self.each(unit.expressions(), Self::expr),
            Unit::Module(it) => with_stack(|| self.each(&it.units, Self::unit)),
        };
        self.make(Head::Unit(discriminant(unit)), parts)
    }

    /// Its parts are a group of the parameters, and the body.
    pub fn definition(&mut self, definition: &Definition) -> Shape {
        let parts = match &definition.kind {
            DefinitionKind::Operator { parameters, body } => {
                [self.group(parameters, Self::declaration), self.expr(body)]
            }
            DefinitionKind::Function { bounds, body } => {
                [self.group(bounds, Self::bound), self.expr(body)]
            }
            DefinitionKind::Instance { parameters, instance } => {
                [self.group(parameters, Self::declaration), self.instance(instance)]
            }
        };
        self.make(Head::Definition(discriminant(&definition.kind)), parts.into())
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
            ExprKind::Subscripted { kind, .. } => Head::Subscripted(*kind),
            ExprKind::Tuple(_) => Head::Tuple,
            ExprKind::Case { .. } => Head::Case,
            ExprKind::Let { .. } => Head::Let,
            other => Head::Expr(discriminant(other)),
        };
        let parts = with_stack(|| self.parts(expr));
        self.make(head, parts)
    }

    /// Names are parts too, and so is the grouping of what has no fixed number of them.
    fn parts(&mut self, expr: &Expr) -> Vec<Shape> {
        match &expr.kind {
            ExprKind::Path(selectors) => self.each(selectors, |this, it| this.selector(&it.kind)),
            ExprKind::Bind { bounds, body, .. } => {
                vec![self.group(bounds, Self::bound), self.expr(body)]
            }
            ExprKind::Let { units, body } => vec![self.group(units, Self::unit), self.expr(body)],
            ExprKind::Lambda { parameters, body } => {
                vec![self.group(parameters, Self::name), self.expr(body)]
            }
            ExprKind::Label { name, parameters, body } => {
                vec![self.name(name), self.group(parameters, Self::name), self.expr(body)]
            }
            ExprKind::Record(fields) | ExprKind::RecordSet(fields) => {
                self.each(fields, Self::named)
            }
            ExprKind::Access { base, key } => vec![self.expr(base), self.key(key)],
            ExprKind::Except { base, updates } => {
                let mut parts = vec![self.expr(base)];
                for update in updates {
                    parts.extend([self.group(&update.path, Self::key), self.expr(&update.value)]);
                }
                parts
            }
            _ => self.each(expr.children(), Self::expr),
        }
    }

    fn name(&mut self, name: &Name) -> Shape {
        self.make(Head::Name(name.text.clone()), Vec::new())
    }

    fn named(&mut self, (name, value): &(Name, Expr)) -> Shape {
        let parts = vec![self.name(name), self.expr(value)];
        self.make(Head::Group, parts)
    }

    fn declaration(&mut self, Declaration { name, arity }: &Declaration) -> Shape {
        self.make(Head::Declaration(name.text.clone(), *arity), Vec::new())
    }

    fn bound(&mut self, bound: &Bound) -> Shape {
        let patterns = self.group(&bound.patterns, |this, pattern| match pattern {
            Pattern::Name(name) => this.name(name),
            Pattern::Tuple(names) => this.group(names, Self::name),
        });
        let parts = vec![patterns, self.group(&bound.domain, Self::expr)];
        self.make(Head::Group, parts)
    }

    fn key(&mut self, key: &Key) -> Shape {
        match key {
            Key::Index(items) => self.group(items, Self::expr),
            Key::Field(name) => self.name(name),
        }
    }

    fn selector(&mut self, selector: &SelectorKind) -> Shape {
        let parts = match selector {
            SelectorKind::Name { name, arguments } => {
                vec![self.name(name), self.group(arguments, Self::expr)]
            }
            SelectorKind::Bind(arguments) => self.each(arguments, Self::expr),
            SelectorKind::Operand(at) => vec![self.make(Head::Integer(*at as i64), Vec::new())],
            SelectorKind::Left | SelectorKind::Right | SelectorKind::At | SelectorKind::Colon => {
                Vec::new()
            }
        };
        self.make(Head::Selector(discriminant(selector)), parts)
    }

    fn instance(&mut self, instance: &Instance) -> Shape {
        let substitutions = self.each(&instance.substitutions, Self::named);
        self.make(Head::Name(instance.module.text.clone()), substitutions)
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
