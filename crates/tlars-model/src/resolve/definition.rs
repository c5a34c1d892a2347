//! Definitions of operators and functions, recursive ones included.

use std::{
    mem::{replace, take},
    rc::Rc,
};

use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, DefinitionKind, Name, Visibility},
};

use super::{Resolver, arguments, label::Labels, placeholder, scope::Target};
use crate::{
    Binder, Body, Definition, DefinitionId, Expr, Level, LocalId, ModuleId, Operator, Scope,
    levels::Check, library::built_in::NATIVE,
};

pub(super) struct DefinitionInfo {
    /// The module whose constants and variables it may mention.
    pub(super) home: ModuleId,
    pub(super) source: Source,
    /// The number of arguments of `f[x \in S, y \in T] == ...`, where it is plain to see.
    pub(super) function_arity: Option<usize>,
}

/// Where to find the text of a definition.
#[derive(Clone)]
pub(super) enum Source {
    /// It has none, or its text is still being resolved.
    None,
    /// Its text has errors, which are already reported.
    Faulty,
    Within(Rc<ast::Unit>),
}

impl Resolver {
    pub(super) fn definition(&mut self, definition: &ast::Definition, visibility: Visibility) {
        let name = &definition.name;
        let errors = self.errors.len();
        let id = match &definition.kind {
            DefinitionKind::Instance { parameters, instance } => {
                return self.named_instance(name, parameters, instance, visibility);
            }
            DefinitionKind::Operator { parameters, body } => {
                self.operator(name, parameters, body, visibility)
            }
            DefinitionKind::Function { bounds, body } => {
                self.function(name, bounds, body, visibility)
            }
        };
        self.remember_source(id, errors);
        self.unchecked.push(Check::Definition(id));
    }

    /// `errors` is how many there were before the definition.
    pub(super) fn remember_source(&mut self, id: DefinitionId, errors: usize) {
        self.definitions[id.0 as usize].source = match &self.context.unit {
            _ if self.errors.len() > errors => Source::Faulty,
            Some(unit) => Source::Within(unit.clone()),
            None => Source::None,
        };
    }

    pub(super) fn declare_recursive(&mut self, name: &Name, arity: usize) {
        let parameters = (0..arity).map(|_| self.new_local("_", name.span, 0)).collect();
        let id = self.add_definition(name.as_str(), name.span, parameters, placeholder(name.span));
        self.declare(name, Target::Operator(Operator::Definition(id)), Visibility::Exported);
        self.context.undefined.push(id);
        self.recursive.push(id);
    }

    pub(super) fn report_undefined(&mut self) {
        for id in take(&mut self.context.undefined) {
            let Definition { name, span, .. } = &self.spec[id];
            let error =
                Diagnostic::error(format!("`{name}` is declared RECURSIVE but never defined"));
            self.errors.push(error.at(*span).help("define it in the same module or LET"));
        }
    }

    /// Resolves the definitions of a `LET`, whose names stay bound.
    pub(super) fn let_units(&mut self, units: &[ast::Unit]) {
        let scope = replace(&mut self.context.scope, Scope::Nested);
        let undefined = take(&mut self.context.undefined);
        units.iter().for_each(|unit| self.unit(unit));
        self.report_undefined();
        (self.context.scope, self.context.undefined) = (scope, undefined);
    }

    pub(super) fn lambda(&mut self, names: &[Name], body: &ast::Expr, span: Span) -> DefinitionId {
        let (parameters, body) = self.scoped(|this| {
            let parameters = names.iter().map(|name| this.bind_parameter(name, 0)).collect();
            (parameters, this.with_bound_names(names.iter(), |this| this.expression(body)))
        });
        self.add_nameless("LAMBDA", span, parameters, body)
    }

    /// Moves an expression into a definition of its own, and returns a reference to that.
    pub(super) fn hoist(&mut self, expr: Expr) -> Expr {
        let span = expr.span;
        Expr::name(Operator::Definition(self.add_nameless("LET", span, Vec::new(), expr)), span)
    }

    /// An operator with the parameters of `like` that ignores its arguments.
    pub(crate) fn constant_operator(&mut self, like: Operator, value: Expr) -> DefinitionId {
        let (name, span) = (self.spec.name(like).to_owned(), value.span);
        let arities = self.spec.parameter_arities(like).into_iter();
        let parameters = arities.map(|arity| self.new_local("_", span, arity)).collect();
        let id = self.add_definition(&name, span, parameters, value);
        self.unchecked.push(Check::Derived(id));
        self.check_levels();
        id
    }

