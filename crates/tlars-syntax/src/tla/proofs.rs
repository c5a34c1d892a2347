//! Builds assumptions and theorems, and checks the syntax of their proofs.

use super::{
    Result, Rule,
    builder::{Builder, Node, Parts},
};
use crate::{
    Diagnostic, Level,
    ast::{Expr, ExprKind, Fact, FactKind, Hypothesis},
};

/// A sequence of steps that may still go on.
struct OpenProof {
    level: u64,
    /// Its QED has been read, so only that step's own proof can follow.
    concluded: bool,
}

impl Builder<'_> {
    pub(super) fn fact(&mut self, node: &Node<'_>) -> Result<Fact> {
        let parts = self.parts(node)?;
        let kind = match parts.0[0].as_rule() {
            Rule::ASSUME => FactKind::Assumption,
            Rule::AXIOM => FactKind::Axiom,
            _ => FactKind::Theorem,
        };
        let name = parts.find(Rule::naming).and_then(|it| it.clone().into_inner().next());
        let body = self.statement(&parts.0[1 + usize::from(name.is_some())])?;
        let warnings = self.warnings.len();
        for proof in parts.all(Rule::leaf_proof).chain(parts.all(Rule::step)) {
            self.check_and_discard(proof)?;
        }
        // Proofs are ignored, so their layout cannot change a result.
        self.warnings.truncate(warnings);
        self.check_levels(&parts)?;
        Ok(Fact { kind, name: name.map(|it| self.name(&it)), body })
    }

    fn statement(&mut self, node: &Node<'_>) -> Result<Expr> {
        if node.as_rule() == Rule::expression {
            return self.expression(node);
        }
        let parts = self.parts(node)?;
        let mut hypotheses = Vec::new();
        for part in &parts.0[..parts.0.len() - 1] {
            hypotheses.push(match part.as_rule() {
                Rule::new => self.new_symbol(part)?,
                Rule::expression | Rule::assume_prove => {
                    Hypothesis::Formula(self.nested(part, |builder| builder.statement(part))?)
                }
                _ => continue,
            });
        }
        let (goal, span) = (self.boxed(parts.last())?, self.span(node));
        let body = Expr { kind: ExprKind::AssumeProve { hypotheses, goal }, span };
        let Some(name) = self.identifiers(&parts).pop() else { return Ok(body) };
        Ok(Expr { kind: ExprKind::Label { name, parameters: Vec::new(), body: body.into() }, span })
    }

    fn new_symbol(&mut self, node: &Node<'_>) -> Result<Hypothesis> {
        let parts = self.parts(node)?;
        let level = parts.0.iter().find_map(|part| match part.as_rule() {
            Rule::VARIABLE | Rule::STATE => Some(Level::State),
            Rule::ACTION => Some(Level::Action),
            Rule::TEMPORAL => Some(Level::Temporal),
            _ => None,
        });
        let declaration = self.declaration(parts.get(Rule::declaration))?;
        let set = self.each(&parts, Rule::expression, Self::expression)?.pop();
        Ok(Hypothesis::New(level.unwrap_or_default(), declaration, set))
    }

    /// Builds what is inside a part of a proof only for the errors that brings to light.
    pub(super) fn check_and_discard(&mut self, node: &Node<'_>) -> Result<()> {
        match node.as_rule() {
            Rule::expression | Rule::assume_prove => self.statement(node).map(drop),
            Rule::definition => self.definition(node).map(drop),
            Rule::bounds => self.any_bounds(node).map(drop),
            _ => self.parts(node)?.0.iter().try_for_each(|part| self.check_and_discard(part)),
        }
    }

    /// Only for a `HIDE` among a module's units: within a proof, nothing but syntax is checked.
    pub(super) fn check_hidden(&mut self, hide: &Node<'_>) -> Result<()> {
        for fact in self.parts(hide)?.all(Rule::expression) {
            let kind = &self.expression(fact)?.kind;
            let is_name =
                matches!(kind, ExprKind::Apply { name, .. } if name.primitive().is_none());
            if !is_name && !matches!(kind, ExprKind::Path(_)) {
                return Err(Diagnostic::error("only a named fact or definition can be hidden")
                    .at(self.span(fact)));
            }
        }
        Ok(())
    }

    /// Checks that the steps nest, and that each sequence of them ends with one QED.
    fn check_levels(&self, theorem: &Parts<'_>) -> Result<()> {
        let mut open: Vec<OpenProof> = Vec::new();
        // Whether the next step may begin a proof of what came before it, and whether it must.
        let (mut may_begin, mut must_begin) = (true, true);
        for step in theorem.all(Rule::step) {
            let parts = self.parts(step)?;
            let number = parts.get(Rule::step_number);
            let error = |message| Diagnostic::error(message).at(self.span(number));
            let current = open.last().map(|proof| proof.level);
            let deeper = current.map_or(0, |level| level.saturating_add(1));
            let written = number.as_str()[1..].split('>').next().unwrap_or_default();
            let level = match written {
                "+" => Some(deeper),
                "*" if must_begin => Some(deeper),
                "*" => None,
                digits => {
                    Some(digits.parse().map_err(|_| error("this step's level is too large"))?)
                }
            };
            if let Some(level) = level.filter(|&level| may_begin && level >= deeper) {
                open.push(OpenProof { level, concluded: false });
            }
            while open.pop_if(|proof| proof.concluded).is_some() {}
            let Some(proof) = open.last_mut() else {
                return Err(error("this step comes after the QED that ends the proof"));
            };
            if level.is_some_and(|level| level != proof.level) {
                return Err(error("this step is not at the level of the proof it is in").help(
                    format!("the steps of level <{}> must end with a QED step first", proof.level),
                ));
            }
            proof.concluded = parts.has(Rule::QED);
            (may_begin, must_begin) = (!parts.has(Rule::leaf_proof), parts.has(Rule::PROOF));
        }
        match open.iter().rfind(|proof| !proof.concluded) {
            Some(proof) => Err(Diagnostic::error("this proof has no QED step")
                .label(self.first_token(theorem.last()), "its last step")
                .help(format!("end it with `<{}> QED`", proof.level))),
            None => Ok(()),
        }
    }
}
