//! Expressions as functions from codes to a code.
//!
//! A lookup first asks a table keyed by the codes that it reads, and only on a miss loads
//! values into the machine and evaluates.

mod many;
mod parts;
mod ties;

use rustc_hash::FxHashMap;
use tlars_check::Code;
use tlars_operators::Result;
use tlars_value::Value;

use self::parts::{KeyPart, MOST_PARTS};
use super::Program;
use super::columns::{Columns, RECENT_BYTES, RecentCodes};
use super::proof::{Subject, Tie};
use super::rows::Rows;
use super::tables::Table;
use crate::compile::Compiler;
use crate::ir::{Meaning, NodeId, Path, Term};
use crate::runtime::{self, Layout, Machine, Register, Registers, Tables, UNASSIGNED};

const NO_CODE: Code = Code::MAX;

/// What a lookup makes of its expression's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Answer {
    /// Zero or one.
    Truth,
    /// A number of ways.
    Count,
    /// Its code in this column.
    Column(usize),
}

/// The part of a lookup that a hit needs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lookup {
    index: u32,
    pub(super) memory: Memory,
}

/// Where answers are kept. Expressions that mean the same have the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Memory {
    /// This slot in the row of the one place that decides the answer.
    Row {
        place: u32,
        slot: u32,
    },
    Table(TableId),
    /// A table keyed by parts of what is in the frame.
    Parts(TableId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TableId(u32);

impl Lookup {
    /// The one place in the frame that decides the answer, if there is just one.
    pub(super) fn only_input(self) -> Option<usize> {
        if let Memory::Row { place, .. } = self.memory { Some(place as usize) } else { None }
    }
}

struct Definition {
    inputs: Box<[u32]>,
    code: runtime::Compiled,
    answer: Answer,
}

impl Definition {
    /// For an [`Answer::Column`].
    #[inline(always)]
    fn value(&self, machine: &mut Machine) -> Result<Value> {
        let value = self.code.value(machine)?;
        machine.fully_listed(value).map_err(|error| self.code.locate(error))
    }
}

#[derive(Default)]
pub(super) struct Lookups {
    /// The slots in the rows of each variable, and then in those of bound names.
    pub(super) row_widths: Vec<u32>,
    definitions: Vec<Definition>,
    /// Empty, for each worker to copy.
    tables: Vec<Table>,
    /// For each table, the parts that are its key, if any.
    keys: Vec<Box<[KeyPart]>>,
    /// By the column and the path.
    part_slots: FxHashMap<(usize, Path), u32>,
    known: FxHashMap<(NodeId, Answer), Lookup>,
    memories: FxHashMap<(Meaning, Answer), Memory>,
}

impl Lookups {
    pub(super) fn new(variables: usize) -> Self {
        Self { row_widths: vec![0; variables + 1], ..Self::default() }
    }

    fn add_table(&mut self, key: Option<&[u32]>, parts: Box<[KeyPart]>) -> TableId {
        self.tables.push(Table::new(key));
        self.keys.push(parts);
        TableId(self.tables.len() as u32 - 1)
    }

    /// The index of its rows.
    fn column_at(&self, place: usize) -> usize {
        let width = self.row_widths.len() - 1;
        if place < 2 * width { place % width } else { width }
    }

    /// Adds slots to the rows of what is at `place`, and returns the first.
    pub(super) fn add_slots(&mut self, place: usize, count: usize) -> u32 {
        let column = self.column_at(place);
        self.row_widths[column] += count as u32;
        self.row_widths[column] - count as u32
    }

    pub(super) fn inputs(&self, lookup: Lookup) -> &[u32] {
        &self.definitions[lookup.index as usize].inputs
    }

    pub(super) fn known(&self, term: Term, answer: Answer) -> Option<Lookup> {
        self.known.get(&(term.node, answer)).copied()
    }

    /// The lookup does not know the term's trail: whoever uses it adds that to errors.
    pub(super) fn add(&mut self, compiler: &mut Compiler, term: Term, answer: Answer) -> Lookup {
        if let Some(lookup) = self.known(term, answer) {
            return lookup;
        }
        let (meaning, facts) = (compiler.meaning(term), compiler.graph.facts(term));
        let inputs = places(compiler.graph.layout, &facts.inputs);
        let key = facts.effects.is_pure().then_some(&*inputs);
        let memory = match (self.memories.get(&(meaning, answer)), key) {
            (Some(&memory), _) => memory,
            (None, Some(&[place])) => {
                Memory::Row { place, slot: self.add_slots(place as usize, 1) }
            }
            (None, _) => match key.and_then(|it| self.key_of_parts(it, &compiler.parts_read(term)))
            {
                Some(parts) => {
                    let places: Vec<_> = (0..parts.len() as u32).collect();
                    Memory::Parts(self.add_table(Some(&places), parts))
                }
                None => Memory::Table(self.add_table(key, Box::default())),
            },
        };
        let code = match memory {
            Memory::Parts(_) => compiler.root_of_parts(term.bare()),
            _ => compiler.root(term.bare()),
        };
        let lookup = Lookup { index: self.definitions.len() as u32, memory };
        self.definitions.push(Definition { inputs, code, answer });
        self.memories.insert((meaning, answer), memory);
        self.known.insert((term.node, answer), lookup);
        lookup
    }
}

/// The places in a frame of those registers that have one.
pub(super) fn places(layout: Layout, registers: &[Register]) -> Box<[u32]> {
    let width = layout.state_variables;
    let place = |&register: &Register| match layout.unprimed(register) {
        Some(variable) => (variable.0 < width).then_some(width + variable.0),
        None if layout.is_variable(register) => (register.0 < width).then_some(register.0),
        None => Some(2 * width + register.0 - layout.first_slot().0),
    };
    registers.iter().filter_map(place).collect()
}

/// What a place in the frame stands for.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) column: usize,
    pub(super) register: Register,
}