    fn add_nameless(
        &mut self,
        kind: &str,
        span: Span,
        parameters: Vec<LocalId>,
        body: Expr,
    ) -> DefinitionId {
        let id = self.add_definition(kind, span, parameters, body);
        self.spec.definitions[id.0 as usize].scope = Scope::Nested;
        self.unchecked.push(Check::Definition(id));
        id
    }

    pub(super) fn bind_parameters(&mut self, parameters: &[ast::Declaration]) -> Vec<LocalId> {
        parameters.iter().map(|it| self.bind_parameter(&it.name, it.arity)).collect()
    }

    /// Adds a definition to the innermost module or `LET`, without making its name visible.
    pub(super) fn add_definition(
        &mut self,
        name: &str,
        span: Span,
        parameters: Vec<LocalId>,
        body: Expr,
    ) -> DefinitionId {
        let (module, scope) = (self.context.module, self.context.scope);
        let (name, body, level) = (name.into(), Body::Expr(body), Level::Constant);
        let definition = Definition { name, module, span, parameters, body, scope, level };
        self.push_definition(definition, module)
    }

    pub(super) fn push_definition(
        &mut self,
        definition: Definition,
        home: ModuleId,
    ) -> DefinitionId {
        self.spec.definitions.push(definition);
        self.definitions.push(DefinitionInfo { home, source: Source::None, function_arity: None });
        DefinitionId(self.definitions.len() as u32 - 1)
    }

    fn operator(
        &mut self,
        name: &Name,
        parameters: &[ast::Declaration],
        body: &ast::Expr,
        visibility: Visibility,
    ) -> DefinitionId {
        let (id, is_declared) = self.begin_definition(name, parameters.len(), visibility);
        self.scoped(|this| {
            this.spec.definitions[id.0 as usize].parameters = this.bind_parameters(parameters);
            let is_native = !this.is_in_user_module()
                && matches!(&body.kind, ast::ExprKind::Apply { name, .. } if name.as_str() == NATIVE);
            this.spec.definitions[id.0 as usize].body = if is_native {
                Body::Native
            } else {
                Body::Expr(this.with_labels(Labels::allowed(), |this| this.expression(body)))
            };
        });
        let meaning = Target::Operator(Operator::Definition(self.native_if_published(id)));
        if !is_declared {
            self.declare(name, meaning, visibility);
        } else if self.context.scope == Scope::Module {
            self.current_module().names[&name.text].target = meaning;
        }
        id
    }

    fn function(
        &mut self,
        name: &Name,
        bounds: &[ast::Bound],
        body: &ast::Expr,
        visibility: Visibility,
    ) -> DefinitionId {
        let (id, is_declared) = self.begin_definition(name, 0, visibility);
        let patterns = || bounds.iter().flat_map(|bound| &bound.patterns);
        let is_plain = patterns().all(|pattern| matches!(pattern, ast::Pattern::Name(_)));
        self.definitions[id.0 as usize].function_arity = is_plain.then(|| patterns().count());
        if !is_declared {
            self.declare(name, Target::Operator(Operator::Definition(id)), visibility);
            self.recursive.push(id);
        }
        let kind =
            self.with_labels(Labels::allowed(), |this| this.binder(Binder::Function, bounds, body));
        let span = name.span.to(body.span);
        self.spec.definitions[id.0 as usize].body = Body::Expr(Expr { kind, span });
        id
    }

    /// The entry that `RECURSIVE` made for this definition or else a new one, and which of the two.
    fn begin_definition(
        &mut self,
        name: &Name,
        arity: usize,
        visibility: Visibility,
    ) -> (DefinitionId, bool) {
        let meaning = self.look_up(name.as_str()).map(|entry| entry.target);
        let is_this =
            |&id: &DefinitionId| meaning == Some(Target::Operator(Operator::Definition(id)));
        let Some(position) = self.context.undefined.iter().position(is_this) else {
            let body = placeholder(name.span);
            return (self.add_definition(name.as_str(), name.span, Vec::new(), body), false);
        };
        let id = self.context.undefined.remove(position);
        let declared = &mut self.spec.definitions[id.0 as usize];
        if declared.parameters.len() != arity {
            let label = format!("declared with {}", arguments(declared.parameters.len()));
            self.errors.push(
                Diagnostic::error(format!("`{name}` does not match its RECURSIVE declaration"))
                    .label(name.span, format!("defined with {}", arguments(arity)))
                    .label(declared.span, label),
            );
        }
        declared.span = name.span;
        if self.context.scope == Scope::Module {
            self.current_module().names[&name.text].visibility = visibility;
        }
        (id, true)
    }
}
