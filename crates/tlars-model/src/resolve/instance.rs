//! `INSTANCE`, and the definitions that it gives rise to.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use tlars_syntax::{
    Diagnostic, Span,
    ast::{self, Name, Visibility},
    nearest,
};

use super::{
    Resolver,
    application::Expected,
    arguments,
    label::Labels,
    last_part, placeholder,
    scope::{Entry, Target},
};
use crate::{
    Body, Definition, DefinitionId, Expr, ExprKind, Instance, InstanceId, Level, LocalId, ModuleId,
    Operator, Scope, levels::Check,
};

pub(super) struct InstanceInfo {
    name: Option<Arc<str>>,
    pub(super) parameters: Vec<LocalId>,
    /// The module that is instantiated.
    module: ModuleId,
    /// The module that holds the statement.
    home: ModuleId,
    scope: Scope,
    visibility: Visibility,
}

impl Resolver {
    pub(super) fn named_instance(
        &mut self,
        name: &Name,
        parameters: &[ast::Declaration],
        instance: &ast::Instance,
        visibility: Visibility,
    ) {
        let id = self.scoped(|this| {
            let parameters = this.bind_parameters(parameters);
            this.add_instance(Some(name.text.clone()), parameters, instance, visibility)
        });
        if let Some(id) = id {
            self.declare(name, Target::Instance(id), visibility);
        }
    }

    pub(super) fn unnamed_instance(&mut self, instance: &ast::Instance, visibility: Visibility) {
        let Some(id) = self.add_instance(None, Vec::new(), instance, visibility) else { return };
        for (name, mut entry) in self.exports(self.instance_module(id)) {
            if !entry.is_declared() {
                entry.through.insert(0, id);
                self.import(&name, Entry { visibility, ..entry }, instance.module.span);
            }
        }
    }

    pub(super) fn instance_module(&self, instance: InstanceId) -> ModuleId {
        self.instances[instance.0 as usize].module
    }

    /// Those of an entry's instances that change what it means, innermost first.
    pub(super) fn substituting(&self, entry: &Entry) -> impl Iterator<Item = InstanceId> {
        let mut home = match entry.target {
            Target::Operator(Operator::Definition(id)) => self.definitions[id.0 as usize].home,
            Target::Instance(id) => self.instances[id.0 as usize].home,
            Target::Operator(_) => self.context.module,
        };
        entry.through.iter().rev().copied().filter(move |&instance| {
            let substitutes = self.substitutes_in(instance, home);
            if substitutes {
                home = self.instances[instance.0 as usize].home;
            }
            substitutes
        })
    }

    /// A definition as it is seen through instances, the outermost of which comes first.
    pub(super) fn instantiate(&mut self, through: &[InstanceId], id: DefinitionId) -> DefinitionId {
        through.iter().rev().fold(id, |inner, &instance| {
            if !self.needs_wrapper(instance, inner) {
                return inner;
            }
            self.instantiated.get(&(instance, inner)).copied().unwrap_or_else(|| {
                let wrapper = self.wrap(instance, inner);
                self.instantiated.insert((instance, inner), wrapper);
                wrapper
            })
        })
    }

    /// Prepares for `Op <- Other`, which in TLC changes the name `Op` and not its body: `I!Op`, and
    /// an `Op` that came by `LOCAL INSTANCE`, go on meaning what they did.
    pub(crate) fn keep_original(&mut self, id: DefinitionId) {
        if self.originals.contains_key(&id) {
            return;
        }
        let home = self.definitions[id.0 as usize].home;
        let copy = self.push_definition(self.spec[id].clone(), home);
        self.originals.insert(id, copy);
        self.unchecked.push(Check::Derived(copy));
        self.check_levels();
        for (_, wrapper) in self.instantiated.iter().filter(|((_, inner), _)| *inner == id) {
            let Body::Expr(body) = &mut self.spec.definitions[wrapper.0 as usize].body else {
                continue;
            };
            let call = match &mut body.kind {
                ExprKind::Instantiated(_, call) => &mut call.kind,
                call => call,
            };
            if let ExprKind::Apply(operator, _) = call {
                *operator = Operator::Definition(copy);
            }
        }
    }

    /// What `Op <-[Mod] Other` replaces, which is the body that all names for `id` share.
    pub(crate) fn shared_body(&self, id: DefinitionId) -> DefinitionId {
        let is_alias = |instance, inner: DefinitionId| {
            !self.substitutes_in(instance, self.definitions[inner.0 as usize].home)
                && self.instances[instance.0 as usize].parameters.is_empty()
        };
        let mut wrappers = self.instantiated.iter().filter(|&(_, &wrapper)| wrapper == id);
        match wrappers.find(|&(&(instance, inner), _)| is_alias(instance, inner)) {
            Some((&(_, inner), _)) => self.shared_body(inner),
            None => self.originals.get(&id).copied().unwrap_or(id),
        }
    }

    /// The replaced definition of which `body` is the original, if no instance leads to that.
    pub(crate) fn only_name_for(&self, body: DefinitionId) -> Option<DefinitionId> {
        let (&name, _) = self.originals.iter().find(|&(_, &original)| original == body)?;
        self.instantiated.keys().all(|&(_, inner)| inner != name).then_some(name)
    }

    /// Each definition that an instance gave rise to, with that instance and what it stands for.
    pub(crate) fn wrappers(&self) -> FxHashMap<DefinitionId, (InstanceId, DefinitionId)> {
        self.instantiated.iter().map(|(&wrapped, &wrapper)| (wrapper, wrapped)).collect()
    }