fn frame_places(tables: &Tables, columns: &Columns) -> Box<[Place]> {
    let layout = tables.layout;
    let of_variable =
        |variable: Register, register| Place { column: variable.0 as usize, register };
    let bound = (layout.first_slot().0..tables.registers as u32)
        .map(|slot| Place { column: columns.of_members(), register: Register(slot) });
    (layout.state().map(|it| of_variable(it, it)))
        .chain(layout.state().map(|it| of_variable(it, layout.primed(it))))
        .chain(bound)
        .collect()
}

/// One worker's means to answer lookups.
pub(super) struct LookupWorker<'a> {
    pub(super) machine: Machine,
    pub(super) program: &'a Program,
    pub(super) columns: &'a Columns,
    pub(super) recent: RecentCodes,
    pub(super) places: Box<[Place]>,
    pub(super) rows: &'a Rows,
    definitions: &'a [Definition],
    tables: Box<[Table]>,
    keys: &'a [Box<[KeyPart]>],
    /// For each frame in a lookup of many.
    part_keys: Vec<[Code; MOST_PARTS]>,
    /// The frame that the machine's registers hold.
    loaded: Box<[Code]>,
    answers: Vec<Code>,
    /// The ties that the proof of the symmetry has yet to look into.
    pub(super) ties: Vec<Tie>,
    /// What is being asked.
    subject: Subject,
    /// The machine's, before the evaluations that no table has been charged for yet.
    fuel: u64,
}

