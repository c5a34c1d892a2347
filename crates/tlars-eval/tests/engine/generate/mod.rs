//! Random expressions and specifications.
//!
//! They are made by type, so that they mostly have values. Definitions are used several times
//! and see only some of the variables, which is what makes the engine place its caches.

mod expressions;
mod specs;

use fastrand::Rng;

use crate::naive::{Expr, Name, Style};

/// The type of each variable.
pub(crate) const VARIABLES: [Type; 5] = [
    Type::Int,
    Type::Table(&Type::Int),
    Type::Set(&Type::Record),
    Type::Int,
    Type::Set(&Type::Int),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Bool,
    Int,
    /// Of two integers.
    Record,
    Sequence,
    /// A function on `0..2`.
    Table(&'static Type),
    Set(&'static Type),
}

/// A set of variables, one bit each.
type Variables = u8;

pub(crate) struct Generator {
    random: Rng,
    names: usize,
    variables: usize,
    /// Whether expressions may have no value.
    is_reckless: bool,
}

#[derive(Clone)]
struct Scope {
    symbols: Vec<Symbol>,
    /// The variables that may be read, and those that may be read primed.
    visible: Variables,
    assigned: Variables,
    allows_enabled: bool,
}

#[derive(Clone)]
struct Symbol {
    name: Name,
    style: Style,
    parameters: Vec<Type>,
    result: Type,
    reads: Variables,
    /// Within a recursive definition, the first argument that brings its end closer.
    descent: Option<Expr>,
}

impl Generator {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            names: 0,
            variables: VARIABLES.len(),
            is_reckless: false,
        }
    }

    /// An expression over all of [`VARIABLES`], which now and then has no value.
    pub(crate) fn expression(&mut self) -> Expr {
        self.is_reckless = self.one_in(2);
        let wanted = self.any_type();
        self.with_definition(wanted, &self.scope(), 4)
    }

    fn all_variables(&self) -> Variables {
        (1 << self.variables) - 1
    }

    fn some_variables(&mut self) -> Variables {
        self.random.u8(..) & self.all_variables()
    }

    fn scope(&self) -> Scope {
        Scope {
            symbols: Vec::new(),
            visible: self.all_variables(),
            assigned: 0,
            allows_enabled: true,
        }
    }

    fn name(&mut self) -> Name {
        self.names += 1;
        Name(self.names)
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }
}

impl Scope {
    /// With one more name, which stands for a value or an argument that `reads` these.
    fn with(&self, name: Name, result: Type, reads: Variables) -> Self {
        let (style, parameters) = (Style::Plain, Vec::new());
        self.with_symbol(Symbol { name, style, parameters, result, reads, descent: None })
    }

    fn with_symbol(&self, symbol: Symbol) -> Self {
        let mut scope = self.clone();
        scope.symbols.push(symbol);
        scope
    }

    /// Without primes, and without whatever reads other variables than these.
    fn narrowed(&self, visible: Variables) -> Self {
        let mut symbols = self.symbols.clone();
        symbols.retain(|symbol| symbol.reads & !visible == 0);
        let allows_enabled = self.allows_enabled && visible == self.visible;
        Self { symbols, visible: visible & self.visible, assigned: 0, allows_enabled }
    }
}

fn members(variables: Variables) -> Vec<usize> {
    (0..VARIABLES.len()).filter(|index| variables >> index & 1 == 1).collect()
}
