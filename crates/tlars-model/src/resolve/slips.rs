//! Says what was meant where a habit from another language parses, but leaves a name undefined.

use itertools::Itertools;
use tlars_syntax::{
    Diagnostic, LOGIC_HINT, Span,
    ast::{self, ExprKind as Syntax, Name},
};

use super::scope::{Target, Visible};
use crate::{Body, ExprKind, Operator, Primitive};

/// A hint repeats no longer text than this.
const MOST_QUOTED_BYTES: usize = 60;

/// Names, in lower case, that other languages define.
const FOREIGN_NAMES: &[(&[&str], &str)] = &[
    (&["&&", "||", "not", "and", "or"], LOGIC_HINT),
    (&["&"], r"`/\` is and; for the and of bits, add `EXTENDS Bitwise`"),
    (&["|"], r"`\/` is or, and `:` is such that; for the or of bits, add `EXTENDS Bitwise`"),
    (
        &["/"],
        r"integer division is written `\div`; `/` is for real numbers, which cannot be checked",
    ),
    (&["**"], "a power is written `a ^ b`"),
    (&["++"], r"to add one, write `x' = x + 1`; to join sequences, `s \o t`"),
    (&["--"], r"to subtract one, write `x' = x - 1`; a comment starts with `\*`"),
    (
        &["none", "null", "nil"],
        "TLA+ has no such value; declare it as a CONSTANT, and make it a model value in the .cfg",
    ),
    (&["bool"], "the set of TRUE and FALSE is `BOOLEAN`"),
    (&["integer", "integers"], "the set of integers is `Int`, from the module Integers"),
    (&["natural", "naturals"], "the set of natural numbers is `Nat`, from the module Naturals"),
    (&["wf", "sf"], "fairness has a subscript: `WF_vars(Action)` or `SF_vars(Action)`"),
    (&["vars"], "define it as the tuple of all variables: `vars == <<x, y>>`"),
    (
        &["self"],
        "`self` exists only inside a PlusCal process; elsewhere, make it a parameter or bind it with `\\A`",
    ),
];

/// Like [`FOREIGN_NAMES`], for names that are foreign only if they have arguments.
const FOREIGN_CALLS: &[(&str, &str)] = &[
    ("size", SIZE),
    ("length", SIZE),
    ("range", "the integers from a to b, both included, are `a..b`"),
    ("max", "define it, as in `max(a, b) == IF a > b THEN a ELSE b`"),
    ("min", "define it, as in `min(a, b) == IF a < b THEN a ELSE b`"),
    ("abs", "define it, as in `abs(n) == IF n < 0 THEN 0 - n ELSE n`"),
];
const SIZE: &str =
    "a sequence has `Len(s)`, from Sequences, and a set `Cardinality(S)`, from FiniteSets";

pub(super) fn foreign_name(name: &str) -> Option<&'static str> {
    let name = name.to_lowercase();
    FOREIGN_NAMES.iter().find(|(names, _)| names.contains(&&*name)).map(|&(_, hint)| hint)
}

