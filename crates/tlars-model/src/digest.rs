//! Hashes of what definitions say, together with all that they use.
//!
//! Layout, comments, the spelling of symbols and the names of bound variables and helpers do not
//! count. `modules/digests.txt` records such hashes, so any change here means making it anew.

use std::fmt::Display;

use indexmap::IndexSet;
use itertools::Itertools;
use sha2::{Digest as _, Sha256};
use tlars_syntax::with_stack;

use crate::{
    DefinitionId, Expr, ExprKind, LocalId, ModuleOrigin, Operator, Pattern, Scope, Spec, Symbol,
};

pub(crate) type Digest = u128;

/// How a definition that is used enters a digest.
#[derive(Clone, Copy)]
pub(crate) enum Treatment {
    /// By its text, or by its name if it is built in.
    AsWritten,
    /// As if that definition were used.
    As(DefinitionId),
    /// Its text is not what it means, so it equals only itself.
    Opaque,
}

#[derive(Clone, Copy)]
pub(crate) struct Digests<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) uses: &'a dyn Fn(DefinitionId) -> Treatment,
}

impl<'a> Digests<'a> {
    pub(crate) fn of_definition(self, id: DefinitionId) -> Digest {
        self.of(|writer| writer.text_of(id))
    }

    pub(crate) fn of_expr(self, expr: &Expr) -> Digest {
        self.of(|writer| writer.expr(expr))
    }

    fn of(self, write: impl FnOnce(&mut DigestWriter<'a>)) -> Digest {
        let (hasher, locals, definitions) = Default::default();
        let mut writer = DigestWriter { digests: self, hasher, locals, definitions };
        write(&mut writer);
        let hash: [u8; 32] = writer.hasher.finalize().into();
        Digest::from_be_bytes(std::array::from_fn(|index| hash[index]))
    }
}

struct DigestWriter<'a> {
    digests: Digests<'a>,
    hasher: Sha256,
    // Both are known by the order in which they are met.
    locals: IndexSet<LocalId>,
    definitions: IndexSet<DefinitionId>,
}

impl DigestWriter<'_> {
    fn word(&mut self, kind: &str, detail: impl Display) {
        let detail = detail.to_string();
        self.hasher.update(format!("{kind} {} {detail}", detail.len()));
    }

    fn local(&mut self, id: LocalId) {
        let (number, _) = self.locals.insert_full(id);
        self.word("local", format_args!("{number}/{}", self.digests.spec[id].arity));
    }

    fn text_of(&mut self, id: DefinitionId) {
        let definition = &self.digests.spec[id];
        self.definitions.insert(id);
        self.word("definition", definition.parameters.len());
        definition.parameters.iter().for_each(|&parameter| self.local(parameter));
        definition.body.expr().inspect(|body| self.expr(body));
    }

    fn definition(&mut self, id: DefinitionId) {
        if let Some(number) = self.definitions.get_index_of(&id) {
            return self.word("again", number);
        }
        let spec = self.digests.spec;
        let (definition, module) = (&spec[id], &spec[spec[id].module]);
        let is_built_in =
            module.origin == ModuleOrigin::BuiltIn && definition.scope == Scope::Module;
        match (self.digests.uses)(id) {
            Treatment::Opaque => self.word("opaque", id.0),
            Treatment::As(other) => self.definition(other),
            Treatment::AsWritten if is_built_in => {
                self.word("built in", format_args!("{}!{}", module.name, definition.name));
            }
            Treatment::AsWritten => self.text_of(id),
        }
    }

    fn operator(&mut self, operator: Operator) {
        match operator {
            Operator::Definition(id) => self.definition(id),
            Operator::Constant(id) => self.word("constant", id.0),
            Operator::Variable(id) => self.word("variable", id.0),
            Operator::Local(id) => self.local(id),
            Operator::Primitive(primitive) => self.word("primitive", primitive.name()),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        with_stack(|| match &expr.kind {
            ExprKind::Set(items) if expr.descendants().all(|it| it.operator().is_none()) => {
                let items = items.iter().map(|item| self.digests.of_expr(item));
                self.word("literal set", items.sorted().dedup().join(" "));
            }
            _ => {
                self.head(expr);
                expr.for_each_child(|child| self.expr(child));
                self.word("end", "");
            }
        });
    }

    /// All of an expression but its children.
    fn head(&mut self, expr: &Expr) {
        let spec = self.digests.spec;
        let names = |fields: &[(Symbol, Expr)]| fields.iter().map(|field| &spec[field.0]).join(" ");
        match &expr.kind {
            ExprKind::Bool(value) => self.word("boolean", value),
            ExprKind::Int(value) => self.word("integer", value),
            ExprKind::UnsupportedNumber => self.word("number", ""),
            ExprKind::String(text) => self.word("string", &spec[*text]),
            ExprKind::ModelValue(name) => self.word("model value", &spec[*name]),
            ExprKind::Apply(operator, _) | ExprKind::Operator(operator) => self.operator(*operator),
            ExprKind::Instantiated(instance, _) => self.word("instance", instance.0),
            ExprKind::And(_) => self.word("and", ""),
            ExprKind::Or(_) => self.word("or", ""),
            ExprKind::If(_) => self.word("if", ""),
            ExprKind::Case { arms, .. } => self.word("case", arms.len()),
            ExprKind::Bind { binder, bounds, .. } => {
                self.word("bind", format_args!("{binder:?}"));
                for bound in bounds {
                    let is_tuple = matches!(bound.pattern, Pattern::Tuple(_));
                    self.word("bound", format_args!("{is_tuple} {}", bound.set.is_some()));
                    bound.pattern.names().iter().for_each(|&name| self.local(name));
                }
                self.word("end", "");
            }
            ExprKind::Set(_) => self.word("set", ""),
            ExprKind::Tuple(_) => self.word("tuple", ""),
            ExprKind::Product(_) => self.word("product", ""),
            ExprKind::Record(fields) => self.word("record", names(fields)),
            ExprKind::RecordSet(fields) => self.word("records", names(fields)),
            ExprKind::Index { .. } => self.word("index", ""),
            ExprKind::Except { clauses, .. } => {
                self.word("except", clauses.iter().map(|clause| clause.path.len()).join(" "));
                clauses.iter().for_each(|clause| self.local(clause.old_value));
            }
        }
    }
}
