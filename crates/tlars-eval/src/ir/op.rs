//! What a node does. Each variant says what its children are.

use std::sync::Arc;

use tlars_operators::{ErrorKind, SetOperator};
use tlars_value::Value;

use super::RoutineId;
use crate::runtime::{Native, Register, Variable};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Constant(Value),
    Read(Register),
    /// A variable of an instantiated module: the expression that replaces it. `ENABLED` inside
    /// that module must treat it as a variable again.
    Mapped(Mapping),
    /// An error, should evaluation get here.
    Fail(ErrorKind, Arc<str>),
    /// The same, at the end of a `CASE` without `OTHER`.
    NoArm,
    /// A random expression that is evaluated once while the other children, all reads, stay bound.
    Draw(usize),
    /// A tuple that takes a register's content as it is, even if that stands for an error.
    Snapshot,
    /// A formula that is only ever tested, never walked.
    Opaque,

    Not,
    And,
    /// The body of `\A` once for each member of a constant set. It is walked in `\A`'s order.
    Every,
    Or,
    Implies,
    Equivalent,
    If,
    Equal,
    In,
    SubsetEq,

    Set,
    Tuple,
    /// The values of a record with these field names, in their order.
    Record(Value),
    /// The function and the argument.
    Index,
    /// A tuple that a pattern takes apart.
    Component {
        index: usize,
        length: usize,
    },
    /// The function, the argument, and the new value, in which the register holds the old one.
    Except(Register),
    /// A domain, an argument that must be in it, and the result.
    InDomain,
    /// The value arguments and `Lambda`s, in the order written.
    Native(Native),
    Lambda(Box<[Register]>),
    Call(RoutineId),
    /// A value, and the body in which the register holds it.
    Let(Register),

    /// This and the next four have the set and the body.
    ForAll(Variable),
    Exists(Variable),
    Choose(Variable),
    Filter(Variable),
    Function {
        variable: Variable,
        recursion: Recursion,
    },
    /// A set for each variable, and the body.
    Map(Box<[Variable]>),
    /// `UNION {body : ...}`, like `Map`. The sets that it joins need not be comparable.
    UnionOfMap(Box<[Variable]>),
    /// A set and a guard: the set, less any members for which the guard is known to be false.
    Sieve(Register),
    /// `UNION {a, b, ...}`.
    UnionOfList,

    /// How many times a walk gets through a formula that assigns nothing.
    Ways,
    Prime,
    Unchanged,
    Changed(LeftOpen),
    Enabled,
    Compose,
    /// The action and the subscript.
    ActionOrStutter,

    Always,
    Eventually,
    /// When the action is enabled, and when it is taken.
    Fair(Fairness),
    /// A temporal formula that cannot be checked, as a noun phrase.
    Unsupported(&'static str),
}

/// A variable of an instantiated module, in one use of the instance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Mapping {
    pub(crate) register: Register,
    pub(crate) scope: usize,
}

/// What `ENABLED <<A>>_v` is, if only a variable to which `A` gives no value could change `v`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum LeftOpen {
    Changes,
    /// Fairness would demand steps that nobody has written, and so rule out behaviors unseen.
    Fails,
}

/// How the body of a function leads back to the function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Recursion {
    None,
    /// It is defined in terms of itself, and is evaluated point by point.
    Direct,
    /// It stands inside a recursive definition, through which it may come to need itself.
    Possible,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fairness {
    Weak,
    Strong,
}

impl From<SetOperator> for Op {
    fn from(operator: SetOperator) -> Self {
        Self::Native(operator.native())
    }
}

impl Op {
    /// The registers that are bound in the last child.
    pub(crate) fn bound(&self) -> Vec<Register> {
        match self {
            Self::Except(register) | Self::Let(register) | Self::Sieve(register) => vec![*register],
            Self::Lambda(registers) => registers.to_vec(),
            Self::ForAll(variable)
            | Self::Exists(variable)
            | Self::Choose(variable)
            | Self::Filter(variable)
            | Self::Function { variable, .. } => vec![variable.register],
            Self::Map(variables) | Self::UnionOfMap(variables) => {
                variables.iter().map(|variable| variable.register).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether the last child is evaluated many times.
    pub(crate) fn is_loop(&self) -> bool {
        !matches!(self, Self::Except(_) | Self::Let(_)) && !self.bound().is_empty()
    }
}
