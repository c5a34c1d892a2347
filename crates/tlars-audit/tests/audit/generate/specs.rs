//! Whole specifications with few states: a root module, a module `Inner` with variables of the
//! same names that it instantiates twice, a helper module, and a .cfg that replaces definitions.

use super::{Generator, Scope, Style, Symbol, Type, VARIABLES, tuple_of};

const HELPER: &str = "---- MODULE Helper ----
EXTENDS Integers
CONSTANT Bound
Can(A) == ENABLED A
Within(number) == number < Bound
====";

pub(crate) struct Spec {
    pub(crate) module: String,
    pub(crate) config: String,
}

impl Generator {
    pub(crate) fn spec(&mut self) -> Spec {
        self.variables = self.random.usize(2..=VARIABLES.len());
        self.is_reckless = self.one_in(12);
        let has_liveness = self.one_in(2);
        // A state has a level only as the search finds it, and not within a behavior.
        self.reads_level = !has_liveness && self.one_in(3);
        let mut config = vec![
            "SPECIFICATION Spec CONSTANT K = 1 Same <- Kept INVARIANT Inv PROPERTY Steps"
                .to_owned(),
            format!("CHECK_DEADLOCK {}", if self.one_in(4) { "TRUE" } else { "FALSE" }),
        ];
        let mut lines = Vec::new();
        let mut scope = match self.one_in(2) {
            true => self.instances(&mut lines),
            false => self.declarations(&mut lines),
        };
        lines.push("Kept(e) == e' = e".to_owned());
        for result in [Type::Bool, Type::Int, self.any_type()] {
            let (definition, symbol) = self.definition(result, &scope, 3);
            lines.push(definition);
            if symbol.style != Style::Function && self.one_in(4) {
                let other = Symbol { name: self.name(), style: Style::Plain, ..symbol.clone() };
                lines.push(self.equation(&other, &other, &scope.narrowed(symbol.reads), 3));
                config.push(format!("CONSTANT {} <- {}", symbol.name, other.name));
            }
            scope = scope.with_symbol(symbol);
        }
        let has_instances = lines.iter().any(|line| line.starts_with("Mapped =="));
        self.behavior(&mut lines, &scope, has_liveness, has_instances);
        self.checks(&mut lines, &scope, has_liveness);
        if has_liveness {
            let own = self.temporal(&scope, 2);
            let mapped = if has_instances && self.one_in(2) { r"Mapped!Fair \/" } else { "" };
            lines.push(format!("Live == {mapped} {own}"));
            config.push("PROPERTY Live".to_owned());
        }
        if self.one_in(2) {
            config.push("CONSTRAINT Inside ACTION_CONSTRAINT Allowed".to_owned());
        }
        Spec { module: lines.join("\n"), config: config.join("\n") }
    }

    fn declarations(&mut self, lines: &mut Vec<String>) -> Scope {
        let vars = tuple_of(self.all_variables());
        lines.push(format!("CONSTANTS K, Same(_) VARIABLES {}", vars.trim_matches(['<', '>'])));
        lines.push(format!("vars == {vars}"));
        self.scope()
    }

    /// Writes `Inner`, and gives the root module's scope with its definitions in it.
    fn instances(&mut self, lines: &mut Vec<String>) -> Scope {
        let all = self.all_variables();
        lines.extend([HELPER, "---- MODULE Inner ----"].map(str::to_owned));
        let mut inner = self.declarations(lines);
        lines.push("H == INSTANCE Helper WITH Bound <- 2".to_owned());
        let asks = |name, of| Symbol {
            parameters: vec![of],
            reads: all,
            ..Symbol::plain(name, Type::Bool)
        };
        inner.symbols.extend([asks("H!Within", Type::Int), asks("H!Can", Type::Action)]);
        let mut exported = vec![
            asks("With", Type::Action),
            Symbol { reads: all, ..Symbol::plain("Stuck", Type::Bool) },
        ];
        lines.push(format!(r"With(B) == ENABLED ({} /\ B)", self.partial_action(&inner, 1)));
        lines.push(format!("Stuck == ~H!Can({})", self.partial_action(&inner, 2)));
        for result in [Type::Int, Type::Bool] {
            let (definition, symbol) = self.definition(result, &inner, 3);
            lines.push(definition);
            exported.insert(0, Symbol { reads: all, ..symbol.clone() });
            inner = inner.with_symbol(symbol);
        }
        lines.push(format!("Step == {}", self.action(all, &inner, 2)));
        lines.push(format!("Fair == {}_vars(Step)\n====", self.pick(&["WF", "SF"])));

        let mut scope = self.declarations(lines);
        let (renaming, mapping) = (self.renaming(), self.mapping());
        lines.push(format!("Renamed == INSTANCE Inner WITH {renaming}"));
        lines.push(format!("Mapped == INSTANCE Inner WITH {mapping}"));
        for symbol in exported {
            let name = format!("{}!{}", self.pick(&["Renamed", "Mapped"]), symbol.name);
            scope.symbols.push(Symbol { name, ..symbol });
        }
        scope
    }

