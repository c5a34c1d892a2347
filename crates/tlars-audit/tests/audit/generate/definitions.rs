//! Definitions, and their uses.

use super::{Generator, Scope, Style, Symbol, Type, VARIABLES, members};

impl Generator {
    /// A variable, or a use of one of the names in scope, with a liking for the latest.
    pub(super) fn named(&mut self, wanted: Type, scope: &Scope, depth: u32) -> Option<String> {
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
            _ => variable.map(|index| format!("v{index}")),
        }
    }

    pub(super) fn call(&mut self, symbol: &Symbol, scope: &Scope, depth: u32) -> String {
        let mut arguments: Vec<_> =
            symbol.parameters.iter().map(|&wanted| self.expr(wanted, scope, depth)).collect();
        if symbol.style != Style::Plain {
            let first = symbol.descent.clone();
            arguments[0] = first.unwrap_or_else(|| format!("{} % 3", arguments[0]));
        }
        match (symbol.style, &symbol.name, arguments.join(", ")) {
            (_, name, list) if list.is_empty() => name.clone(),
            (Style::Function, name, point) => format!("{name}[{point}]"),
            (_, name, list) => format!("{name}({list})"),
        }
    }

    /// A `LET` whose body is sure to use the definition, and likely to use it again.
    pub(super) fn with_definition(&mut self, wanted: Type, scope: &Scope, depth: u32) -> String {
        let (definition, symbol) = self.definition(wanted, scope, depth);
        let scope = &scope.with_symbol(symbol.clone());
        let (first, second) = (self.call(&symbol, scope, 1), self.call(&symbol, scope, 1));
        let (other, third) = (self.expr(wanted, scope, depth - 1), self.expr(wanted, scope, 1));
        match wanted {
            Type::Action => format!(r"(LET {definition} IN {first} \/ {second})"),
            Type::LazySet | Type::LazyFunction => format!("(LET {definition} IN {first})"),
            _ if self.one_in(4) => format!("(LET {definition} IN {other})"),
            _ => format!("(LET {definition} IN IF {first} = {other} THEN {third} ELSE {second})"),
        }
    }

    pub(super) fn definition(
        &mut self,
        result: Type,
        scope: &Scope,
        depth: u32,
    ) -> (String, Symbol) {
        let (style, parameters) = match self.random.u32(..9) {
            0 | 1 => (Style::Plain, Vec::new()),
            2 | 3 => (Style::Plain, vec![self.parameter_type(), Type::Int]),
            4 => (Style::Plain, vec![Type::Operator(self.pick(&[&Type::Int, &Type::Bool]))]),
            5 if is_data(result) => (Style::Function, vec![Type::Int]),
            6 => (Style::Recursive, vec![Type::Int, result, self.parameter_type()]),
            _ => (Style::Recursive, vec![Type::Int, self.parameter_type()]),
        };
        // An action reads whatever it leaves unchanged.
        let reads = if result == Type::Action { scope.visible } else { self.some_variables() };
        let outer = scope.narrowed(if self.one_in(3) { scope.visible } else { reads });
        let is_primable = outer.symbols.iter().all(|symbol| symbol.is_primable);
        let (name, reads) = (self.name(), outer.visible);
        let symbol = Symbol { name, style, parameters, result, reads, is_primable, descent: None };
        let mut group = vec![symbol.clone()];
        if style == Style::Recursive && self.one_in(2) {
            group.push(Symbol { name: self.name(), ..symbol.clone() });
        }
        let mut text = Vec::new();
        for own in group.iter().filter(|_| style == Style::Recursive) {
            text.push(format!(
                "RECURSIVE {}({})",
                own.name,
                vec!["_"; own.parameters.len()].join(", ")
            ));
        }
        for (own, next) in group.iter().zip(group.iter().cycle().skip(1)) {
            text.push(self.equation(own, next, &outer, depth));
        }
        (text.join(" "), symbol)
    }

    /// The definition of `own`, which goes on with `next` if it is recursive.
    pub(super) fn equation(
        &mut self,
        own: &Symbol,
        next: &Symbol,
        outer: &Scope,
        depth: u32,
    ) -> String {
        let (mut inner, mut names) = (outer.clone(), Vec::new());
        for &of in &own.parameters {
            let name = self.name();
            inner = inner.with_parameter(&name, of);
            names.push(if matches!(of, Type::Operator(_)) { format!("{name}(_)") } else { name });
        }
        let (name, mut body) = (&own.name, self.using_parameters(own.result, &inner, depth - 1));
        if own.style != Style::Plain {
            let descent = Some(format!("{} - 1", names[0]));
            let next = Symbol { descent, is_primable: false, ..next.clone() };
            let further = match self.one_in(2) {
                true => self.call(&next, &inner, 2),
                false => self.expr(own.result, &inner.with_symbol(next), depth.min(3)),
            };
            body = format!("IF {} < 1 THEN {body} ELSE {further}", names[0]);
        }
        match (own.style, names.join(", ")) {
            (Style::Function, point) => format!(r"{name}[{point} \in Nat] == {body}"),
            (_, list) if list.is_empty() => format!("{name} == {body}"),
            (_, list) => format!("{name}({list}) == {body}"),
        }
    }

    /// An expression that asks something of the last name in scope, if chance would hardly do so.
    fn using_parameters(&mut self, wanted: Type, scope: &Scope, depth: u32) -> String {
        let last = scope.symbols.last().filter(|last| last.parameters.is_empty());
        let (body, point) = (self.expr(wanted, scope, depth), self.expr(Type::Int, scope, 0));
        let test = match last.map(|last| (&last.name, last.result)) {
            Some((name, Type::Action)) => format!("ENABLED {name}"),
            Some((name, Type::LazySet)) => format!(r"{point} \in {name}"),
            Some((name, Type::LazyFunction)) => format!("{name}[{point}] < 2"),
            _ => return body,
        };
        format!("(IF {test} THEN {body} ELSE {})", self.expr(wanted, scope, 0))
    }

    fn parameter_type(&mut self) -> Type {
        match self.random.u32(..8) {
            0 | 1 => Type::Action,
            2 => Type::LazySet,
            3 => Type::LazyFunction,
            _ => self.any_type(),
        }
    }
}

fn is_data(of: Type) -> bool {
    !matches!(of, Type::Bool | Type::Action | Type::LazySet | Type::LazyFunction)
}
