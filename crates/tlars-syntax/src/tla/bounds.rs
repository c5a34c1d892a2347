//! Takes apart the runs that turned out to be bounds: `x`, `x \in S` and `<<x, y>> \in S`.

use super::{
    Result, Rule,
    builder::{Builder, Node},
    hints::{FUNCTION_HINT, RECORD_HINT},
};
use crate::{
    Diagnostic,
    ast::{Binder, Bound, Name, Pattern},
    operators::canonical,
};

impl Builder<'_> {
    /// The bounds in `node`, if they are of a form that `binder` takes.
    pub(super) fn bounds(&mut self, binder: Binder, node: &Node<'_>) -> Result<Vec<Bound>> {
        let bounds = self.any_bounds(node).map_err(|error| match binder {
            _ if node.as_str().contains(r"\in") => error,
            Binder::Map => Diagnostic { help: None, ..error }
                .help(r"a set of values is written `{e : x \in S}`, and a subset `{x \in S : condition}`")
                .help(RECORD_HINT),
            Binder::Function => Diagnostic { help: None, ..error }.help(FUNCTION_HINT).help(RECORD_HINT),
            _ => error,
        })?;
        let refuse = |message, help| Err(Diagnostic::error(message).at(self.span(node)).help(help));
        let is_unbounded =
            |it: &Bound| it.domain.is_none() && matches!(it.patterns[0], Pattern::Name(_));
        match (binder, &bounds[..]) {
            (Binder::Choose, [only]) if only.patterns.len() == 1 => Ok(bounds),
            (Binder::Choose, _) => refuse(
                "CHOOSE binds exactly one name or tuple",
                r"to choose a pair, write `CHOOSE <<x, y>> \in S \X T : ...`",
            ),
            (Binder::ForAll | Binder::Exists, [only]) if is_unbounded(only) => Ok(bounds),
            (Binder::TemporalForAll | Binder::TemporalExists, [only]) if is_unbounded(only) => {
                Ok(bounds)
            }
            (Binder::TemporalForAll | Binder::TemporalExists, _) => {
                refuse(r"`\AA` and `\EE` bind plain names only", r"write `\EE x, y : formula`")
            }
            (_, [.., Bound { domain: None, .. }]) => Err(self.missing_domain(node)),
            _ => Ok(bounds),
        }
    }

    /// The run as a bound, if it starts with a pattern and `\in`.
    pub(super) fn as_bound(&mut self, node: &Node<'_>) -> Result<Option<Bound>> {
        let mut run = node.clone().into_inner();
        let (Some(first), Some(second)) = (run.next(), run.next()) else { return Ok(None) };
        let Some(pattern) = self.pattern(&first) else { return Ok(None) };
        if canonical(second.as_str()) != r"\in" {
            return Ok(None);
        }
        Ok(Some(Bound { patterns: vec![pattern], domain: Some(self.rest_of_run(node, run)?) }))
    }

    /// Only the last bound can lack a domain, since `x, y \in S` gives one to `x` too.
    pub(super) fn any_bounds(&mut self, node: &Node<'_>) -> Result<Vec<Bound>> {
        let mut bounds: Vec<Bound> = Vec::new();
        for run in self.parts(node)?.all(Rule::expression) {
            let bound = match self.as_bound(run)? {
                Some(bound) => bound,
                None => {
                    let pattern = only_child(run).and_then(|operand| self.pattern(&operand));
                    let pattern = pattern.ok_or_else(|| self.not_a_bound(run))?;
                    Bound { patterns: vec![pattern], domain: None }
                }
            };
            match bounds.last_mut() {
                Some(open @ Bound { domain: None, .. }) => {
                    let is_name = |bound: &Bound| matches!(bound.patterns[0], Pattern::Name(_));
                    if !is_name(open) || !is_name(&bound) {
                        return Err(self.missing_domain(node));
                    }
                    open.patterns.extend(bound.patterns);
                    open.domain = bound.domain;
                }
                _ => bounds.push(bound),
            }
        }
        Ok(bounds)
    }

    fn pattern(&self, operand: &Node<'_>) -> Option<Pattern> {
        if operand.as_rule() != Rule::angles {
            return self.plain_name(operand).map(Pattern::Name);
        }
        let names: Vec<_> = operand
            .clone()
            .into_inner()
            .filter(|part| !matches!(part.as_rule(), Rule::comma | Rule::close_angles))
            .map(|run| self.plain_name(&only_child(&run)?))
            .collect::<Option<_>>()?;
        (!names.is_empty()).then_some(Pattern::Tuple(names))
    }

    fn plain_name(&self, operand: &Node<'_>) -> Option<Name> {
        let name = only_child(operand)?;
        (name.as_rule() == Rule::identifier).then(|| self.name(&name))
    }

    #[cold]
    fn not_a_bound(&self, run: &Node<'_>) -> Diagnostic {
        Diagnostic::error("expected a name to bind and the set it ranges over")
            .at(self.span(run))
            .help(r"write `x \in S`, `x, y \in S` or `<<x, y>> \in S`")
    }

    #[cold]
    fn missing_domain(&self, node: &Node<'_>) -> Diagnostic {
        Diagnostic::error("not every name bound here has a set to range over")
            .at(self.span(node))
            .help(r"give each name or tuple one, as in `x \in S, <<y, z>> \in T`")
    }
}

fn only_child<'a>(node: &Node<'a>) -> Option<Node<'a>> {
    let mut children = node.clone().into_inner();
    children.next().filter(|_| children.next().is_none())
}
