//! Definitions of operators and functions, recursive ones included.

use std::{
    mem::{replace, take},
    rc::Rc,
};

use rustc_hash::FxHashMap;
use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, DefinitionKind, Name, Visibility},
};

use super::{
    Resolver, arguments, label::Labels, placeholder, scope::Target, subexpression::Subexpression,
};
use crate::{
    Body, Definition, DefinitionId, Expr, Level, LocalId, Operator, Scope, levels::Check,
    library::built_in::NATIVE,
};

/// What later text may ask of how definitions are written.
#[derive(Default)]
pub(super) struct DefinitionTexts {
    /// Absent while the text is still being resolved, or if there is none.
    pub(super) sources: FxHashMap<DefinitionId, DefinitionText>,
    /// The number of arguments of `f[x \in S, y \in T] == ...`, where it is plain to see.
    pub(super) function_arities: FxHashMap<DefinitionId, usize>,
    /// `Op!1`, by where it is written.
    pub(super) selected: FxHashMap<Span, Subexpression>,
}

#[derive(Clone)]
pub(super) enum DefinitionText {
    /// It has errors, which are already reported.
    Faulty,
    Within(Rc<ast::Unit>),
}

impl Resolver {
    pub(super) fn definition(&mut self, definition: &ast::Definition, visibility: Visibility) {
        let ast::Definition { name, parameters, kind } = definition;
        let errors = self.errors.len();
        let id = match kind {
            DefinitionKind::Instance(it) => {
                return self.named_instance(name, parameters, it, visibility);
            }
            DefinitionKind::Operator(body) => self.operator(name, parameters, body, visibility),
            DefinitionKind::Function(body) => self.function(name, body, visibility),
        };
        self.remember_source(id, errors);
        self.levels.defer(Check::Definition(id));
    }

    /// `errors` is how many there were before the definition.
    pub(super) fn remember_source(&mut self, id: DefinitionId, errors: usize) {
        let text = match &self.context.unit {
            _ if self.errors.len() > errors => DefinitionText::Faulty,
            Some(unit) => DefinitionText::Within(unit.clone()),
            None => return,
        };
        self.texts.sources.insert(id, text);
    }

    pub(super) fn declare_recursive(&mut self, name: &Name, arity: usize) {
        let parameters = (0..arity).map(|_| self.new_local("_", name.span, 0)).collect();
        let id = self.add_definition(name.as_str(), name.span, parameters, placeholder(name.span));
        self.declare(name, Target::Operator(Operator::Definition(id)), Visibility::Exported);
        self.context.undefined.push(id);
        self.levels.note_recursive(id);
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
            this.context.labels.bound.extend_from_slice(names);
            (parameters, this.expression(body))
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
        self.levels.defer(Check::Derived(id));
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
        self.spec[id].scope = Scope::Nested;
        self.levels.defer(Check::Definition(id));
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
        self.spec.add_definition(Definition { name, module, span, parameters, body, scope, level })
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
            this.spec[id].parameters = this.bind_parameters(parameters);
            let is_native = !this.is_in_user_module()
                && matches!(&body.kind, ast::ExprKind::Apply { name, .. } if name.as_str() == NATIVE);
            this.spec[id].body = if is_native {
                Body::Native
            } else {
                Body::Expr(this.with_labels(Labels::allowed(), |this| this.expression(body)))
            };
        });
        let meaning = self.natives.meaning(&self.spec, &self.modules, &self.context.undefined, id);
        let meaning = Target::Operator(Operator::Definition(meaning));
        if !is_declared {
            self.declare(name, meaning, visibility);
        } else if self.context.scope == Scope::Module {
            self.current_module().names[&name.text].target = meaning;
        }
        id
    }

    fn function(&mut self, name: &Name, body: &ast::Expr, visibility: Visibility) -> DefinitionId {
        let (id, is_declared) = self.begin_definition(name, 0, visibility);
        let ast::ExprKind::Bind { bounds, .. } = &body.kind else {
            unreachable!("a function binds")
        };
        let patterns = || bounds.iter().flat_map(|bound| &bound.patterns);
        let is_plain = patterns().all(|pattern| matches!(pattern, ast::Pattern::Name(_)));
        self.texts.function_arities.extend(is_plain.then(|| (id, patterns().count())));
        if !is_declared {
            self.declare(name, Target::Operator(Operator::Definition(id)), visibility);
            self.levels.note_recursive(id);
        }
        let body = self.with_labels(Labels::allowed(), |this| this.expression(body));
        self.spec[id].body = Body::Expr(body);
        id
    }

    /// The entry that `RECURSIVE` made for this definition or else a new one, and which of the two.
    fn begin_definition(
        &mut self,
        name: &Name,
        arity: usize,
        visibility: Visibility,
    ) -> (DefinitionId, bool) {
        let meaning = self.visible().look_up(name.as_str()).map(|entry| entry.target);
        let is_this =
            |&id: &DefinitionId| meaning == Some(Target::Operator(Operator::Definition(id)));
        let Some(position) = self.context.undefined.iter().position(is_this) else {
            let body = placeholder(name.span);
            return (self.add_definition(name.as_str(), name.span, Vec::new(), body), false);
        };
        let id = self.context.undefined.remove(position);
        let declared = &mut self.spec[id];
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
