//! Rewrites definitions so that those of all translators, for one algorithm, have one shape.
//!
//! Each rewrite keeps the meaning. The order of conjuncts stays, because it decides whether an
//! `assert` or an error is reached.

use tlars_syntax::ast::{Binder, Definition, Junction, Unit};
use tlars_syntax::shape::{Head, Shape, Shapes};
use tlars_syntax::{Primitive, with_stack};

use super::{ASSERTION_MESSAGE, Change};

#[derive(Default)]
pub(super) struct Normaliser {
    shapes: Shapes,
}

#[derive(Clone, Copy)]
pub(super) enum Prints<'a> {
    Count,
    /// But for those that may fail. These are the variables, which can always be printed.
    Ignored(&'a [Shape]),
}

impl Normaliser {
    /// The name of a definition, and all of any other unit.
    pub(super) fn outline(&mut self, unit: &Unit) -> Shape {
        if let Unit::Definition(_, definition) = unit {
            return self.apply(definition.name.as_str(), []);
        }
        let shape = self.shapes.unit(unit);
        if let Unit::Variables(_) = unit { self.sorted(shape) } else { shape }
    }

    /// `terminating` is the definition of that name, which old versions write out in `Next`.
    pub(super) fn definition(
        &mut self,
        definition: &Definition,
        terminating: Option<&Definition>,
        prints: Prints,
    ) -> Shape {
        let shape = self.shapes.definition(definition);
        let (head, mut parts) = self.open(shape);
        let body = self.rewritten(parts[1], prints);
        parts[1] = match definition.name.as_str() {
            // `pc` has moved to the front.
            "vars" if *self.shapes.get(body).0 == Head::Tuple => self.sorted(body),
            "Init" => self.init(body),
            "Next" => self.next(body, terminating),
            "Spec" => self.spec(body),
            _ => body,
        };
        self.shapes.make(head, parts)
    }

    /// Takes two definitions of `Spec` that differ.
    pub(super) fn change_of_spec(&mut self, own: Shape, expected: Shape) -> Change {
        let [own, expected] =
            [own, expected].map(|it| self.shapes.items(self.shapes.get(it).1[1], Junction::And));
        let extra = own.iter().filter(|it| !expected.contains(it));
        let lacking = expected.iter().filter(|it| !own.contains(it));
        if extra.clone().chain(lacking).any(|&it| self.strengthened(it).is_none()) {
            return Change::Meaning;
        }
        let is_implied =
            |&it: &Shape| self.strengthened(it).is_some_and(|it| expected.contains(&it));
        if extra.into_iter().all(is_implied) { Change::LessFairness } else { Change::MoreFairness }
    }

    /// The strong form of a fairness condition. Any other formula has none.
    fn strengthened(&mut self, formula: Shape) -> Option<Shape> {
        let (head, mut parts) = self.open(formula);
        let fairness = [Primitive::WeakFairness, Primitive::StrongFairness].map(Primitive::name);
        let head = match &head {
            Head::Name(name) if fairness.contains(&&**name) => Head::Name(fairness[1].into()),
            Head::Bind(Binder::ForAll) => {
                parts[1] = with_stack(|| self.strengthened(parts[1]))?;
                head
            }
            _ => return None,
        };
        Some(self.shapes.make(head, parts))
    }

    fn rewritten(&mut self, shape: Shape, prints: Prints) -> Shape {
        let (head, parts) = self.open(shape);
        let mut parts: Vec<_> =
            with_stack(|| parts.into_iter().map(|it| self.rewritten(it, prints)).collect());
        match (&head, &parts[..]) {
            (Head::Junction(Junction::And), _) => return self.conjunction(parts),
            (Head::Name(name), &[operand]) if &**name == "UNCHANGED" => {
                return self.unchanged(operand);
            }
            (Head::Name(name), &[value])
                if &**name == "PrintT" && self.is_ignored(value, prints) =>
            {
                return self.conjunction(Vec::new());
            }
            (Head::Name(name), &[_, message]) if &**name == "Assert" => {
                let message = self.shapes.get(message).0;
                if matches!(message, Head::String(text) if text.starts_with(ASSERTION_MESSAGE)) {
                    parts.pop();
                }
            }
            _ => {}
        }
        self.shapes.make(head, parts)
    }

    /// The members of the tuple that `vars` is defined as.
    pub(super) fn variables(&mut self, vars: &Definition) -> Vec<Shape> {
        let shape = self.shapes.definition(vars);
        self.shapes.get(self.shapes.get(shape).1[1]).1.to_vec()
    }

    fn is_ignored(&self, printed: Shape, prints: Prints) -> bool {
        let Prints::Ignored(variables) = prints else { return false };
        match self.shapes.get(printed) {
            (Head::Boolean(_) | Head::Integer(_) | Head::String(_), _) => true,
            (Head::Tuple, items) => {
                with_stack(|| items.iter().all(|&it| self.is_ignored(it, prints)))
            }
            (Head::Name(name), []) if &**name == "self" => true,
            (Head::Name(name), [variable]) if &**name == "'" => variables.contains(variable),
            _ => variables.contains(&printed),
        }
    }

