//! All the modules of a specification as flat tables.

use std::ops::Index;

use indexmap::IndexSet;
use tlars_syntax::Span;

use crate::{Expr, ExprKind, Level, Operator, ids::*};

#[derive(Debug, Default, Clone)]
pub struct Spec {
    pub modules: Vec<Module>,
    pub definitions: Vec<Definition>,
    /// The constants of every module, instantiated ones included.
    pub constants: Vec<Declaration>,
    /// The variables of every module, instantiated ones included.
    pub variables: Vec<Declaration>,
    /// Parameters, bound names and `@`. Each binding place has its own.
    pub locals: Vec<Declaration>,
    pub instances: Vec<Instance>,
    /// The text of every [`Symbol`].
    pub symbols: IndexSet<Box<str>>,
}

impl Spec {
    /// The symbol for `text`. A new one comes after all the others.
    pub fn intern(&mut self, text: &str) -> Symbol {
        let known = self.symbols.get_index_of(text);
        Symbol(known.unwrap_or_else(|| self.symbols.insert_full(text.into()).0) as u32)
    }

    pub(crate) fn add_definition(&mut self, definition: Definition) -> DefinitionId {
        self.definitions.push(definition);
        DefinitionId(self.definitions.len() as u32 - 1)
    }

    pub(crate) fn add_local(&mut self, local: Declaration) -> LocalId {
        self.locals.push(local);
        LocalId(self.locals.len() as u32 - 1)
    }

    /// The module of that name, a user's rather than a built-in one.
    pub(crate) fn module_named(&self, name: &str) -> Option<ModuleId> {
        let modules = self.modules.iter().zip(0..).filter(|(module, _)| &*module.name == name);
        let found = modules.min_by_key(|(module, _)| module.origin == ModuleOrigin::BuiltIn);
        found.map(|(_, index)| ModuleId(index))
    }

    pub fn name(&self, operator: Operator) -> &str {
        match operator {
            Operator::Definition(id) => &self[id].name,
            Operator::Constant(id) => &self[id].name,
            Operator::Variable(id) => &self[id].name,
            Operator::Local(id) => &self[id].name,
            Operator::Primitive(primitive) => primitive.name(),
        }
    }

    pub fn arity(&self, operator: Operator) -> usize {
        match operator {
            Operator::Definition(id) => self[id].parameters.len(),
            Operator::Constant(id) => self[id].arity,
            Operator::Variable(_) => 0,
            Operator::Local(id) => self[id].arity,
            Operator::Primitive(primitive) => primitive.arity(),
        }
    }

    /// The text of a definition that has one, whatever replaces it.
    pub(crate) fn body(&self, operator: Operator) -> Option<&Expr> {
        if let Operator::Definition(id) = operator { self[id].body.expr() } else { None }
    }

    /// For each parameter, how many arguments it takes itself.
    pub(crate) fn parameter_arities(&self, operator: Operator) -> Vec<usize> {
        match operator {
            Operator::Definition(id) => {
                self[id].parameters.iter().map(|&it| self[it].arity).collect()
            }
            _ => vec![0; self.arity(operator)],
        }
    }

    /// An operator as an argument: its value, unless it takes arguments itself.
    pub(crate) fn pass(&self, operator: Operator, span: Span) -> Expr {
        match self.arity(operator) {
            0 => Expr::name(operator, span),
            _ => Expr { kind: ExprKind::Operator(operator), span },
        }
    }
}

#[derive(Debug, Clone)]
pub struct Module {
    pub name: Box<str>,
    pub origin: ModuleOrigin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ModuleOrigin {
    User,
    BuiltIn,
}

#[derive(Debug, Clone)]
pub struct Definition {
    /// As a user would write it: `Op`, `I!Op`, `+`, `LAMBDA`.
    pub name: Box<str>,
    pub module: ModuleId,
    /// Where the name is defined.
    pub span: Span,
    pub parameters: Vec<LocalId>,
    pub body: Body,
    pub scope: Scope,
    /// The level when every parameter is a constant, with a model's replacements in place.
    pub level: Level,
}

#[derive(Debug, Clone)]
pub enum Body {
    /// For `f[x \in S] == e` this is `[x \in S |-> e]`, in which `f` may occur.
    Expr(Expr),
    /// The evaluator implements it, and finds it by its name and its module's. A symbol's name is
    /// its canonical spelling: see [`Name`](tlars_syntax::ast::Name).
    Native,
}

impl Body {
    pub fn expr(&self) -> Option<&Expr> {
        if let Self::Expr(expr) = self { Some(expr) } else { None }
    }
}

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    #[default]
    Module,
    /// A `LET` definition or `LAMBDA`, which may mention the locals around it.
    Nested,
}

#[derive(Debug, Clone)]
pub struct Declaration {
    pub name: Box<str>,
    pub module: ModuleId,
    pub span: Span,
    pub arity: usize,
}

/// One `INSTANCE` statement.
#[derive(Debug, Clone)]
pub struct Instance {
    /// Every constant and variable of the module, with what replaces it, written or implied.
    pub substitutions: Vec<(Operator, Expr)>,
}

index_tables!(Spec {
    ModuleId => modules: Module,
    DefinitionId => definitions: Definition,
    ConstantId => constants: Declaration,
    VariableId => variables: Declaration,
    LocalId => locals: Declaration,
    InstanceId => instances: Instance,
});

impl Index<Symbol> for Spec {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.0 as usize]
    }
}
