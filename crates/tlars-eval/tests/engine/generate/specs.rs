//! Specifications with few states, whose actions never read what they have yet to assign.

use super::{Generator, Scope, Type, VARIABLES, Variables, members};
use crate::naive::{Binder, Definition, Expr, Spec, Style};

impl Generator {
    pub(crate) fn spec(&mut self) -> Spec {
        self.variables = self.random.usize(2..=VARIABLES.len());
        let (mut definitions, mut scope) = (Vec::new(), self.scope());
        for result in [Type::Bool, Type::Int, self.any_type()] {
            let (definition, symbol) = self.definition(result, &scope, 3);
            // A module's constant definitions are not walked, a rule that has its own case.
            if !symbol.parameters.is_empty() {
                definitions.push(definition);
                scope = scope.with_symbol(symbol);
            }
        }
        let actions = (0..3).map(|_| self.action(self.all_variables(), &scope, 3));
        let next = actions.reduce(|a, b| a.infix(r"\/", b)).expect("there are actions");
        let next = if self.one_in(5) { next } else { next.infix(r"\/", self.ticking(&scope)) };
        let stepping = Scope { assigned: self.all_variables(), ..scope.clone() };
        Spec {
            definitions,
            initial: VARIABLES[..self.variables].iter().map(|&of| self.start(of)).collect(),
            next,
            invariant: self.condition(&scope),
            constraint: self.condition(&scope),
            action_constraint: self.condition(&stepping),
            action_property: self.condition(&stepping),
            check_deadlock: self.one_in(4),
        }
    }

