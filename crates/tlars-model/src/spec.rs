//! All the modules of a specification as flat tables.

use std::ops::Index;

use indexmap::IndexSet;
use tlars_syntax::Span;

use crate::{Expr, Operator};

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

#[derive(Debug, Clone)]
pub struct Module {
    pub name: Box<str>,
    pub origin: ModuleOrigin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
    /// The level when every parameter is a constant.
    pub level: Level,
}

#[derive(Debug, Clone)]
pub enum Body {
    /// For `f[x \in S] == e` this is `[x \in S |-> e]`, in which `f` may occur.
    Expr(Expr),
    /// The evaluator implements it, and finds it by its name and its module's.
    Native,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Constant,
    State,
    Action,
    Temporal,
}

/// A string, field name or model value's name. Symbols order as TLC orders them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

macro_rules! table_ids {
    ($($id:ident => $table:ident: $entry:ty),* $(,)?) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl Index<$id> for Spec {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.0 as usize]
            }
        }
    )*};
}

table_ids! {
    ModuleId => modules: Module,
    DefinitionId => definitions: Definition,
    ConstantId => constants: Declaration,
    VariableId => variables: Declaration,
    LocalId => locals: Declaration,
    InstanceId => instances: Instance,
}

impl Index<Symbol> for Spec {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.symbols[symbol.0 as usize]
    }
}
