//! The syntax tree of an algorithm.

use std::slice;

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
    /// Where it is written, without its label.
    pub span: Span,
    /// The outermost macro call that it was expanded from.
    pub macro_call: Option<Span>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Assign(Vec<Assignment>),
    /// There are two branches, of which the second may be empty.
    If {
        condition: Text,
        branches: Vec<Block>,
    },
    Either(Vec<Block>),
    While {
        condition: Text,
        body: Block,
    },
    With {
        bindings: Vec<(Name, Binding)>,
        body: Block,
    },
    Await(Text),
    Print(Text),
    Assert(Text),
    Skip,
    Goto(Name),
    Return,
    Call {
        procedure: Name,
        arguments: Vec<Text>,
        after: AfterCall,
    },
    Macro {
        name: Name,
        arguments: Vec<Text>,
    },
}

#[derive(Clone)]
pub(crate) enum AfterCall {
    Continue,
    Return,
    Goto(Name),
}

#[derive(Clone)]
pub(crate) struct Assignment {
    pub variable: Name,
    /// The subscripts and fields between the variable and `:=`.
    pub path: Text,
    pub value: Text,
}

impl Statement {
    /// Where it stands in its procedure or process.
    pub(crate) fn site(&self) -> Span {
        self.macro_call.unwrap_or(self.span)
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        match &self.kind {
            Kind::If { branches, .. } | Kind::Either(branches) => branches,
            Kind::While { body, .. } | Kind::With { body, .. } => slice::from_ref(body),
            _ => &[],
        }
    }

    pub(crate) fn blocks_mut(&mut self) -> &mut [Block] {
        match &mut self.kind {
            Kind::If { branches, .. } | Kind::Either(branches) => branches,
            Kind::While { body, .. } | Kind::With { body, .. } => slice::from_mut(body),
            _ => &mut [],
        }
    }

    pub(crate) fn assignments(&self) -> &[Assignment] {
        match &self.kind {
            Kind::Assign(all) => all,
            _ => &[],
        }
    }

    /// Those of a `with`.
    pub(crate) fn bindings(&self) -> &[(Name, Binding)] {
        if let Kind::With { bindings, .. } = &self.kind { bindings } else { &[] }
    }

    /// Its own expressions, not those of the statements in it.
    pub(crate) fn expressions(&self) -> Vec<&Text> {
        match &self.kind {
            Kind::Assign(all) => all.iter().flat_map(|one| [&one.path, &one.value]).collect(),
            Kind::If { condition, .. } | Kind::While { condition, .. } => vec![condition],
            Kind::Await(value) | Kind::Print(value) | Kind::Assert(value) => vec![value],
            Kind::With { bindings, .. } => {
                bindings.iter().map(|(_, binding)| &binding.value).collect()
            }
            Kind::Call { arguments, .. } | Kind::Macro { arguments, .. } => {
                arguments.iter().collect()
            }
            Kind::Either(_) | Kind::Skip | Kind::Goto(_) | Kind::Return => Vec::new(),
        }
    }

    pub(crate) fn expressions_mut(&mut self) -> Vec<&mut Text> {
        match &mut self.kind {
            Kind::Assign(all) => {
                all.iter_mut().flat_map(|one| [&mut one.path, &mut one.value]).collect()
            }
            Kind::If { condition, .. } | Kind::While { condition, .. } => vec![condition],
            Kind::Await(value) | Kind::Print(value) | Kind::Assert(value) => vec![value],
            Kind::With { bindings, .. } => {
                bindings.iter_mut().map(|(_, binding)| &mut binding.value).collect()
            }
            Kind::Call { arguments, .. } | Kind::Macro { arguments, .. } => {
                arguments.iter_mut().collect()
            }
            Kind::Either(_) | Kind::Skip | Kind::Goto(_) | Kind::Return => Vec::new(),
        }
    }

    /// Whether a step can end inside this statement.
    pub(crate) fn can_end_step(&self) -> bool {
        matches!(self.kind, Kind::Goto(_) | Kind::Return | Kind::Call { .. })
            || self.blocks().iter().flatten().any(|one| one.label.is_some() || one.can_end_step())
    }

    /// Whether this is `while (TRUE)`.
    pub(crate) fn loops_forever(&self) -> bool {
        let Kind::While { condition, .. } = &self.kind else { return false };
        condition.words().eq(["TRUE"]) || condition.words().eq(["(", "TRUE", ")"])
    }
}

/// The statements of a block at any depth, in the order of the text.
pub(crate) fn descendants(block: &[Statement]) -> impl Iterator<Item = &Statement> {
    let mut pending: Vec<_> = block.iter().rev().collect();
    std::iter::from_fn(move || {
        let statement = pending.pop()?;
        pending.extend(statement.blocks().iter().flatten().rev());
        Some(statement)
    })
}
