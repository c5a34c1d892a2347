//! The operators of the language itself, as opposed to those of the standard modules, and levels.

#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    #[default]
    Constant,
    State,
    Action,
    Temporal,
}

impl Level {
    /// A noun phrase for an expression of this level.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Constant => "a constant expression",
            Self::State => "a state expression (it depends on variables)",
            Self::Action => "an action (it has primes or UNCHANGED)",
            Self::Temporal => "a temporal formula",
        }
    }

    /// A noun phrase for the expressions of this level or a lower one.
    pub fn describe_at_most(self) -> &'static str {
        match self {
            Self::Constant => "a constant expression",
            Self::State => "an expression about one state",
            Self::Action => "an expression about one state or one step",
            Self::Temporal => "any expression",
        }
    }
}

macro_rules! primitives {
    ($($(#[$comment:meta])* $primitive:ident $name:literal $arity:literal $level:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Primitive { $($(#[$comment])* $primitive,)* }

        impl Primitive {
            pub fn name(self) -> &'static str {
                match self { $(Self::$primitive => $name,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$primitive => $arity,)* }
            }

            /// Its level when applied to constants. Only those above `Constant` evaluate their
            /// operands in other states.
            pub fn level(self) -> Level {
                match self { $(Self::$primitive => Level::$level,)* }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$primitive),)* _ => None }
            }
        }
    };
}

primitives! {
    /// Passed as an argument; applied, it is a junction.
    And "/\\" 2 Constant,
    Or "\\/" 2 Constant,
    Not "~" 1 Constant,
    Implies "=>" 2 Constant,
    Equivalent "<=>" 2 Constant,
    Equal "=" 2 Constant,
    NotEqual "/=" 2 Constant,
    In "\\in" 2 Constant,
    NotIn "\\notin" 2 Constant,
    SubsetEq "\\subseteq" 2 Constant,
    Union "\\cup" 2 Constant,
    Intersect "\\cap" 2 Constant,
    Difference "\\" 2 Constant,
    PowerSet "SUBSET" 1 Constant,
    BigUnion "UNION" 1 Constant,
    Domain "DOMAIN" 1 Constant,
    FunctionSet "[S -> T]" 2 Constant,
    Booleans "BOOLEAN" 0 Constant,
    Strings "STRING" 0 Constant,
    Prime "'" 1 Action,
    Unchanged "UNCHANGED" 1 Action,
    Enabled "ENABLED" 1 State,
    Compose "\\cdot" 2 Action,
    /// With the arguments `A`, `v`, as in the next three.
    ActionOrStutter "[A]_v" 2 Action,
    ActionAndChange "<<A>>_v" 2 Action,
    WeakFairness "WF_v(A)" 2 Temporal,
    StrongFairness "SF_v(A)" 2 Temporal,
    Always "[]" 1 Temporal,
    Eventually "<>" 1 Temporal,
    LeadsTo "~>" 2 Temporal,
    WhilePlus "-+->" 2 Temporal,
}