    fn renaming(&mut self) -> &'static str {
        if self.variables > 3 && self.one_in(2) { "v0 <- v3, v3 <- v0" } else { "v0 <- v0" }
    }

    fn mapping(&mut self) -> String {
        let scope = self.scope();
        let substitutions = (0..self.variables).map(|index| match self.random.u32(..3) {
            0 => format!("v{index} <- {}", self.bounded(VARIABLES[index], &scope, 1)),
            1 if index == 3 => "v3 <- v0".to_owned(),
            _ => format!("v{index} <- v{index}"),
        });
        let substitutions = substitutions.collect::<Vec<_>>().join(", ");
        format!("K <- {}, {substitutions}", self.pick(&["K", "2"]))
    }

    fn behavior(
        &mut self,
        lines: &mut Vec<String>,
        scope: &Scope,
        is_fair: bool,
        has_instances: bool,
    ) {
        let all = self.all_variables();
        let start = |index| {
            let [a, b] =
                [0, 0].map(|_| self.bounded(VARIABLES[index], &self.scope().narrowed(0), 0));
            format!(r"v{index} \in {{{a}, {b}}}")
        };
        let starts: Vec<_> = (0..all.count_ones() as usize).map(start).collect();
        lines.push(format!("Init == {}", starts.join(r" /\ ")));

        let (setup, scope) = self.with_register(1, scope, !is_fair);
        let mut actions: Vec<_> = (0..3).map(|_| self.action(all, &scope, 3)).collect();
        if has_instances {
            actions[2] = "Renamed!Step".to_owned();
        }
        if !self.one_in(5) {
            // Random actions alone soon come to rest.
            let rest = self.assignments(all & !0b11, &scope);
            actions
                .push(format!(r"v0' = (v0 + 1) % 3 /\ v1' = [v1 EXCEPT ![v0] = 1 - @] /\ {rest}"));
        }
        lines.extend(actions.iter().enumerate().map(|(index, it)| format!("A{index} == {it}")));
        let names: Vec<_> = (0..actions.len()).map(|index| format!("A{index}")).collect();
        lines.push(format!("Next == {setup} ({})", names.join(r" \/ ")));
        let fairness = names.iter().filter(|_| is_fair).map(|name| match self.random.u32(..3) {
            0 => format!(r" /\ WF_vars({name})"),
            1 => format!(r" /\ SF_vars({name})"),
            _ => String::new(),
        });
        lines.push(format!(r"Spec == Init /\ [][Next]_vars{}", fairness.collect::<String>()));
    }

    fn checks(&mut self, lines: &mut Vec<String>, scope: &Scope, has_liveness: bool) {
        let stepping = scope.having_assigned(self.all_variables());
        let (setup, with_register) = self.with_register(2, scope, !has_liveness);
        lines.push(format!("Inv == {setup} {}", self.condition(&with_register)));
        lines.push(format!("Inside == {}", self.condition(scope)));
        lines.push(format!("Allowed == {}", self.condition(&stepping)));
        lines.push(format!("Steps == [][{}]_vars", self.condition(&stepping)));
    }

    /// Now and then a conjunct that sets a register, and the scope that may then read it.
    fn with_register(&mut self, register: u32, scope: &Scope, may: bool) -> (String, Scope) {
        if !may || !self.one_in(4) {
            return (String::new(), scope.clone());
        }
        (format!(r"TLCSet({register}, v0) /\"), Scope { register: Some(register), ..scope.clone() })
    }

    /// Mostly true, so that searches get somewhere, and never constant.
    fn condition(&mut self, scope: &Scope) -> String {
        let bound = self.pick(&[2, 3, 3, 4, 4]);
        let claim =
            format!(r"({} \/ v1[0] + v1[1] + v1[2] < {bound})", self.expr(Type::Bool, scope, 3));
        if self.one_in(3) { format!(r"({claim} /\ {})", self.condition(scope)) } else { claim }
    }

    fn temporal(&mut self, scope: &Scope, depth: u32) -> String {
        let name = self.name();
        let state = |this: &mut Self| this.expr(Type::Bool, scope, 2);
        let inner = |this: &mut Self| this.temporal(scope, depth - 1);
        match self.random.u32(..if depth == 0 { 5 } else { 10 }) {
            0 => format!("({} ~> {})", state(self), state(self)),
            1 => format!("([]<>{})", self.fill("#", &[Type::Bool], scope, 2)),
            2 => format!("(<>[]{})", self.fill("#", &[Type::Bool], scope, 2)),
            3 => format!("([]<><<{}>>_vars)", self.expr(Type::Action, scope, 1)),
            4 => format!(
                r"(LET RECURSIVE {name}(_) {name}({name}k) == {name}k < 0 \/ <>(v0 = {name}k /\ {name}({name}k - 1)) IN {name}(K))"
            ),
            5 => format!(r"({} \/ {})", inner(self), inner(self)),
            6 => format!(r"({} /\ {})", inner(self), inner(self)),
            7 => format!("({} => {})", inner(self), inner(self)),
            8 => format!("(IF {} THEN {} ELSE {})", state(self), inner(self), inner(self)),
            _ => {
                let body = self.temporal(&scope.with(&name, Type::Int), depth - 1);
                format!(r"({} {name} \in 0..1 : {body})", self.pick(&[r"\A", r"\E"]))
            }
        }
    }
}
