//! Builds modules, declarations and definitions.

use super::{
    Result, Rule,
    builder::{Builder, Node, Parts},
};
use crate::{
    Diagnostic,
    ast::{
        Binder, Declaration, Definition, DefinitionKind, Expr, ExprKind, Instance, Module, Unit,
        Visibility,
    },
};

impl Builder<'_> {
    pub(super) fn module(&mut self, node: &Node<'_>) -> Result<Module> {
        let parts = self.parts(node)?;
        let extends = match parts.find(Rule::extends) {
            Some(extends) => self.identifiers(&self.parts(extends)?),
            None => Vec::new(),
        };
        Ok(Module {
            name: self.name(parts.get(Rule::identifier)),
            extends,
            units: self.nested(node, |builder| builder.units(&parts))?,
            words: Vec::new(),
            strings: Vec::new(),
        })
    }

    /// The units among the parts of a module or a LET.
    pub(super) fn units(&mut self, parts: &Parts<'_>) -> Result<Vec<Unit>> {
        let unit = |part| self.unit(part, Visibility::Exported).transpose();
        parts.0.iter().filter_map(unit).collect()
    }

    fn unit(&mut self, node: &Node<'_>, visibility: Visibility) -> Result<Option<Unit>> {
        Ok(Some(match node.as_rule() {
            Rule::definition => Unit::Definition(visibility, self.definition(node)?),
            Rule::instance => Unit::Instance(visibility, self.instance(node)?),
            Rule::local => return self.unit(self.parts(node)?.last(), Visibility::Local),
            Rule::variables => Unit::Variables(self.identifiers(&self.parts(node)?)),
            Rule::constants => Unit::Constants(self.declarations(node)?),
            Rule::recursive => Unit::Recursive(self.declarations(node)?),
            Rule::assumption | Rule::theorem => Unit::Fact(self.fact(node)?),
            Rule::module => Unit::Module(self.module(node)?),
            Rule::use_or_hide if node.as_str().starts_with("HIDE") => {
                return self.check_hidden(node).map(|()| None);
            }
            Rule::use_or_hide => return self.check_and_discard(node).map(|()| None),
            _ => return Ok(None),
        }))
    }

    fn declarations(&mut self, node: &Node<'_>) -> Result<Vec<Declaration>> {
        self.each(&self.parts(node)?, Rule::declaration, Self::declaration)
    }

    pub(super) fn declaration(&mut self, node: &Node<'_>) -> Result<Declaration> {
        let parts = self.parts(node)?;
        let name = &parts.0[usize::from(parts.0[0].as_rule() == Rule::placeholder)];
        Ok(Declaration { name: self.name(name), arity: parts.all(Rule::placeholder).count() })
    }

    pub(super) fn definition(&mut self, node: &Node<'_>) -> Result<Definition> {
        let parts = self.parts(node)?;
        let (head_node, body) = (&parts.0[0], parts.last());
        let head = self.parts(head_node)?;
        let (name, parameters) = if head_node.as_rule() == Rule::symbol_head {
            let symbol = &head.0[usize::from(!head.has(Rule::prefix))];
            let operands = self.identifiers(&head).into_iter();
            (self.name(symbol), operands.map(|name| Declaration { name, arity: 0 }).collect())
        } else {
            (self.name(&head.0[0]), self.declarations(head_node)?)
        };
        let kind = match (head.find(Rule::index), body.as_rule()) {
            (None, Rule::instance) => DefinitionKind::Instance(self.instance(body)?),
            (None, _) => DefinitionKind::Operator(self.expression(body)?),
            (Some(index), Rule::instance) => {
                return Err(Diagnostic::error("an instance cannot be a function")
                    .at(self.span(index))
                    .help(format!("give it parameters instead: `{name}(x) == INSTANCE ...`")));
            }
            (Some(index), _) => {
                let binder = Binder::Function;
                let (bounds, body) = (self.bounds(binder, index)?, self.boxed(body)?);
                let span = name.span.to(body.span);
                DefinitionKind::Function(Expr {
                    kind: ExprKind::Bind { binder, bounds, body },
                    span,
                })
            }
        };
        Ok(Definition { name, parameters, kind })
    }

    fn instance(&mut self, node: &Node<'_>) -> Result<Instance> {
        let parts = self.parts(node)?;
        let substitutions = self.each(&parts, Rule::substitution, |builder, node| {
            let sides = builder.parts(node)?;
            Ok((builder.name(&sides.0[0]), builder.argument(sides.last())?))
        })?;
        Ok(Instance { module: self.name(parts.get(Rule::identifier)), substitutions })
    }
}
