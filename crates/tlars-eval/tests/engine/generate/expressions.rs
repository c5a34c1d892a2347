//! Expressions of a given type.

use super::{Generator, Scope, Symbol, Type, VARIABLES, members};
use crate::naive::{Binder, Definition, Expr, Style};

const INTEGERS: Type = Type::Set(&Type::Int);

impl Generator {
    pub(super) fn any_type(&mut self) -> Type {
        if self.one_in(5) { Type::Bool } else { *self.data_type() }
    }

    /// No Booleans are put in functions, since TLC walks some applications and not others.
    fn data_type(&mut self) -> &'static Type {
        self.pick(&[
            &Type::Int,
            &Type::Int,
            &Type::Int,
            &Type::Record,
            &Type::Sequence,
            &INTEGERS,
            &Type::Set(&Type::Record),
            &Type::Table(&Type::Int),
            &Type::Table(&INTEGERS),
        ])
    }

    pub(super) fn expr(&mut self, wanted: Type, scope: &Scope, depth: u32) -> Expr {
        if (depth == 0 || self.one_in(3))
            && let Some(named) = self.named(wanted, scope, depth)
        {
            return named;
        }
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(wanted, scope) };
        match self.random.u32(..24) {
            0 | 1 => Expr::If(self.each([Type::Bool, wanted, wanted], scope, depth)),
            2 => {
                let arms = (0..2).map(|_| *self.each([Type::Bool, wanted], scope, depth)).collect();
                Expr::Case(arms, Box::new(self.expr(wanted, scope, depth)))
            }
            3 | 4 if depth > 0 => self.with_definition(wanted, scope, depth),
            5..=8 if scope.assigned != 0 => {
                self.expr(wanted, &scope.narrowed(scope.assigned), depth + 1).primed()
            }
            9..=11 if wanted != Type::Bool => self.selection(wanted, scope, depth),
            _ => match wanted {
                Type::Bool => self.formula(scope, depth),
                Type::Int => self.integer(scope, depth),
                Type::Record => Expr::Record(self.each([Type::Int; 2], scope, depth)),
                Type::Sequence => self.sequence(scope, depth),
                Type::Table(&entry) => self.table(entry, scope, depth),
                Type::Set(member) => self.set(member, scope, depth),
            },
        }
    }

    fn each<const N: usize>(
        &mut self,
        types: [Type; N],
        scope: &Scope,
        depth: u32,
    ) -> Box<[Expr; N]> {
        Box::new(types.map(|wanted| self.expr(wanted, scope, depth)))
    }

    fn binary(&mut self, operators: &[&'static str], of: Type, scope: &Scope, depth: u32) -> Expr {
        Expr::Infix(self.pick(operators), self.each([of; 2], scope, depth))
    }

    /// A variable, or a use of one of the names in scope, with a liking for the latest.
    fn named(&mut self, wanted: Type, scope: &Scope, depth: u32) -> Option<Expr> {
        let fits = |symbol: &&Symbol| {
            symbol.result == wanted && (depth > 0 || symbol.parameters.is_empty())
        };
        let symbols: Vec<_> = scope.symbols.iter().rev().filter(fits).take(3).collect();
        let variables = members(scope.visible).into_iter().filter(|&own| VARIABLES[own] == wanted);
        let variable = self.random.choice(variables.collect::<Vec<_>>());
        match self.random.choice(symbols) {
            Some(symbol) if variable.is_none() || !self.one_in(3) => {
                Some(self.call(symbol, scope, depth.saturating_sub(1)))
            }
            _ => variable.map(Expr::Variable),
        }
    }

    fn call(&mut self, symbol: &Symbol, scope: &Scope, depth: u32) -> Expr {
        let mut arguments: Vec<_> =
            symbol.parameters.iter().map(|&wanted| self.expr(wanted, scope, depth)).collect();
        if symbol.style != Style::Plain {
            arguments[0] = symbol.descent.clone().unwrap_or_else(|| arguments[0].clone().modulo(3));
        }
        match symbol.style {
            Style::Function => Expr::Point(symbol.name, Box::new(arguments.remove(0))),
            _ => Expr::Call(symbol.name, arguments),
        }
    }

    fn leaf(&mut self, wanted: Type, scope: &Scope) -> Expr {
        match wanted {
            Type::Bool if self.one_in(4) => Expr::Bool(self.random.bool()),
            Type::Bool => {
                self.expr(Type::Int, scope, 0).infix("<=", Expr::Int(self.random.i64(0..2)))
            }
            Type::Int => Expr::Int(self.random.i64(0..3)),
            Type::Record => Expr::Record(self.each([Type::Int; 2], scope, 0)),
            Type::Sequence => Expr::Tuple(self.several(Type::Int, scope, 0)),
            Type::Table(&entry) => self.table_of(entry, scope, 0),
            Type::Set(&member) => Expr::Set(self.several(member, scope, 0)),
        }
    }

    fn several(&mut self, wanted: Type, scope: &Scope, depth: u32) -> Vec<Expr> {
        (0..self.random.u32(..4)).map(|_| self.expr(wanted, scope, depth)).collect()
    }

    /// A `LET` whose body is sure to use the definition, and likely to use it again.
    pub(super) fn with_definition(&mut self, wanted: Type, scope: &Scope, depth: u32) -> Expr {
        let (definition, symbol) = self.definition(wanted, scope, depth);
        let scope = &scope.with_symbol(symbol.clone());
        let (first, second) = (self.call(&symbol, scope, 1), self.call(&symbol, scope, 1));
        let other = self.expr(wanted, scope, depth);
        let body = Expr::If(Box::new([
            first.infix("=", other.clone()),
            self.expr(wanted, scope, 1),
            second,
        ]));
        Expr::Let(Box::new(definition), Box::new(if self.one_in(4) { other } else { body }))
    }

    pub(super) fn definition(
        &mut self,
        result: Type,
        scope: &Scope,
        depth: u32,
    ) -> (Definition, Symbol) {
        let (style, parameters) = match self.random.u32(..7) {
            0 | 1 => (Style::Plain, Vec::new()),
            2 | 3 => (Style::Plain, vec![self.any_type(), Type::Int]),
            4 if result != Type::Bool => (Style::Function, vec![Type::Int]),
            _ => (Style::Recursive, vec![Type::Int, *self.data_type()]),
        };
        let (name, reads) = (self.name(), self.some_variables() & scope.visible);
        let names: Vec<_> = parameters.iter().map(|_| self.name()).collect();
        let outer = Scope { allows_enabled: false, ..scope.narrowed(reads) };
        let inner = names
            .iter()
            .zip(&parameters)
            .fold(outer, |scope, (&name, &of)| scope.with(name, of, 0));
        let symbol = Symbol { name, style, parameters, result, reads, descent: None };
        let mut body = self.expr(result, &inner, depth - 1);
        if style != Style::Plain {
            let descent = Some(names[0].read().infix("-", Expr::Int(1)));
            let inner = inner.with_symbol(Symbol { descent, ..symbol.clone() });
            let is_last = names[0].read().infix("<", Expr::Int(1));
            body = Expr::If(Box::new([is_last, body, self.expr(result, &inner, depth.min(3))]));
        }
        (Definition { name, style, parameters: names, body }, symbol)
    }

    /// A value taken out of a larger one.
    fn selection(&mut self, wanted: Type, scope: &Scope, depth: u32) -> Expr {
        let entry = match wanted {
            Type::Int => &Type::Int,
            Type::Record => &Type::Record,
            INTEGERS => &INTEGERS,
            _ => return self.expr(wanted, scope, depth),
        };
        if !self.one_in(3) {
            let table = self.expr(Type::Table(entry), scope, depth);
            return Expr::Index(Box::new([table, self.point(scope, depth)]));
        }
        // Some member fits, since any does if this one does not.
        let (name, spare) = (self.name(), self.expr(wanted, scope, 0));
        let mut set = self.expr(Type::Set(entry), scope, depth);
        let mut fits = self.expr(Type::Bool, &scope.with(name, wanted, 0), depth);
        if !self.slips() {
            set = set.infix(r"\cup", Expr::Set(vec![spare.clone()]));
            fits = fits.infix(r"\/", name.read().infix("=", spare));
        }
        Expr::Bind(Binder::Choose, name, Box::new([set, fits]))
    }

    pub(super) fn point(&mut self, scope: &Scope, depth: u32) -> Expr {
        match self.random.u32(..3) {
            0 => Expr::Int(self.random.i64(0..3)),
            _ if self.slips() => self.expr(Type::Int, scope, depth),
            _ => self.expr(Type::Int, scope, depth).modulo(3),
        }
    }

    fn slips(&mut self) -> bool {
        self.is_reckless && self.one_in(4)
    }

    fn bind(&mut self, binder: Binder, body: Type, scope: &Scope, depth: u32) -> Expr {
        let member = self.pick(&[&Type::Int, &Type::Int, &Type::Record, &INTEGERS]);
        self.bind_over(binder, member, body, scope, depth)
    }

    fn bind_over(
        &mut self,
        binder: Binder,
        member: &'static Type,
        body: Type,
        scope: &Scope,
        depth: u32,
    ) -> Expr {
        let (name, set) = (self.name(), self.expr(Type::Set(member), scope, depth.min(1)));
        let body = self.expr(body, &scope.with(name, *member, 0), depth);
        Expr::Bind(binder, name, Box::new([set, body]))
    }

    fn formula(&mut self, scope: &Scope, depth: u32) -> Expr {
        let of = self.data_type();
        match self.random.u32(..14) {
            0..=2 => self.binary(&[r"/\", r"\/", r"\/", "=>", "<=>"], Type::Bool, scope, depth),
            3 => self.expr(Type::Bool, scope, depth).prefixed("~"),
            4 | 5 => self.bind(Binder::Exists, Type::Bool, scope, depth),
            6 | 7 => self.bind(Binder::ForAll, Type::Bool, scope, depth),
            8 => self.binary(&["=", "#"], *of, scope, depth),
            9 => Expr::Infix(r"\in", self.each([*of, Type::Set(of)], scope, depth)),
            10 => self.binary(&[r"\subseteq"], Type::Set(of), scope, depth),
            11 if self.slips() => {
                Expr::Infix("=", self.each([Type::Int, Type::Bool], scope, depth))
            }
            12 if scope.allows_enabled => {
                let (open, scope) = (self.some_variables(), Scope { assigned: 0, ..scope.clone() });
                Expr::Enabled(Box::new(self.action(open, &scope, depth)))
            }
            _ => self.binary(&["<", "<=", "=", "#"], Type::Int, scope, depth),
        }
    }

    fn integer(&mut self, scope: &Scope, depth: u32) -> Expr {
        match self.random.u32(..9) {
            0 | 1 => {
                let member = self.data_type();
                self.expr(Type::Set(member), scope, depth).prefixed("Cardinality")
            }
            2 => self.expr(Type::Sequence, scope, depth).prefixed("Len"),
            3 => {
                Expr::Field(Box::new(self.expr(Type::Record, scope, depth)), self.random.usize(..2))
            }
            4 if self.slips() => Expr::Infix("+", self.each([Type::Int, INTEGERS], scope, depth)),
            5 if self.slips() => {
                let [dividend, divisor] = *self.each([Type::Int; 2], scope, depth);
                dividend.infix(r"\div", divisor.modulo(3))
            }
            _ => self.binary(&["+", "+", "-", "*"], Type::Int, scope, depth),
        }
    }

    fn sequence(&mut self, scope: &Scope, depth: u32) -> Expr {
        match self.random.u32(..4) {
            0 => self.binary(&[r"\o"], Type::Sequence, scope, depth),
            1 if self.slips() => self.expr(Type::Sequence, scope, depth).prefixed("Tail"),
            2 => {
                let (name, length) = (self.name(), self.point(scope, 0));
                let item = self.expr(Type::Int, &scope.with(name, Type::Int, 0), depth);
                Expr::Bind(
                    Binder::Function,
                    name,
                    Box::new([Expr::Int(1).infix("..", length), item]),
                )
            }
            _ => Expr::Tuple(self.several(Type::Int, scope, depth)),
        }
    }

    fn table(&mut self, entry: Type, scope: &Scope, depth: u32) -> Expr {
        let table = self.table_of(entry, scope, depth);
        if self.one_in(2) {
            return table;
        }
        let table = if entry == Type::Int { self.expr(VARIABLES[1], scope, depth) } else { table };
        let (old, point) = (self.name(), self.expr(Type::Int, scope, depth));
        let new = self.expr(entry, &scope.with(old, entry, 0), depth);
        Expr::Except(old, Box::new([table, point, new]))
    }

    fn table_of(&mut self, entry: Type, scope: &Scope, depth: u32) -> Expr {
        let name = self.name();
        let entry = self.expr(entry, &scope.with(name, Type::Int, 0), depth);
        Expr::Bind(Binder::Function, name, Box::new([Expr::range(0, 2), entry]))
    }

    fn set(&mut self, member: &'static Type, scope: &Scope, depth: u32) -> Expr {
        match (self.random.u32(..10), *member) {
            (0 | 1, _) => self.binary(&[r"\cup", r"\cap", r"\"], Type::Set(member), scope, depth),
            (2 | 3, _) => self.bind_over(Binder::Filter, member, Type::Bool, scope, depth),
            (4, _) => self.bind(Binder::Map, *member, scope, depth),
            (5, _) => self.bind(Binder::Map, Type::Set(member), scope, depth).prefixed("UNION"),
            (6, Type::Int) => self.expr(Type::Sequence, scope, depth).prefixed("DOMAIN"),
            (7 | 8, Type::Int) => self.point(scope, 0).infix("..", self.point(scope, depth)),
            (6 | 7, Type::Record) => Expr::RecordSet(self.each([INTEGERS; 2], scope, depth)),
            (6 | 7, Type::Sequence) => self.binary(&[r"\X"], INTEGERS, scope, depth),
            (6 | 7, Type::Set(_)) => self.expr(*member, scope, depth.min(1)).prefixed("SUBSET"),
            _ => Expr::Set(self.several(*member, scope, depth)),
        }
    }
}
