//! Expressions of a given type.

use super::{Generator, INTEGERS, Scope, Type, VARIABLES};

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

    pub(super) fn expr(&mut self, wanted: Type, scope: &Scope, depth: u32) -> String {
        if let Type::Operator(&result) = wanted {
            let name = self.name();
            let body = self.expr(result, &scope.with_parameter(&name, Type::Int), depth.max(1));
            return format!("LAMBDA {name} : {body}");
        }
        if (depth == 0 || self.one_in(3))
            && let Some(named) = self.named(wanted, scope, depth)
        {
            return named;
        }
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(wanted, scope) };
        match (self.random.u32(..24), wanted) {
            (0 | 1, _) => {
                self.fill("IF # THEN # ELSE #", &[Type::Bool, wanted, wanted], scope, depth)
            }
            (2, _) => {
                let holes = [Type::Bool, wanted, Type::Bool, wanted, wanted];
                self.fill("CASE # -> # [] # -> # [] OTHER -> #", &holes, scope, depth)
            }
            (3 | 4, _) if depth > 0 => self.with_definition(wanted, scope, depth),
            (_, Type::Action) => self.partial_action(scope, depth),
            (_, Type::LazySet | Type::LazyFunction) => self.lazy(wanted, scope, depth),
            (5..=8, _) if scope.assigned != 0 => {
                format!("(({})')", self.expr(wanted, &scope.primable(scope.assigned), depth + 1))
            }
            (9..=11, Type::Int | Type::Record | INTEGERS) => self.selection(wanted, scope, depth),
            (_, Type::Bool) => self.formula(scope, depth),
            (_, Type::Record) => self.fill("[p |-> #, q |-> #]", &[Type::Int; 2], scope, depth),
            (_, Type::Sequence) => self.sequence(scope, depth),
            (_, Type::Table(&entry)) => self.table(entry, scope, depth),
            (_, Type::Set(member)) => self.set(member, scope, depth),
            (_, Type::Int | Type::Operator(_)) => self.integer(scope, depth),
        }
    }

    /// The template in brackets, with an expression of each type for each `#`.
    pub(super) fn fill(
        &mut self,
        template: &str,
        holes: &[Type],
        scope: &Scope,
        depth: u32,
    ) -> String {
        let mut pieces = template.split('#');
        let mut text = format!("({}", pieces.next().unwrap_or_default());
        for (&wanted, piece) in holes.iter().zip(pieces) {
            text += &(self.expr(wanted, scope, depth) + piece);
        }
        text + ")"
    }

    fn binary(&mut self, operators: &[&str], of: Type, scope: &Scope, depth: u32) -> String {
        let template = format!("# {} #", self.pick(operators));
        self.fill(&template, &[of; 2], scope, depth)
    }

    /// The template with a new name for each `$`, a set for `SET`, and a body for `#`.
    pub(super) fn bind(
        &mut self,
        template: &str,
        (member, body): (&'static Type, Type),
        scope: &Scope,
        depth: u32,
    ) -> String {
        let (name, set) = (self.name(), self.expr(Type::Set(member), scope, depth.min(1)));
        let template = template.replace('$', &name).replace("SET", &set);
        self.fill(&template, &[body], &scope.with(&name, *member), depth)
    }

    fn member_type(&mut self) -> &'static Type {
        self.pick(&[&Type::Int, &Type::Int, &Type::Record, &INTEGERS])
    }

    fn leaf(&mut self, wanted: Type, scope: &Scope) -> String {
        match wanted {
            Type::Bool if self.one_in(4) => self.pick(&["TRUE", "FALSE"]).to_owned(),
            Type::Bool => {
                let template = self.pick(&["# <= 0", "# <= 1", "# = 1"]);
                self.fill(template, &[Type::Int], scope, 0)
            }
            Type::Record => self.fill("[p |-> #, q |-> #]", &[Type::Int; 2], scope, 0),
            Type::Sequence => format!("<<{}>>", self.several(Type::Int, scope, 0)),
            Type::Table(&entry) => self.function("0..2", entry, scope, 0),
            Type::Set(&member) => format!("{{{}}}", self.several(member, scope, 0)),
            Type::LazySet | Type::LazyFunction => self.lazy(wanted, scope, 0),
            Type::Action => self.partial_action(scope, 0),
            Type::Int | Type::Operator(_) => self.random.u32(..3).to_string(),
        }
    }

    fn several(&mut self, wanted: Type, scope: &Scope, depth: u32) -> String {
        let items = (0..self.random.u32(..4)).map(|_| self.expr(wanted, scope, depth));
        items.collect::<Vec<_>>().join(", ")
    }

    /// A value taken out of a larger one.
    fn selection(&mut self, wanted: Type, scope: &Scope, depth: u32) -> String {
        let entry = match wanted {
            Type::Int => &Type::Int,
            Type::Record => &Type::Record,
            _ => &INTEGERS,
        };
        if !self.one_in(3) {
            let table = self.expr(Type::Table(entry), scope, depth);
            return format!("{table}[{}]", self.point(scope, depth));
        } else if self.slips() {
            return self.bind(r"CHOOSE $ \in SET : #", (entry, Type::Bool), scope, depth);
        }
        // Some member fits, since any does if this one does not.
        let spare = self.expr(wanted, scope, 0);
        let template = format!(r"CHOOSE $ \in SET \cup {{{spare}}} : # \/ $ = {spare}");
        self.bind(&template, (entry, Type::Bool), scope, depth)
    }

    pub(super) fn point(&mut self, scope: &Scope, depth: u32) -> String {
        match self.random.u32(..3) {
            0 => self.random.u32(..3).to_string(),
            _ if self.slips() => self.expr(Type::Int, scope, depth),
            _ => self.fill("# % 3", &[Type::Int], scope, depth),
        }
    }

    fn slips(&mut self) -> bool {
        self.is_reckless && self.one_in(4)
    }

    fn formula(&mut self, scope: &Scope, depth: u32) -> String {
        let (of, quantified) = (self.data_type(), (self.member_type(), Type::Bool));
        let is_of_step = scope.assigned == self.all_variables();
        match self.random.u32(..20) {
            0..=2 => self.binary(&[r"/\", r"\/", r"\/", "=>", "<=>"], Type::Bool, scope, depth),
            3 => self.fill("~#", &[Type::Bool], scope, depth),
            4 | 5 => self.bind(r"\E $ \in SET : #", quantified, scope, depth),
            6 | 7 => self.bind(r"\A $ \in SET : #", quantified, scope, depth),
            8 => self.binary(&["=", "/="], *of, scope, depth),
            9 => self.fill(r"# \in #", &[*of, Type::Set(of)], scope, depth),
            10 => self.binary(&[r"\subseteq"], Type::Set(of), scope, depth),
            11 if self.slips() => self.fill("# = #", &[Type::Int, Type::Bool], scope, depth),
            12 if self.slips() => self.fill(r#"Assert(#, "no")"#, &[Type::Bool], scope, depth),
            13 | 14 if scope.visible == self.all_variables() => {
                self.fill("ENABLED #", &[Type::Action], &scope.having_assigned(0), depth)
            }
            15 => self.fill(r"# \in #", &[Type::Int, Type::LazySet], scope, depth),
            16 if is_of_step => self.expr(Type::Action, scope, depth),
            17 if is_of_step => self.primed_in_recursion(scope),
            _ => self.binary(&["<", "<=", "=", "/="], Type::Int, scope, depth),
        }
    }

    fn integer(&mut self, scope: &Scope, depth: u32) -> String {
        let member = self.data_type();
        match (self.random.u32(..13), scope.register) {
            (0 | 1, _) => self.fill("Cardinality(#)", &[Type::Set(member)], scope, depth),
            (2, _) => self.fill("Len(#)", &[Type::Sequence], scope, depth),
            (3, _) => {
                let template = self.pick(&["#.p", "#.q"]);
                self.fill(template, &[Type::Record], scope, depth)
            }
            (4, _) if self.slips() => self.fill("# + #", &[Type::Int, INTEGERS], scope, depth),
            (5, _) if self.slips() => self.fill(r"# \div (# % 3)", &[Type::Int; 2], scope, depth),
            (6, _) => self.fill("#[#]", &[Type::LazyFunction, Type::Int], scope, depth),
            (7, _) => {
                let template = r"FoldSet(LAMBDA $, $s : $s + #, 0, SET)";
                self.bind(template, (&Type::Int, Type::Int), scope, depth)
            }
            (8 | 9, _) if self.reads_level => r#"TLCGet("level")"#.to_owned(),
            (8 | 9, Some(register)) => format!("TLCGet({register})"),
            _ => self.binary(&["+", "+", "-", "*"], Type::Int, scope, depth),
        }
    }

    fn lazy(&mut self, wanted: Type, scope: &Scope, depth: u32) -> String {
        let name = self.name();
        let inner = &scope.with(&name, Type::Int);
        match (self.random.u32(..5), wanted) {
            (0, Type::LazyFunction) if depth > 0 => {
                self.fill("[# EXCEPT ![#] = @ + 1]", &[wanted, Type::Int], scope, depth)
            }
            (_, Type::LazyFunction) => self.function("Int", Type::Int, scope, depth + 1),
            (0, _) if depth > 0 => self.binary(&[r"\cup", r"\cap", r"\"], wanted, scope, depth),
            _ => {
                let template = format!(r"{{{name} \in Nat : {name} < #}}");
                self.fill(&template, &[Type::Int], inner, depth + 1)
            }
        }
    }

    fn sequence(&mut self, scope: &Scope, depth: u32) -> String {
        match self.random.u32(..5) {
            0 => self.binary(&[r"\o"], Type::Sequence, scope, depth),
            1 if self.slips() => self.fill("Tail(#)", &[Type::Sequence], scope, depth),
            2 => {
                let domain = format!("1..{}", self.point(scope, 0));
                self.function(&domain, Type::Int, scope, depth)
            }
            3 => {
                let holes = [Type::Sequence, Type::Operator(&Type::Bool)];
                self.fill("SelectSeq(#, #)", &holes, scope, depth)
            }
            _ => format!("<<{}>>", self.several(Type::Int, scope, depth)),
        }
    }

    fn table(&mut self, entry: Type, scope: &Scope, depth: u32) -> String {
        let table = match entry {
            _ if self.one_in(2) => return self.function("0..2", entry, scope, depth),
            Type::Int => self.expr(VARIABLES[1], scope, depth),
            _ => self.function("0..2", entry, scope, depth),
        };
        let (old, point) = (self.name(), self.expr(Type::Int, scope, depth));
        let new = self.expr(entry, &scope.with(&old, entry), depth);
        let (number, key) = (self.expr(Type::Int, scope, 0), self.pick(&["0", "1", "K"]));
        match self.random.u32(..6) {
            0 => format!("({table} @@ ((({point}) % 3) :> LET {old} == {table}[0] IN {new}))"),
            1 => format!(
                "[[{old}k \\in 0..2 |-> {table}] EXCEPT ![{key}][{point}] = LET {old} == @ IN {new}, \
                 ![{key}][{number}] = IF @ = {table}[{key}] THEN @ ELSE {table}[1], ![2][0] = @][{key}]"
            ),
            _ => format!("[{table} EXCEPT ![{point}] = LET {old} == @ IN {new}]"),
        }
    }

    fn function(&mut self, domain: &str, entry: Type, scope: &Scope, depth: u32) -> String {
        let name = self.name();
        let entry = self.expr(entry, &scope.with(&name, Type::Int), depth);
        format!(r"[{name} \in {domain} |-> {entry}]")
    }

    fn set(&mut self, member: &'static Type, scope: &Scope, depth: u32) -> String {
        let (wanted, source) = (Type::Set(member), self.member_type());
        match (self.random.u32(..11), *member) {
            (0 | 1, _) => self.binary(&[r"\cup", r"\cap", r"\"], wanted, scope, depth),
            (2 | 3, _) => self.bind(r"{$ \in SET : #}", (member, Type::Bool), scope, depth),
            (4, _) => self.bind(r"{# : $ \in SET}", (source, *member), scope, depth),
            (5, _) => self.bind(r"UNION {# : $ \in SET}", (source, wanted), scope, depth),
            (6, Type::Int) => self.fill("DOMAIN #", &[Type::Sequence], scope, depth),
            (7 | 8, Type::Int) => {
                format!("({}..{})", self.point(scope, 0), self.point(scope, depth))
            }
            (9, Type::Int) => self.fill(r"(0..3) \cap #", &[Type::LazySet], scope, depth),
            (6 | 7, Type::Record) => self.fill("[p : #, q : #]", &[INTEGERS; 2], scope, depth),
            (6 | 7, Type::Sequence) => self.binary(&[r"\X"], INTEGERS, scope, depth),
            (6 | 7, Type::Set(_)) => self.fill("SUBSET #", &[*member], scope, depth.min(1)),
            (8, Type::Set(_)) => self.fill("kSubset(2, #)", &[*member], scope, depth.min(1)),
            _ => format!("{{{}}}", self.several(*member, scope, depth)),
        }
    }
}