impl Visible<'_> {
    /// The one error for an expression that would otherwise draw several, or a misleading one.
    /// Each case holds an undefined name or a double prime, so valid text has none.
    pub(super) fn slip(&self, expr: &ast::Expr) -> Option<Diagnostic> {
        if let Some([domain, range]) = expr.operands_of(Primitive::FunctionSet) {
            return self.wrong_arrow(domain, range, expr.span);
        }
        match &expr.kind {
            Syntax::Apply { name, arguments } => self.foreign_application(name, arguments),
            Syntax::Set(elements) if elements.len() == 1 => self.bar_for_colon(&elements[0]),
            _ => None,
        }
    }

    fn foreign_application(&self, name: &Name, given: &[ast::Expr]) -> Option<Diagnostic> {
        let help = match (name.as_str(), given) {
            ("'", [operand])
                if self.is_in_translation(name.span) && self.is_primed_variable(operand) =>
            {
                let error = Diagnostic::error("this variable already stands for its new value");
                let help =
                    "remove the prime: after `x := ...`, the rest of the step sees the new `x`";
                return Some(error.at(name.span).help(help));
            }
            (_, []) => return None,
            _ if !self.is_unknown(name) => return None,
            (":=", [target, value]) => self.assignment_hint(target, value),
            ("/", [left, right]) if matches!(right.kind, Syntax::Set(_)) => {
                format!(r"the difference of sets is written `{} \ {{...}}`", self.quoted(left.span))
            }
            ("//", _) => {
                r"a comment starts with `\*`, and integer division is written `\div`".to_owned()
            }
            (called, _) => {
                let (_, help) = FOREIGN_CALLS.iter().find(|(name, _)| *name == called)?;
                self.namesake(called).is_none().then(|| (*help).to_owned())?
            }
        };
        Some(Diagnostic::error(format!("`{name}` is not defined")).at(name.span).help(help))
    }

    fn assignment_hint(&self, target: &ast::Expr, value: &ast::Expr) -> String {
        let (base, value) = (without_keys(target), self.quoted(value.span));
        let variable = self.quoted(base.span).replace('\'', "");
        let path = self.quoted(Span { start: base.span.end, ..target.span });
        let is_initial = self.current_definition().is_some_and(|it| it.as_str().ends_with("Init"));
        let equation = match (is_initial, path.is_empty()) {
            (true, true) => format!("{variable} = {value}"),
            (true, false) => format!(r"{variable} = [key \in Keys |-> {value}]"),
            (false, true) => format!("{variable}' = {value}"),
            (false, false) => format!("{variable}' = [{variable} EXCEPT !{path} = {value}]"),
        };
        format!("`:=` is PlusCal; TLA+ gives a value by an equation: `{equation}`")
    }

    fn wrong_arrow(&self, domain: &ast::Expr, range: &ast::Expr, span: Span) -> Option<Diagnostic> {
        let is_new = |expr: &ast::Expr| expr.plain_name().is_some_and(|name| self.is_unknown(name));
        let is_pattern = |expr: &ast::Expr| match &expr.kind {
            Syntax::Tuple(names) => names.iter().any(is_new),
            _ => is_new(expr),
        };
        let kind = match (&domain.kind, &range.kind) {
            (Syntax::Apply { name, arguments }, _)
                if name.as_str() == r"\in" && arguments.first().is_some_and(is_pattern) =>
            {
                "function"
            }
            (_, Syntax::Integer(_) | Syntax::Boolean(_) | Syntax::String(_))
                if is_new(domain) && self.similar_name(domain.plain_name()?.as_str()).is_none() =>
            {
                "record"
            }
            _ => return None,
        };
        let error = Diagnostic::error(format!("a {kind} is written with `|->`, not `->`")).at(span);
        Some(error.help(format!(
            "write `[{} |-> {}]`; `[S -> T]` is the set of all functions from S to T",
            self.quoted(domain.span),
            self.quoted(range.span)
        )))
    }

    /// `{x \in S | P(x)}` and `{f[x] | x \in S}` both read as one membership.
    fn bar_for_colon(&self, element: &ast::Expr) -> Option<Diagnostic> {
        let element = match &element.kind {
            Syntax::Junction { items, .. } => &items[0],
            _ => element,
        };
        let Syntax::Apply { name, arguments } = &element.kind else { return None };
        let bar = arguments.iter().find_map(|side| match &side.kind {
            Syntax::Apply { name, .. } if name.as_str() == "|" => Some(name),
            _ => None,
        })?;
        (name.as_str() == r"\in" && self.is_unknown(bar)).then(|| {
            Diagnostic::error("a set is built with `:`, not `|`")
                .at(bar.span)
                .help(r"write `{x \in S : condition}` for a subset, or `{e : x \in S}` for a set of values")
        })
    }

    /// For an operator that takes arguments and is given none, or the other way round.
    pub(super) fn arity_hint(
        &self,
        operator: Operator,
        name: &str,
        given: &[&ast::Expr],
    ) -> Option<String> {
        let definition = match operator {
            Operator::Definition(id) => Some(&self.spec[id]),
            _ => None,
        };
        if self.spec.arity(operator) > 0 {
            let parameters =
                definition?.parameters.iter().map(|&it| &self.spec[it].name).join(", ");
            return (given.is_empty() && name.starts_with(char::is_alphabetic)).then(|| {
                format!("an operator's arguments go in parentheses: `{name}({parameters})`")
            });
        }
        Some(match definition.map(|it| &it.body) {
            Some(Body::Expr(body)) if is_formula(&body.kind) => {
                format!(
                    "write just `{name}`, or give its definition parameters: `{name}(p) == ...`"
                )
            }
            _ => format!(
                "a function is applied with square brackets: `{name}[{}]`",
                given.iter().map(|it| self.quoted(it.span)).join(", ")
            ),
        })
    }

    /// The name that the unit being resolved defines.
    pub(super) fn current_definition(&self) -> Option<&Name> {
        Some(&self.context.unit.as_deref()?.definition()?.name)
    }

    /// The user's text, or `...` if that is long.
    fn quoted(&self, span: Span) -> &str {
        let text = self.sources.text(span);
        if text.len() > MOST_QUOTED_BYTES || text.contains('\n') { "..." } else { text }
    }

    fn is_primed_variable(&self, expr: &ast::Expr) -> bool {
        let primed = without_keys(expr).primed().and_then(ast::Expr::plain_name);
        let entry = primed.and_then(|name| self.look_up(name.as_str()));
        entry.is_some_and(|it| matches!(it.target, Target::Operator(Operator::Variable(_))))
    }

    fn is_unknown(&self, name: &Name) -> bool {
        self.look_up(name.as_str()).is_none()
            && name.primitive().is_none()
            && name.as_str() != r"\X"
            && (self.context.fallback.is_empty() || !self.model_values.contains_key(name.as_str()))
    }
}

fn is_formula(kind: &ExprKind) -> bool {
    match kind {
        ExprKind::Apply(Operator::Primitive(_), _) | ExprKind::And(_) | ExprKind::Or(_) => true,
        ExprKind::Bind { binder, .. } => {
            matches!(binder, ast::Binder::Exists | ast::Binder::ForAll)
        }
        _ => false,
    }
}

/// The `f` of `f[i].field`.
fn without_keys(mut expr: &ast::Expr) -> &ast::Expr {
    while let Syntax::Access { base, .. } = &expr.kind {
        expr = base;
    }
    expr
}
