//! How the operators of the language itself are written.

use crate::Primitive;

macro_rules! spellings {
    ($($primitive:ident $name:literal $arity:literal,)*) => {
        impl Primitive {
            pub fn name(self) -> &'static str {
                match self { $(Self::$primitive => $name,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$primitive => $arity,)* }
            }

            pub(crate) fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$primitive),)* _ => None }
            }
        }
    };
}

spellings! {
    And "/\\" 2,
    Or "\\/" 2,
    Not "~" 1,
    Implies "=>" 2,
    Equivalent "<=>" 2,
    Equal "=" 2,
    NotEqual "/=" 2,
    In "\\in" 2,
    NotIn "\\notin" 2,
    SubsetEq "\\subseteq" 2,
    Union "\\cup" 2,
    Intersect "\\cap" 2,
    Difference "\\" 2,
    PowerSet "SUBSET" 1,
    BigUnion "UNION" 1,
    Domain "DOMAIN" 1,
    FunctionSet "[S -> T]" 2,
    Booleans "BOOLEAN" 0,
    Strings "STRING" 0,
    Prime "'" 1,
    Unchanged "UNCHANGED" 1,
    Enabled "ENABLED" 1,
    Compose "\\cdot" 2,
    ActionOrStutter "[A]_v" 2,
    ActionAndChange "<<A>>_v" 2,
    WeakFairness "WF_v(A)" 2,
    StrongFairness "SF_v(A)" 2,
    Always "[]" 1,
    Eventually "<>" 1,
    LeadsTo "~>" 2,
    WhilePlus "-+->" 2,
}
