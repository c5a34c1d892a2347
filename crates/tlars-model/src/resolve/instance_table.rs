//! The definitions that instances give rise to. The first use of a name through an instance adds
//! a *wrapper*: a small definition that puts it under the substitutions.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tlars_syntax::ast::Visibility;

use super::{
    last_part,
    module_table::ModuleTable,
    scope::{Entry, Target},
};
use crate::{
    Body, Definition, DefinitionId, Expr, ExprKind, InstanceId, Level, LocalId, ModuleId, Operator,
    Scope, Spec,
    ids::index_tables,
    levels::{Check, Levels},
};

/// It has an entry for each instance of the `Spec`.
#[derive(Default)]
pub(crate) struct InstanceTable {
    /// The names that the configuration replaces. See [`Self::keep_original`].
    pub(crate) replaced_names: FxHashSet<Arc<str>>,
    instances: Vec<InstanceInfo>,
    /// `I!Op`, by `I` and `Op`.
    wrappers: FxHashMap<(InstanceId, DefinitionId), DefinitionId>,
    /// Replaced definitions, each with a copy that is not.
    originals: FxHashMap<DefinitionId, DefinitionId>,
    /// For wrappers and copies, the module whose constants and variables they may mention.
    homes: FxHashMap<DefinitionId, ModuleId>,
}

pub(crate) struct InstanceInfo {
    pub(super) name: Option<Arc<str>>,
    pub(super) parameters: Vec<LocalId>,
    /// The module that is instantiated.
    pub(super) module: ModuleId,
    /// The module that holds the statement.
    pub(super) home: ModuleId,
    pub(super) scope: Scope,
    pub(super) visibility: Visibility,
    pub(super) has_substitutions: bool,
}

impl InstanceTable {
    pub(super) fn add(&mut self, info: InstanceInfo) -> InstanceId {
        self.instances.push(info);
        InstanceId(self.instances.len() as u32 - 1)
    }

    /// Those of an entry's instances that change what it means in `module`, innermost first.
    pub(super) fn substituting(
        &self,
        spec: &Spec,
        modules: &ModuleTable,
        module: ModuleId,
        entry: &Entry,
    ) -> impl Iterator<Item = InstanceId> {
        let mut home = match entry.target {
            Target::Operator(Operator::Definition(id)) => self.home(spec, id),
            Target::Instance(id) => self[id].home,
            Target::Operator(_) => module,
        };
        entry.through.iter().rev().copied().filter(move |&instance| {
            let substitutes = self[instance].substitutes_in(modules, home);
            if substitutes {
                home = self[instance].home;
            }
            substitutes
        })
    }

    /// A definition as it is seen through one instance.
    pub(super) fn instantiate(
        &mut self,
        spec: &mut Spec,
        modules: &ModuleTable,
        levels: &mut Levels,
        instance: InstanceId,
        inner: DefinitionId,
    ) -> DefinitionId {
        let (info, home) = (&self[instance], self.home(spec, inner));
        let substitutes = info.substitutes_in(modules, home);
        let is_new_name = info.name.is_some() || info.visibility == Visibility::Local;
        let is_replaced = self.replaced_names.contains(last_part(&spec[inner].name));
        if info.parameters.is_empty() && !substitutes && !(is_new_name && is_replaced) {
            return inner;
        } else if let Some(&wrapper) = self.wrappers.get(&(instance, inner)) {
            return wrapper;
        }
        let wrapper = self.wrap(spec, instance, inner, substitutes);
        self.homes.insert(wrapper, if substitutes { info.home } else { home });
        self.wrappers.insert((instance, inner), wrapper);
        levels.defer(Check::Derived(wrapper));
        wrapper
    }

    /// Prepares for `Op <- Other`, which in TLC changes the name `Op` and not its body: `I!Op`, and
    /// an `Op` that came by `LOCAL INSTANCE`, go on meaning what they did.
    pub(super) fn keep_original(&mut self, spec: &mut Spec, levels: &mut Levels, id: DefinitionId) {
        if self.originals.contains_key(&id) {
            return;
        }
        let copy = spec.add_definition(spec[id].clone());
        self.homes.insert(copy, self.home(spec, id));
        self.originals.insert(id, copy);
        levels.defer(Check::Derived(copy));
        for (_, &wrapper) in self.wrappers.iter().filter(|((_, inner), _)| *inner == id) {
            let Body::Expr(body) = &mut spec[wrapper].body else { continue };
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
    pub(crate) fn shared_body(
        &self,
        spec: &Spec,
        modules: &ModuleTable,
        id: DefinitionId,
    ) -> DefinitionId {
        let is_alias = |info: &InstanceInfo, inner| {
            !info.substitutes_in(modules, self.home(spec, inner)) && info.parameters.is_empty()
        };
        let mut wrappers = self.wrappers.iter().filter(|&(_, &wrapper)| wrapper == id);
        match wrappers.find(|&(&(instance, inner), _)| is_alias(&self[instance], inner)) {
            Some((&(_, inner), _)) => self.shared_body(spec, modules, inner),
            None => self.originals.get(&id).copied().unwrap_or(id),
        }
    }

    /// The replaced definition of which `body` is the original, if no instance leads to that.
    pub(crate) fn only_name_for(&self, body: DefinitionId) -> Option<DefinitionId> {
        let (&name, _) = self.originals.iter().find(|&(_, &original)| original == body)?;
        self.wrappers.keys().all(|&(_, inner)| inner != name).then_some(name)
    }

    /// Each wrapper, with its instance and what it stands for.
    pub(crate) fn wrappers(&self) -> FxHashMap<DefinitionId, (InstanceId, DefinitionId)> {
        self.wrappers.iter().map(|(&wrapped, &wrapper)| (wrapper, wrapped)).collect()
    }

    fn home(&self, spec: &Spec, id: DefinitionId) -> ModuleId {
        self.homes.get(&id).copied().unwrap_or(spec[id].module)
    }

    fn wrap(
        &self,
        spec: &mut Spec,
        instance: InstanceId,
        inner: DefinitionId,
        substitutes: bool,
    ) -> DefinitionId {
        let theirs = spec[inner].parameters.clone().into_iter();
        let own: Vec<LocalId> = theirs.map(|local| spec.add_local(spec[local].clone())).collect();
        let (info, wrapped) = (&self[instance], &spec[inner]);
        let span = wrapped.body.expr().map_or(wrapped.span, |body| body.span);
        let forwarded = own.iter().map(|&local| spec.pass(Operator::Local(local), span));
        let callee = Operator::Definition(self.originals.get(&inner).copied().unwrap_or(inner));
        let mut body = Expr { kind: ExprKind::Apply(callee, forwarded.collect()), span };
        if substitutes {
            body = Expr { kind: ExprKind::Instantiated(instance, Box::new(body)), span };
        }
        spec.add_definition(Definition {
            name: match &info.name {
                Some(prefix) => format!("{prefix}!{}", wrapped.name).into(),
                None => wrapped.name.clone(),
            },
            parameters: [&info.parameters[..], &own].concat(),
            body: Body::Expr(body),
            scope: if info.scope == Scope::Nested { Scope::Nested } else { wrapped.scope },
            level: Level::Constant,
            ..*wrapped
        })
    }
}

impl InstanceInfo {
    /// Whether it can change the meaning of a definition of the module `home`.
    fn substitutes_in(&self, modules: &ModuleTable, home: ModuleId) -> bool {
        self.has_substitutions && !modules[home].is_closed()
    }
}

index_tables!(InstanceTable { InstanceId => instances: InstanceInfo });
