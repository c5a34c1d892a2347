//! Actions that never read what they have yet to assign, and keep to few values.

use super::{Generator, Scope, Type, VARIABLES, Variables, members, tuple_of};

impl Generator {
    /// An action that assigns the `open` variables on every way through it.
    pub(super) fn action(&mut self, open: Variables, scope: &Scope, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.assignments(open, scope) };
        let after = |first: Variables| scope.having_assigned(scope.assigned | first);
        let guard = |this: &mut Self| this.expr(Type::Bool, scope, 2);
        let action = |this: &mut Self| this.action(open, scope, depth);
        match self.random.u32(..22) {
            0 | 1 => format!(r"({} /\ {})", guard(self), action(self)),
            2 => format!(r"({} /\ {})", action(self), self.expr(Type::Bool, &after(open), 2)),
            3 => format!(r"({} \/ {})", action(self), action(self)),
            4 => format!("(IF {} THEN {} ELSE {})", guard(self), action(self), action(self)),
            5 => format!("(CASE {} -> {} [] OTHER -> {})", guard(self), action(self), action(self)),
            6..=8 => {
                let (name, member) = (self.name(), self.pick(&[&Type::Int, &Type::Record]));
                let mut set = self.expr(Type::Set(member), scope, 1);
                let binder = self.pick(&[r"\E", r"\E", r"\A"]);
                if binder == r"\A" || self.one_in(2) {
                    set = format!(r"{set} \cup {{{}}}", self.expr(*member, scope, 0));
                }
                let body = self.action(open, &scope.with(&name, *member), depth);
                format!(r"({binder} {name} \in {set} : {body})")
            }
            9 => {
                let result = self.any_type();
                let (definition, symbol) = self.definition(result, scope, 2);
                let body = self.action(open, &scope.with_symbol(symbol), depth);
                format!("(LET {definition} IN {body})")
            }
            10 => self.named_action(open, scope, depth),
            11 => self.growing_action(open, scope, depth),
            12 => self.late_read(open, scope, depth),
            14..=16 => self.receipt(open, scope, depth),
            17 => self.mixed_receipt(open, scope, depth),
            13 => format!(r"({} /\ {})", self.expr(Type::Action, scope, 2), action(self)),
            _ => {
                let first = open & self.some_variables();
                // What is assigned a second time is tested.
                let again = first & self.some_variables() & self.some_variables();
                let head = self.action(first, scope, depth);
                format!(r"({head} /\ {})", self.action(open & !first | again, &after(first), depth))
            }
        }
    }

    /// `\E` over a set in the state, with guards that read less and then more.
    fn receipt(&mut self, open: Variables, scope: &Scope, depth: u32) -> String {
        let name = self.name();
        let (set, inner) = match self.random.u32(..8) {
            0 => ("0..(v0 + 1023)".to_owned(), format!(r"{name} < 3 /\")),
            1 => ("DOMAIN v1".to_owned(), format!(r"v1[{name}] > 0 /\")),
            _ => (format!(r"{} \cup {{v0}}", self.expr(super::INTEGERS, scope, 1)), String::new()),
        };
        if scope.visible & 0b11 != 0b11 {
            return self.action(open, scope, depth);
        }
        let some = self.some_variables();
        let [own, wider] = [0, some]
            .map(|it| self.expr(Type::Bool, &scope.narrowed(it).with(&name, Type::Int), 1));
        let body = self.action(open, &scope.with(&name, Type::Int), depth);
        format!(
            r"(\E {name} \in {set} : {inner} ({name} # 1 \/ {own}) /\ ({name} # 2 \/ {wider}) /\ {body})"
        )
    }

    /// `\E` over records of two kinds, with a guard on a few fields and points, not all there.
    fn mixed_receipt(&mut self, open: Variables, scope: &Scope, depth: u32) -> String {
        if scope.visible & 0b11 != 0b11 {
            return self.action(open, scope, depth);
        }
        let (name, body) = (self.name(), self.action(open, scope, depth));
        let [a, b, c] = [(); 3].map(|()| format!("v1[{}]", self.random.u32(..3)));
        let guard = format!(
            "IF {name}.p = {a} THEN {b} = 0 ELSE IF {name}.p = 0 THEN TRUE ELSE {name}.r[1] # {c}"
        );
        let set = format!("{{[p |-> 0], [p |-> 1, r |-> <<v0, {c}>>], [p |-> 1, r |-> <<1, 2>>]}}");
        format!(r"(\E {name} \in {set} : ({guard}) /\ {body})")
    }

    pub(super) fn partial_action(&mut self, scope: &Scope, depth: u32) -> String {
        let (open, scope) = (self.some_variables() & scope.visible, &scope.having_assigned(0));
        match self.random.u32(..6) {
            0 | 1 if depth > 0 => self.fill(r"# \/ #", &[Type::Action; 2], scope, depth - 1),
            2 if depth > 0 => self.fill(r"# /\ #", &[Type::Action; 2], scope, depth - 1),
            _ => self.action(open, scope, depth.min(1)),
        }
    }

    /// An action with a parameter that it may prime, taken with two different arguments.
    fn named_action(&mut self, open: Variables, scope: &Scope, depth: u32) -> String {
        let (name, parameter, of) = (self.name(), self.name(), self.any_type());
        let mut inner = scope.with(&parameter, of);
        inner.symbols.last_mut().expect("there is the parameter").reads = scope.visible;
        let body = self.action(open, &inner, depth);
        let [first, second] =
            [0, 2].map(|depth| self.expr(of, &scope.primable(scope.visible), depth));
        format!(r"(LET {name}({parameter}) == {body} IN {name}({first}) \/ {name}({second}))")
    }

    /// A recursion that counts `COUNT` down. `step` takes the argument `$` further, and `end` uses it.
    fn recursion(&mut self, start: &str, step: &str, end: &str, scope: &Scope) -> String {
        let (name, argument, count) = (self.name(), self.name(), self.name());
        let [step, end] =
            [step, end].map(|part| part.replace('$', &argument).replace("COUNT", &count));
        let rounds = self.point(&scope.narrowed(scope.visible), 1);
        format!(
            "(LET RECURSIVE {name}(_, _) {name}({count}, {argument}) == IF {count} < 1 THEN {end} \
             ELSE {name}({count} - 1, {step}) IN {name}({rounds}, {start}))"
        )
    }

    fn growing_action(&mut self, open: Variables, scope: &Scope, depth: u32) -> String {
        let (start, other) = (self.action(open, scope, depth), self.action(open, scope, 0));
        self.recursion(&start, &format!(r"$ \/ (COUNT = 1 /\ {other})"), "$", scope)
    }

    /// An argument that reads what the recursion assigns at its end.
    fn late_read(&mut self, open: Variables, scope: &Scope, depth: u32) -> String {
        let start = format!("({})'", self.expr(Type::Int, &scope.primable(open), 1));
        let end = format!(r"{} /\ $ % 3 < 2", self.action(open, scope, depth));
        self.recursion(&start, "$ + COUNT", &end, scope)
    }

    /// A recursion primes no parameter, but the .cfg makes `Same` do that for it.
    pub(super) fn primed_in_recursion(&mut self, scope: &Scope) -> String {
        let [start, more] =
            [1, 0].map(|depth| self.expr(Type::Int, &scope.primable(scope.visible), depth));
        let step = self.pick(&["$".to_owned(), format!("$ + {more} * COUNT")]);
        self.recursion(&start, &step, "Same($)", scope)
    }

    pub(super) fn assignments(&mut self, open: Variables, scope: &Scope) -> String {
        let kept = open & self.some_variables();
        let mut scope = scope.clone();
        let mut conjuncts = Vec::new();
        for variable in members(open & !kept) {
            conjuncts.push(self.assignment(variable, &scope));
            scope.assigned |= 1 << variable;
        }
        let place = self.pick(&[0, conjuncts.len()]);
        conjuncts.insert(place, format!("UNCHANGED {}", tuple_of(kept)));
        format!("({})", conjuncts.join(r" /\ "))
    }

    fn assignment(&mut self, variable: usize, scope: &Scope) -> String {
        let value = self.bounded(VARIABLES[variable], scope, 2);
        match self.random.u32(..6) {
            0 => {
                let other = self.bounded(VARIABLES[variable], scope, 1);
                format!(r"(v{variable}' \in {{{value}, {other}}})")
            }
            1 => {
                let (name, left, right) = (self.name(), self.name(), self.name());
                format!(
                    "(LET {name}({left}, {right}) == {left}' = {right} IN {name}(v{variable}, {value}))"
                )
            }
            2 => self.recursion(&format!("v{variable}'"), "$", &format!("$ = {value}"), scope),
            _ => format!("(v{variable}' = {value})"),
        }
    }

    /// One of the few values that a variable of this type may take.
    pub(super) fn bounded(&mut self, of: Type, scope: &Scope, depth: u32) -> String {
        let name = self.name();
        match of {
            Type::Table(_) if depth > 0 => {
                let point = self.point(scope, 1);
                let new = self.expr(Type::Int, &scope.with(&name, Type::Int), depth);
                format!("[v1 EXCEPT ![{point}] = LET {name} == @ IN {new} % 2]")
            }
            Type::Table(_) => format!(r"[{name} \in 0..2 |-> 0]"),
            Type::Set(Type::Record) => {
                self.fill(r"# \cap [p : 0..1, q : {1}]", &[of], scope, depth)
            }
            Type::Set(_) => self.fill(r"# \cap (0..1)", &[of], scope, depth),
            _ => self.fill("# % 3", &[of], scope, depth),
        }
    }
}