    /// Without `TRUE`, and with each run of unchanged variables in one order.
    fn conjunction(&mut self, parts: Vec<Shape>) -> Shape {
        let truth = self.shapes.make(Head::Boolean(true), Vec::new());
        let items = parts.into_iter().flat_map(|part| self.shapes.items(part, Junction::And));
        let mut items: Vec<_> = items.filter(|&item| item != truth).collect();
        let both_stay = |&left: &Shape, &right: &Shape| self.stays(left) && self.stays(right);
        items.chunk_by_mut(both_stay).for_each(<[Shape]>::sort);
        if items.is_empty() {
            truth
        } else {
            self.shapes.make(Head::Junction(Junction::And), items)
        }
    }

    /// `x' = x` for each member of a tuple.
    fn unchanged(&mut self, operand: Shape) -> Shape {
        let members = match self.open(operand) {
            (Head::Tuple, members) => members,
            _ => vec![operand],
        };
        let equation = |member| {
            let primed = self.apply("'", [member]);
            self.apply("=", [primed, member])
        };
        let equations = members.into_iter().map(equation).collect();
        self.conjunction(equations)
    }

    fn stays(&self, formula: Shape) -> bool {
        let Some(&[left, right]) = self.arguments(formula, "=") else { return false };
        self.arguments(left, "'") == Some(&[right]) && self.shapes.get(right).1.is_empty()
    }

    /// Old versions give `pc` a `CASE` even if that has one arm, for all of `ProcSet`.
    fn init(&mut self, body: Shape) -> Shape {
        let pc = self.apply("pc", []);
        let mut items = self.shapes.items(body, Junction::And);
        for item in &mut items {
            if let Some(&[variable, function]) = self.arguments(*item, "=")
                && let (Head::Bind(Binder::Function), &[bounds, case]) = self.shapes.get(function)
                && let (Head::Case, &[_, label]) = self.shapes.get(case)
                && variable == pc
            {
                let function = self.shapes.make(Head::Bind(Binder::Function), vec![bounds, label]);
                *item = self.apply("=", [pc, function]);
            }
        }
        self.conjunction(items)
    }

    fn next(&mut self, body: Shape, terminating: Option<&Definition>) -> Shape {
        let mut items = self.shapes.items(body, Junction::Or);
        let name = self.apply("Terminating", []);
        if let Some((item, definition)) = items.iter_mut().find(|it| **it == name).zip(terminating)
        {
            let shape = self.definition(definition, None, Prints::Count);
            *item = self.shapes.get(shape).1[1];
        }
        let body = self.shapes.make(Head::Junction(Junction::Or), items);
        self.spread(body, Junction::Or)
    }

    /// The reference translator writes the fairness of a single process under `LET self == id IN`.
    fn spec(&mut self, body: Shape) -> Shape {
        let own = self.apply("self", []);
        let mut items = self.shapes.items(body, Junction::And);
        for item in &mut items {
            let parts = |shape| self.shapes.get(shape).1;
            if let (Head::Let, &[units, body]) = self.shapes.get(*item)
                && let &[unit] = parts(units)
                && let &[name, definition] = parts(unit)
                && let &[_, identity] = parts(definition)
                && name == own
            {
                *item = self.shapes.substituted(body, own, identity);
            }
        }
        let body = self.conjunction(items);
        self.spread(body, Junction::And)
    }

    /// The same junction in one order, with a quantifier of its own for each item under one.
    fn spread(&mut self, formula: Shape, kind: Junction) -> Shape {
        let binder = if kind == Junction::And { Binder::ForAll } else { Binder::Exists };
        let mut items = Vec::new();
        for item in self.shapes.items(formula, kind) {
            match self.shapes.get(item) {
                (head, &[bounds, body]) if *head == Head::Bind(binder) => {
                    let inner = self.shapes.items(body, kind);
                    let bind = |it| self.shapes.make(Head::Bind(binder), vec![bounds, it]);
                    items.extend(inner.into_iter().map(bind));
                }
                _ => items.push(item),
            }
        }
        items.sort();
        items.dedup();
        self.shapes.make(Head::Junction(kind), items)
    }

    fn sorted(&mut self, shape: Shape) -> Shape {
        let (head, mut parts) = self.open(shape);
        parts.sort();
        self.shapes.make(head, parts)
    }

    fn open(&self, shape: Shape) -> (Head, Vec<Shape>) {
        let (head, parts) = self.shapes.get(shape);
        (head.clone(), parts.to_vec())
    }

    fn apply(&mut self, name: &str, arguments: impl Into<Vec<Shape>>) -> Shape {
        self.shapes.make(Head::Name(name.into()), arguments.into())
    }

    fn arguments(&self, shape: Shape, operator: &str) -> Option<&[Shape]> {
        let (head, parts) = self.shapes.get(shape);
        matches!(head, Head::Name(name) if **name == *operator).then_some(parts)
    }
}
