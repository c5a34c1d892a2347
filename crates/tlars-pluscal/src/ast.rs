//! The syntax tree of an algorithm.

use itertools::Itertools;
use tlars_syntax::Span;
pub(crate) use tlars_syntax::ast::Name;

use crate::text::Text;

/// The constant that is the initial value of variables declared without one.
pub(crate) const DEFAULT_VALUE: &str = "defaultInitValue";

#[derive(Clone, Default)]
pub(crate) struct Algorithm {
    /// Whether it opens with `--fair algorithm`.
    pub fair: bool,
    pub globals: Vec<Declaration>,
    /// The contents of the `define` block.
    pub definitions: Text,
    pub macros: Vec<Routine>,
    /// The procedures, then the processes or the main body.
    pub routines: Vec<Routine>,
}

impl Algorithm {
    pub(crate) fn has_processes(&self) -> bool {
        self.routines.iter().any(|routine| matches!(routine.role, Role::Process { .. }))
    }

    pub(crate) fn has_procedures(&self) -> bool {
        self.routines.iter().any(Routine::is_procedure)
    }

    /// The position of a procedure in `routines`.
    pub(crate) fn procedure(&self, name: &Name) -> Option<usize> {
        self.routines.iter().position(|one| one.is_procedure() && one.name.text == name.text)
    }

    pub(crate) fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.routines.iter().flat_map(|routine| descendants(&routine.body))
    }
}

/// Anything with a body: a macro, a procedure, a process, or the body of a sequential algorithm.
#[derive(Clone)]
pub(crate) struct Routine {
    /// Empty for the main body.
    pub name: Name,
    pub role: Role,
    pub parameters: Vec<Declaration>,
    pub locals: Vec<Declaration>,
    pub body: Block,
}

impl Routine {
    pub(crate) fn is_procedure(&self) -> bool {
        matches!(self.role, Role::Procedure)
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Declaration> {
        self.parameters.iter().chain(&self.locals)
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = &Label> {
        descendants(&self.body).filter_map(|statement| statement.label.as_ref())
    }

    pub(crate) fn identity(&self) -> Option<&Binding> {
        match &self.role {
            Role::Process { identity, .. } => Some(identity),
            Role::Main | Role::Procedure => None,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Role {
    Main,
    /// A procedure or a macro.
    Procedure,
    Process {
        identity: Binding,
        fairness: Option<Fairness>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fairness {
    Weak,
    Strong,
}

#[derive(Clone)]
pub(crate) struct Declaration {
    pub name: Name,
    pub initial: Option<Binding>,
}

impl Declaration {
    pub(crate) fn initial_value(&self) -> Text {
        match &self.initial {
            Some(binding) => binding.value.clone(),
            None => Text::from(DEFAULT_VALUE).written_at(self.name.span),
        }
    }

    pub(crate) fn relation(&self) -> Relation {
        self.initial.as_ref().map_or(Relation::Equal, |binding| binding.relation)
    }
}

/// The `= value` or `\in value` after a name.
#[derive(Clone)]
pub(crate) struct Binding {
    pub relation: Relation,
    pub value: Text,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    In,
}

impl Relation {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Relation::Equal => " = ",
            Relation::In => " \\in ",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Label {
    pub name: Name,
    pub modifier: Option<Modifier>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Modifier {
    /// `label:+`
    Strong,
    /// `label:-`
    Unfair,
}

pub(crate) type Block = Vec<Statement>;

#[derive(Clone)]
pub(crate) struct Statement {
    pub label: Option<Label>,
    pub kind: Kind,
    /// Its own, in the order written: a condition, a value or arguments.
    pub expressions: Vec<Text>,
    /// Its branches, or its body.
    pub blocks: Vec<Block>,
    /// Where it is written, without its label.
    pub span: Span,
    /// The outermost macro call that it was expanded from.
    pub macro_call: Option<Span>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    /// Each variable has two expressions: the subscripts and fields before `:=`, and its value.
    Assign(Vec<Name>),
    /// There are two branches, of which the second may be empty.
    If,
    Either,
    While,
    /// Each name has an expression.
    With(Vec<(Name, Relation)>),
    Await,
    Print,
    Assert,
    Skip,
    Goto(Name),
    Return,
    Call {
        procedure: Name,
        after: AfterCall,
    },
    Macro(Name),
}

#[derive(Clone)]
pub(crate) enum AfterCall {
    Continue,
    Return,
    Goto(Name),
}

/// A variable, with its path and its value.
pub(crate) type Assignment<'a> = (&'a Name, (&'a Text, &'a Text));

impl Statement {
    /// Where it stands in its procedure or process.
    pub(crate) fn site(&self) -> Span {
        self.macro_call.unwrap_or(self.span)
    }

    pub(crate) fn assignments(&self) -> impl Iterator<Item = Assignment<'_>> {
        let variables = if let Kind::Assign(all) = &self.kind { &all[..] } else { &[] };
        variables.iter().zip(self.expressions.iter().tuples())
    }

    /// Those of a `with`.
    pub(crate) fn bindings(&self) -> &[(Name, Relation)] {
        if let Kind::With(bindings) = &self.kind { bindings } else { &[] }
    }

    /// Whether a step can end inside this statement.
    pub(crate) fn can_end_step(&self) -> bool {
        matches!(self.kind, Kind::Goto(_) | Kind::Return | Kind::Call { .. })
            || self.blocks.iter().flatten().any(|one| one.label.is_some() || one.can_end_step())
    }

    /// Whether this is a `while` with that condition.
    pub(crate) fn is_while(&self, condition: &[&str]) -> bool {
        matches!(self.kind, Kind::While)
            && self.expressions[0].words().eq(condition.iter().copied())
    }
}

/// The statements of a block at any depth, in the order of the text.
pub(crate) fn descendants(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<_> = block.iter().rev().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        pending.extend(statement.blocks.iter().flatten().rev());
        Some(statement)
    })
}
