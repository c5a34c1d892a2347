//! Entries that give one thing two meanings. To repeat an entry does no harm.

use itertools::Itertools;
use tlars_syntax::{Diagnostic, Span, config::Constant};

use super::Configurer;
use crate::{
    Expr, Operator, Replacement,
    digest::{Digest, Digests, Treatment},
};

impl Configurer<'_> {
    pub(super) fn check_deadlock(&mut self) -> bool {
        let entries = &self.settings.config.check_deadlock;
        if let Some((first, second)) = entries.iter().tuple_windows().find(|(a, b)| a.0 != b.0) {
            self.mismatch(given_twice("CHECK_DEADLOCK", first.1, second.1));
        }
        entries.first().is_none_or(|&(is_checked, _)| is_checked)
    }

    /// Reports an entry whose target has another meaning already.
    pub(super) fn refuse_repeat(&mut self, entry: &Constant, target: Operator, new: &Replacement) {
        let name = match target {
            Operator::Definition(id) => self.loader.resolver.instances.only_name_for(id),
            _ => None,
        };
        let targets = [Some(target), name.map(Operator::Definition)];
        let mut earlier = self.given.iter().filter(|it| targets.contains(&Some(it.target)));
        if let Some(first) = earlier.find(|it| self.differ(&it.replacement, new, entry.span)) {
            self.mismatch(given_twice(&format!("`{}`", entry.name), first.entry.span, entry.span));
        }
    }

    fn differ(&self, first: &Replacement, second: &Replacement, span: Span) -> bool {
        let digests = |exprs: &[Expr]| exprs.iter().map(|it| self.digest(it)).collect_vec();
        match (first, second) {
            (Replacement::Points(first), Replacement::Points(second)) => {
                first.iter().cartesian_product(second).any(|(a, b)| {
                    digests(&a.0) == digests(&b.0) && self.digest(&a.1) != self.digest(&b.1)
                })
            }
            _ => self.meaning(first, span) != self.meaning(second, span),
        }
    }

    pub(super) fn meaning(&self, replacement: &Replacement, span: Span) -> Option<Digest> {
        let spec = self.spec();
        let body = |it| spec.body(it).filter(|_| spec.arity(it) == 0 && !self.is_configured(it));
        match replacement {
            Replacement::Value(value) => Some(self.digest(value)),
            &Replacement::Operator(other) => {
                Some(self.digest(body(other).unwrap_or(&spec.pass(other, span))))
            }
            Replacement::Points(_) => None,
        }
    }

    pub(super) fn digest(&self, expr: &Expr) -> Digest {
        let uses = |id| match self.is_configured(Operator::Definition(id)) {
            true => Treatment::Opaque,
            false => Treatment::AsWritten,
        };
        Digests { spec: self.spec(), uses: &uses }.of_expr(expr)
    }

    fn is_configured(&self, operator: Operator) -> bool {
        let natives = &self.loader.resolver.natives;
        matches!(operator, Operator::Definition(id) if natives.is_configured(self.spec(), id))
    }
}

fn given_twice(what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::error(format!("{what} is given twice, with different meanings"))
        .at(second)
        .label(first, "also given here")
        .help("remove the entry that you do not mean")
}