    /// Whether the instance can change the meaning of a definition of the module `home`.
    fn substitutes_in(&self, instance: InstanceId, home: ModuleId) -> bool {
        !self.spec[instance].substitutions.is_empty() && !self.modules[home.0 as usize].is_closed()
    }

    fn needs_wrapper(&self, instance: InstanceId, inner: DefinitionId) -> bool {
        let info = &self.instances[instance.0 as usize];
        let is_new_name = info.name.is_some() || info.visibility == Visibility::Local;
        !info.parameters.is_empty()
            || self.substitutes_in(instance, self.definitions[inner.0 as usize].home)
            || is_new_name && self.is_replaced(&self.spec[inner].name)
    }

    fn is_replaced(&self, name: &str) -> bool {
        self.replaced_names.contains(last_part(name))
    }

    fn wrap(&mut self, instance: InstanceId, inner: DefinitionId) -> DefinitionId {
        let wrapped = &self.spec[inner];
        let (module, span, theirs) = (wrapped.module, wrapped.span, wrapped.parameters.clone());
        let body_span = wrapped.body.expr().map_or(span, |body| body.span);
        let own: Vec<LocalId> = theirs.into_iter().map(|local| self.copy_local(local)).collect();
        let forwarded = own.iter().map(|&local| self.spec.pass(Operator::Local(local), body_span));
        let callee = Operator::Definition(self.originals.get(&inner).copied().unwrap_or(inner));
        let mut body = Expr { kind: ExprKind::Apply(callee, forwarded.collect()), span: body_span };
        let mut home = self.definitions[inner.0 as usize].home;
        let info = &self.instances[instance.0 as usize];
        if self.substitutes_in(instance, home) {
            body = Expr { kind: ExprKind::Instantiated(instance, Box::new(body)), span: body_span };
            home = info.home;
        }
        let wrapped = &self.spec[inner];
        let wrapper = Definition {
            name: match &info.name {
                Some(prefix) => format!("{prefix}!{}", wrapped.name).into(),
                None => wrapped.name.clone(),
            },
            module,
            span,
            parameters: [&info.parameters[..], &own].concat(),
            body: Body::Expr(body),
            scope: if info.scope == Scope::Nested { Scope::Nested } else { wrapped.scope },
            level: Level::Constant,
        };
        let id = self.push_definition(wrapper, home);
        self.unchecked.push(Check::Derived(id));
        id
    }

    fn copy_local(&mut self, local: LocalId) -> LocalId {
        self.spec.locals.push(self.spec[local].clone());
        LocalId(self.spec.locals.len() as u32 - 1)
    }

    fn add_instance(
        &mut self,
        name: Option<Arc<str>>,
        parameters: Vec<LocalId>,
        instance: &ast::Instance,
        visibility: Visibility,
    ) -> Option<InstanceId> {
        let module = self.find_module(&instance.module)?;
        let mut written = self
            .with_labels(Labels::allowed(), |this| this.written_substitutions(instance, module));
        let declared = self.declared_in(module).clone();
        let substitutions = declared.into_iter().map(|declared| {
            let implied = || self.implied_substitution(declared, &instance.module);
            (declared, written.swap_remove(&declared).unwrap_or_else(implied))
        });
        let substitutions = substitutions.collect();
        let id = InstanceId(self.instances.len() as u32);
        let (home, scope) = (self.context.module, self.context.scope);
        self.spec.instances.push(Instance { substitutions });
        self.instances.push(InstanceInfo { name, parameters, module, home, scope, visibility });
        self.unchecked.push(Check::Instance(id, module));
        Some(id)
    }

    fn written_substitutions(
        &mut self,
        instance: &ast::Instance,
        module: ModuleId,
    ) -> IndexMap<Operator, Expr> {
        let mut written = IndexMap::new();
        for (name, value) in &instance.substitutions {
            let entry = self.modules[module.0 as usize].names.get(&name.text);
            let Some(Target::Operator(declared)) =
                entry.filter(|it| it.is_declared()).map(|it| it.target)
            else {
                self.errors.push(self.not_substitutable(name, module));
                self.argument(value, Expected::Anything);
                continue;
            };
            let value = self.argument(value, Expected::of_arity(self.spec.arity(declared)));
            if written.insert(declared, value).is_some() {
                let error = Diagnostic::error(format!("`{name}` is substituted twice"));
                self.errors.push(error.at(name.span));
            }
        }
        written
    }

    fn not_substitutable(&self, name: &Name, module: ModuleId) -> Diagnostic {
        let declared = self.declared_in(module).iter().map(|&it| self.spec.name(it));
        let module = &self.spec[module].name;
        let message = format!("`{name}` is not a constant or a variable of the module `{module}`");
        Diagnostic::error(message).at(name.span).suggest(nearest(name.as_str(), declared))
    }

    /// A name that `WITH` does not mention is replaced by the one spelt like it here.
    fn implied_substitution(&mut self, declared: Operator, module: &Name) -> Expr {
        let (text, span): (Arc<str>, Span) = (self.spec.name(declared).into(), module.span);
        let arity = self.spec.arity(declared);
        let message = if self.look_up(&text).is_none() {
            format!("nothing is substituted for `{text}` of the module `{module}`")
        } else {
            let Some(operator) = self.operator_called(&Name { text: text.clone(), span }) else {
                return placeholder(span);
            };
            if let Some(error) = self.higher_order(operator, &text, span) {
                return self.fail(error, span);
            }
            if self.spec.arity(operator) == arity {
                return self.spec.pass(operator, span);
            }
            format!("`{text}` takes {} in the module `{module}`, but not here", arguments(arity))
        };
        let help =
            format!("add `WITH {text} <- ...`, or declare or define a fitting `{text}` above");
        self.fail(Diagnostic::error(message).at(span).help(help), span)
    }
}
