//! The names of the translation.
//!
//! Labels and local variables of different routines may share a name, but in TLA+ they all land in
//! one module. Clashes are settled as the reference translator settles them, because invariants
//! and configurations refer to the result.

use std::collections::HashMap;

use tlars_syntax::Diagnostic;

use crate::ast::{Algorithm, Declaration, Name, Relation, Routine};
use crate::error::{Result, declared_twice, fault};

#[derive(Default)]
pub(crate) struct Names {
    /// The variables in the order of `vars`.
    pub variables: Vec<Variable>,
    /// How many of them are declared before the `define` block.
    pub global_count: usize,
    /// A comment line for each name that was changed.
    pub renamings: Vec<String>,
    by_name: HashMap<String, VariableId>,
    translated: HashMap<Key, String>,
}

pub(crate) type VariableId = usize;

pub(crate) struct Variable {
    pub name: Name,
    /// Whether it is a function with an entry for each process.
    pub per_process: bool,
}

/// A kind of name, the position of the routine that it belongs to, and its spelling.
type Key = (Space, usize, String);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Space {
    Label,
    Routine,
    Variable,
}

impl Names {
    pub(crate) fn new(algorithm: &Algorithm, has_pc: bool) -> Result<Self> {
        let mut names = Names::default();
        let main = &algorithm.routines[0].name;
        let built_in = |text: &str| Name { text: text.into(), span: main.span };
        if has_pc {
            names.declare(built_in("pc"), algorithm.has_processes())?;
        }
        for global in &algorithm.globals {
            if global.name.as_str() == "stack" && algorithm.has_procedures() {
                return Err(reserved(&global.name));
            }
            names.declare(global.name.clone(), false)?;
        }
        if algorithm.has_procedures() {
            names.declare(built_in("stack"), algorithm.has_processes())?;
        }
        names.global_count = names.variables.len();

        names.disambiguate(algorithm)?;
        for (index, routine) in algorithm.routines.iter().enumerate() {
            let per_process = match routine.identity() {
                Some(identity) => identity.relation == Relation::In,
                None => algorithm.has_processes(),
            };
            for Declaration { name, .. } in routine.variables() {
                if algorithm.globals.iter().any(|global| global.name.text == name.text) {
                    return Err(declared_twice(name));
                }
                let text = names.translated[&(Space::Variable, index, name.to_string())].clone();
                names.declare(Name { text: text.into(), span: name.span }, per_process)?;
            }
        }
        Ok(names)
    }

    /// The variable that `name` means in a routine, or outside any.
    pub(crate) fn variable(&self, routine: Option<usize>, name: &str) -> Option<VariableId> {
        let local = routine.and_then(|routine| self.get(Space::Variable, routine, name));
        self.by_name.get(local.unwrap_or(name)).copied()
    }

    pub(crate) fn label(&self, routine: usize, name: &str) -> Option<&str> {
        self.get(Space::Label, routine, name)
    }

    pub(crate) fn routine(&self, routine: &Routine) -> &str {
        self.get(Space::Routine, usize::from(routine.is_procedure()), &routine.name.text)
            .unwrap_or("")
    }

    fn get(&self, space: Space, owner: usize, name: &str) -> Option<&str> {
        self.translated.get(&(space, owner, name.to_owned())).map(String::as_str)
    }

    fn declare(&mut self, name: Name, per_process: bool) -> Result<()> {
        if self.by_name.insert(name.to_string(), self.variables.len()).is_some() {
            let error = if name.as_str() == "pc" { reserved } else { declared_twice };
            return Err(error(&name));
        }
        self.variables.push(Variable { name, per_process });
        Ok(())
    }

    /// Each name in turn, while another is spelled the same, grows by `_`, then by the letters of
    /// its routine's name, then by digits. So the last of several keeps its spelling.
    fn disambiguate(&mut self, algorithm: &Algorithm) -> Result<()> {
        let symbols = symbols(algorithm);
        let mut uses: HashMap<String, usize> = HashMap::new();
        let globals = self.variables.iter().map(|variable| &variable.name);
        for name in globals.chain(symbols.iter().map(|symbol| symbol.name)) {
            *uses.entry(name.to_string()).or_default() += 1;
        }
        for Renamable { space, owner, name, context } in symbols {
            let letters = "_".chars().chain(context.chars()).map(String::from);
            let mut suffixes = letters.chain((1..).map(|number: usize| number.to_string()));
            let mut text = name.to_string();
            uses.entry(text.clone()).and_modify(|count| *count -= 1);
            while uses.get(&text).is_some_and(|&count| count > 0) {
                text.extend(suffixes.next());
            }
            *uses.entry(text.clone()).or_default() += 1;
            if text != name.as_str() {
                let kind = match space {
                    Space::Label => "Label",
                    Space::Routine => "Name",
                    Space::Variable => "Variable",
                };
                let of = if context.is_empty() { "" } else { " of " };
                self.renamings
                    .push(format!("\\* {kind} {}{of}{context} changed to {text}", name.text));
            }
            if self.translated.insert((space, owner, name.to_string()), text).is_some() {
                return Err(declared_twice(name));
            }
        }
        Ok(())
    }
}

struct Renamable<'a> {
    space: Space,
    owner: usize,
    name: &'a Name,
    context: &'a str,
}

/// Everything that may be renamed, in the order in which it gives way.
fn symbols(algorithm: &Algorithm) -> Vec<Renamable<'_>> {
    let mut ranked = Vec::new();
    for (index, routine) in algorithm.routines.iter().enumerate() {
        let context = routine.name.as_str();
        let inner = |space, name| Renamable { space, owner: index, name, context };
        let locals_rank = if routine.is_procedure() { 3 } else { 2 };
        ranked.extend(routine.labels().map(|label| (0, inner(Space::Label, &label.name))));
        if !context.is_empty() {
            // A procedure and a process may share a name, but two of a kind may not.
            let owner = usize::from(routine.is_procedure());
            let symbol =
                Renamable { space: Space::Routine, owner, name: &routine.name, context: "" };
            ranked.push((1, symbol));
        }
        for (rank, list) in [(locals_rank, &routine.locals), (4, &routine.parameters)] {
            ranked.extend(list.iter().map(|one| (rank, inner(Space::Variable, &one.name))));
        }
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, symbol)| symbol).collect()
}

fn reserved(name: &Name) -> Diagnostic {
    let message = format!("the translation needs the name `{}` for itself", name.text);
    fault(message, name.span, "give the variable another name")
}