impl<'a> LookupWorker<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let Program { codes, machines, lookups, .. } = program;
        let places = frame_places(&machines.tables, &codes.columns);
        Self {
            machine: machines.make(program.proofs.tie_watch()),
            program,
            columns: &codes.columns,
            recent: RecentCodes::default(),
            rows: &codes.rows,
            definitions: &lookups.definitions,
            tables: lookups.tables.clone().into(),
            keys: &lookups.keys,
            part_keys: Vec::new(),
            loaded: vec![NO_CODE; places.len()].into(),
            places,
            answers: Vec::new(),
            ties: Vec::new(),
            subject: Subject::Steps,
            fuel: u64::MAX,
        }
    }

    /// The memory that it holds beside the store's and the budget's.
    pub(super) fn private_bytes(&self) -> usize {
        self.machine.private_bytes()
            + size_of_val(&*self.machine.evaluator.memos)
            + size_of_val(&*self.tables)
            + RECENT_BYTES
    }

    #[inline(always)]
    pub(super) fn holds(&mut self, lookup: Lookup, frame: &[Code]) -> Result<bool> {
        Ok(self.get(lookup, frame)? != 0)
    }

    #[inline(always)]
    pub(super) fn get(&mut self, lookup: Lookup, frame: &[Code]) -> Result<Code> {
        if let Memory::Parts(table) = lookup.memory {
            return self.get_by_parts(lookup, table, frame);
        }
        self.get_by_key(lookup, frame, frame)
    }

    /// `key` is the frame, or for [`Memory::Parts`] the codes of the parts.
    #[inline(always)]
    fn get_by_key(&mut self, lookup: Lookup, key: &[Code], frame: &[Code]) -> Result<Code> {
        match self.recall(lookup, key) {
            Some(answer) => Ok(answer),
            None => self.learn(lookup, key, frame),
        }
    }

    #[inline(always)]
    fn recall(&mut self, lookup: Lookup, key: &[Code]) -> Option<Code> {
        match lookup.memory {
            Memory::Row { place, slot } => {
                self.rows.column(place as usize).row(key[place as usize]).get(slot)
            }
            Memory::Table(table) | Memory::Parts(table) => self.tables[table.0 as usize].get(key),
        }
    }

    #[inline(always)]
    fn remember(&mut self, lookup: Lookup, key: &[Code], answer: Code) {
        match lookup.memory {
            Memory::Row { place, slot } => {
                self.rows.column(place as usize).row(key[place as usize]).set(slot, answer);
            }
            Memory::Table(table) | Memory::Parts(table) => {
                let steps =
                    std::mem::replace(&mut self.fuel, self.machine.fuel) - self.machine.fuel;
                let budget = &self.machine.evaluator.budget;
                self.tables[table.0 as usize].insert(key, answer, steps, budget);
            }
        }
    }

    #[inline(never)]
    fn learn(&mut self, lookup: Lookup, key: &[Code], frame: &[Code]) -> Result<Code> {
        let answer = self.evaluate(&self.definitions[lookup.index as usize], frame)?;
        if !self.take_tie(frame) {
            self.remember(lookup, key, answer);
        }
        Ok(answer)
    }

    #[inline(always)]
    fn evaluate(&mut self, definition: &Definition, frame: &[Code]) -> Result<Code> {
        self.load(&definition.inputs, frame);
        let (code, machine) = (&definition.code, &mut self.machine);
        match definition.answer {
            Answer::Truth => Ok(code.truth(machine)?.into()),
            Answer::Count => code.value(machine).map(runtime::as_ways),
            Answer::Column(column) => {
                let value = definition.value(machine)?;
                Ok(self.code(column, value))
            }
        }
    }

    #[inline(always)]
    fn code(&mut self, column: usize, value: Value) -> Code {
        self.columns.code(column, self.machine.heap.intern(value), &mut self.recent)
    }

    /// Gets the machine ready to evaluate something that reads these places.
    #[inline]
    pub(super) fn load(&mut self, places: &[u32], frame: &[Code]) {
        #[allow(unsafe_code)]
        // SAFETY: no evaluation is under way, and earlier ones gave codes or permanent values.
        unsafe {
            self.machine.tidy()
        };
        self.fuel = self.machine.fuel;
        self.load_beside_results(places, frame);
    }

    /// The same, but what earlier evaluations have made stays.
    #[inline(always)]
    fn load_beside_results(&mut self, places: &[u32], frame: &[Code]) {
        for &place in places {
            self.load_place(place as usize, frame[place as usize]);
        }
    }

    /// Leaves these places without a value, for a walk to assign.
    pub(super) fn unload(&mut self, places: &[u32]) {
        places.iter().for_each(|&place| self.load_place(place as usize, NO_CODE));
    }

    #[inline(always)]
    fn load_place(&mut self, place: usize, code: Code) {
        if std::mem::replace(&mut self.loaded[place], code) == code {
            return;
        }
        let Place { column, register } = self.places[place];
        let value = if code == NO_CODE { UNASSIGNED } else { self.columns.value(column, code) };
        self.machine.evaluator.bind(register, value);
    }
}
