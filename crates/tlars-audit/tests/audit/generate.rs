//! Random expressions and specifications, as text.
//!
//! They are made by type, so that they mostly have values. Definitions are used several times
//! and see only some of the variables, which is what makes the engine place its caches. Every
//! piece of text is a name, a literal or in brackets, so pieces can be joined freely.

mod actions;
mod definitions;
mod expressions;
mod reductions;
mod specs;

use fastrand::Rng;

pub(crate) use reductions::Risk;
pub(crate) use specs::Spec;

const INTEGERS: Type = Type::Set(&Type::Int);

/// The types of `v0`, `v1` and so on.
const VARIABLES: [Type; 5] =
    [Type::Int, Type::Table(&Type::Int), Type::Set(&Type::Record), Type::Int, INTEGERS];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Type {
    Bool,
    Int,
    /// Of two integers.
    Record,
    Sequence,
    /// A function on `0..2`.
    Table(&'static Type),
    Set(&'static Type),
    /// A set of integers that may be infinite.
    LazySet,
    /// A function from `Int` to `Int`.
    LazyFunction,
    /// It assigns any variables, and reads no primed one that it has not assigned.
    Action,
    /// An operator of one integer.
    Operator(&'static Type),
}

/// A set of variables, one bit each.
type Variables = u8;

pub(crate) struct Generator {
    random: Rng,
    names: usize,
    variables: usize,
    /// Whether expressions may have no value.
    is_reckless: bool,
    /// Whether they may read `TLCGet("level")`.
    reads_level: bool,
}

#[derive(Clone)]
struct Scope {
    symbols: Vec<Symbol>,
    /// The variables that may be read, and those that may be read primed.
    visible: Variables,
    assigned: Variables,
    /// A register of `TLCSet` that is sure to be set.
    register: Option<u32>,
}

#[derive(Clone)]
struct Symbol {
    name: String,
    style: Style,
    parameters: Vec<Type>,
    result: Type,
    reads: Variables,
    /// False if it may stand for something that is primed already.
    is_primable: bool,
    /// Within a recursive definition, the first argument that brings its end closer.
    descent: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Style {
    Plain,
    Recursive,
    /// A recursive function on `Nat`.
    Function,
}

impl Generator {
    pub(crate) fn new(seed: u64) -> Self {
        let (random, variables) = (Rng::with_seed(seed), VARIABLES.len());
        Self { random, names: 0, variables, is_reckless: false, reads_level: false }
    }

    /// An expression over all of the variables, which now and then has no value.
    pub(crate) fn expression(&mut self) -> String {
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
        let empty = Scope {
            symbols: Vec::new(),
            visible: self.all_variables(),
            assigned: 0,
            register: None,
        };
        empty.with("K", Type::Int)
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }
}

impl Symbol {
    fn plain(name: &str, of: Type) -> Self {
        let (parameters, result) = match of {
            Type::Operator(&result) => (vec![Type::Int], result),
            _ => (Vec::new(), of),
        };
        let (name, style) = (name.to_owned(), Style::Plain);
        Self { name, style, parameters, result, reads: 0, is_primable: true, descent: None }
    }
}

impl Scope {
    /// With a bound name.
    fn with(&self, name: &str, of: Type) -> Self {
        self.with_symbol(Symbol::plain(name, of))
    }

    fn with_parameter(&self, name: &str, of: Type) -> Self {
        self.with_symbol(Symbol { is_primable: false, ..Symbol::plain(name, of) })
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
        Self { symbols, visible: visible & self.visible, assigned: 0, ..*self }
    }

    /// For an expression that is going to be primed.
    fn primable(&self, visible: Variables) -> Self {
        let mut scope = self.narrowed(visible);
        scope.symbols.retain(|symbol| symbol.is_primable);
        scope
    }

    fn having_assigned(&self, assigned: Variables) -> Self {
        Self { assigned, ..self.clone() }
    }
}

fn members(variables: Variables) -> Vec<usize> {
    (0..VARIABLES.len()).filter(|index| variables >> index & 1 == 1).collect()
}

fn tuple_of(variables: Variables) -> String {
    let names: Vec<_> = members(variables).into_iter().map(|index| format!("v{index}")).collect();
    format!("<<{}>>", names.join(", "))
}