    /// An action that is always enabled and turns the first two variables through a cycle, since
    /// random actions alone soon come to rest.
    fn ticking(&mut self, scope: &Scope) -> Expr {
        let (clock, table, old) = (Expr::Variable(0), Expr::Variable(1), self.name());
        let after = |expr: Expr, size| expr.infix("+", Expr::Int(1)).modulo(size);
        let flipped =
            Expr::Except(old, Box::new([table.clone(), clock.clone(), after(old.read(), 2)]));
        let tick = clock.clone().primed().infix("=", after(clock, 3));
        let rest = self.assignments(self.all_variables() & !0b11, scope);
        tick.infix(r"/\", table.primed().infix("=", flipped)).infix(r"/\", rest)
    }

    fn start(&mut self, of: Type) -> Expr {
        let values = (0..2).map(|_| self.bounded(of, &self.scope().narrowed(0), 0));
        Expr::Set(values.collect())
    }

    /// Mostly true, so that searches get somewhere, and never constant.
    fn condition(&mut self, scope: &Scope) -> Expr {
        let entry = |point| Expr::Index(Box::new([Expr::Variable(1), Expr::Int(point)]));
        let sum = entry(0).infix("+", entry(1)).infix("+", entry(2));
        let excuse = sum.infix("<", Expr::Int(self.pick(&[2, 3, 3, 4])));
        let claim = self.expr(Type::Bool, scope, 3).infix(r"\/", excuse);
        if self.one_in(3) { claim.infix(r"/\", self.condition(scope)) } else { claim }
    }

    /// An action that assigns the `open` variables on every way through it.
    pub(super) fn action(&mut self, open: Variables, scope: &Scope, depth: u32) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.assignments(open, scope) };
        let after = |first: Variables| Scope { assigned: scope.assigned | first, ..scope.clone() };
        let guard = |this: &mut Self| this.expr(Type::Bool, scope, 2);
        let action = |this: &mut Self| this.action(open, scope, depth);
        match self.random.u32(..14) {
            0 | 1 => guard(self).infix(r"/\", action(self)),
            2 => action(self).infix(r"/\", self.expr(Type::Bool, &after(open), 2)),
            3 => action(self).infix(r"\/", action(self)),
            4 => Expr::If(Box::new([guard(self), action(self), action(self)])),
            5 => Expr::Case(vec![[guard(self), action(self)]], Box::new(action(self))),
            6..=8 => {
                let (name, member) = (self.name(), self.pick(&[&Type::Int, &Type::Record]));
                let mut set = self.expr(Type::Set(member), scope, 1);
                let binder = self.pick(&[Binder::Exists, Binder::Exists, Binder::ForAll]);
                if binder == Binder::ForAll || self.one_in(2) {
                    set = set.infix(r"\cup", Expr::Set(vec![self.expr(*member, scope, 0)]));
                }
                let body = self.action(open, &scope.with(name, *member, 0), depth);
                Expr::Bind(binder, name, Box::new([set, body]))
            }
            9 => {
                let result = self.any_type();
                let (definition, symbol) = self.definition(result, scope, 2);
                let body = self.action(open, &scope.with_symbol(symbol), depth);
                Expr::Let(Box::new(definition), Box::new(body))
            }
            10 => self.named_action(open, scope, depth),
            _ => {
                let first = open & self.some_variables();
                // What is assigned a second time is tested.
                let again = first & self.some_variables() & self.some_variables();
                let head = self.action(first, scope, depth);
                head.infix(r"/\", self.action(open & !first | again, &after(first), depth))
            }
        }
    }

    /// An action with a parameter that it may prime, taken with two different arguments.
    fn named_action(&mut self, open: Variables, scope: &Scope, depth: u32) -> Expr {
        let (name, parameter, of) = (self.name(), self.name(), self.any_type());
        let body = self.action(open, &scope.with(parameter, of, scope.visible), depth);
        let definition =
            Definition { name, style: Style::Plain, parameters: vec![parameter], body };
        let [first, second] = [0, 2].map(|depth| {
            Expr::Call(name, vec![self.expr(of, &scope.narrowed(scope.visible), depth)])
        });
        Expr::Let(Box::new(definition), Box::new(first.infix(r"\/", second)))
    }

    fn assignments(&mut self, open: Variables, scope: &Scope) -> Expr {
        let kept = open & self.some_variables();
        let mut scope = scope.clone();
        let mut conjuncts = Vec::new();
        for variable in members(open & !kept) {
            conjuncts.push(self.assignment(variable, &scope));
            scope.assigned |= 1 << variable;
        }
        let place = self.pick(&[0, conjuncts.len()]);
        conjuncts.insert(place, Expr::Unchanged(members(kept)));
        conjuncts.into_iter().reduce(|a, b| a.infix(r"/\", b)).expect("there is a conjunct")
    }

    fn assignment(&mut self, variable: usize, scope: &Scope) -> Expr {
        let (target, value) =
            (Expr::Variable(variable), self.bounded(VARIABLES[variable], scope, 2));
        match self.random.u32(..5) {
            0 => {
                let other = self.bounded(VARIABLES[variable], scope, 1);
                target.primed().infix(r"\in", Expr::Set(vec![value, other]))
            }
            1 => {
                let (name, left, right) = (self.name(), self.name(), self.name());
                let body = left.read().primed().infix("=", right.read());
                let put =
                    Definition { name, style: Style::Plain, parameters: vec![left, right], body };
                Expr::Let(Box::new(put), Box::new(Expr::Call(name, vec![target, value])))
            }
            _ => target.primed().infix("=", value),
        }
    }

    /// One of the few values that a variable of this type may take.
    fn bounded(&mut self, of: Type, scope: &Scope, depth: u32) -> Expr {
        let name = self.name();
        match of {
            Type::Table(_) if depth > 0 => {
                let new = self.expr(Type::Int, &scope.with(name, Type::Int, 0), depth).modulo(2);
                Expr::Except(name, Box::new([Expr::Variable(1), self.point(scope, 1), new]))
            }
            Type::Table(_) => {
                Expr::Bind(Binder::Function, name, Box::new([Expr::range(0, 2), Expr::Int(0)]))
            }
            Type::Set(Type::Record) => {
                let all = Expr::RecordSet(Box::new([Expr::range(0, 1), Expr::range(1, 1)]));
                self.expr(of, scope, depth).infix(r"\cap", all)
            }
            Type::Set(_) => self.expr(of, scope, depth).infix(r"\cap", Expr::range(0, 1)),
            _ => self.expr(of, scope, depth).modulo(3),
        }
    }
}
