//! Expressions as functions from codes to a code.
//!
//! A *frame* is the codes of a state followed, during a step, by those of its successor.
//! A lookup first asks a table keyed by the codes that it reads, and only on a miss loads
//! values into the machine and evaluates.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tlars_check::Code;
use tlars_operators::Result;
use tlars_value::Value;

use super::columns::{Columns, RecentCodes};
use super::rows::Rows;
use super::{Program, lock};
use crate::compile::{Compiler, savings};
use crate::ir::{NodeId, Term};
use crate::runtime::{
    self, Cache, Engine, Layout, Machine, Register, Registers, Savings, UNASSIGNED,
};

/// A wider key is all but unique to a state.
pub(super) const MAX_KEY_WIDTH: usize = 8;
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
    key: Key,
}

/// The places in the frame that make the key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Key {
    /// The place, and the slot in that column's rows.
    One(u32, u32),
    Two(u32, u32),
    Three(u32, u32, u32),
    Other,
    /// The expression has effects, or reads too much.
    Uncached,
}

impl Lookup {
    /// The one place in the frame that decides the answer, if there is just one.
    pub(super) fn only_input(self) -> Option<usize> {
        if let Key::One(place, _) = self.key { Some(place as usize) } else { None }
    }
}

struct Definition {
    inputs: Box<[u32]>,
    code: runtime::Compiled,
    answer: Answer,
    savings: Savings,
}

pub(super) struct Lookups {
    /// The slots in each column's rows.
    pub(super) row_widths: Vec<u32>,
    definitions: Vec<Definition>,
    known: FxHashMap<(NodeId, Answer), Lookup>,
}

impl Lookups {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            row_widths: vec![0; variables],
            definitions: Vec::new(),
            known: FxHashMap::default(),
        }
    }

    /// Adds slots to the rows of the variable at `place`, and returns the first.
    pub(super) fn add_slots(&mut self, place: usize, count: usize) -> u32 {
        let column = place % self.row_widths.len();
        self.row_widths[column] += count as u32;
        self.row_widths[column] - count as u32
    }
    pub(super) fn known(&self, term: Term, answer: Answer) -> Option<Lookup> {
        self.known.get(&(term.node, answer)).copied()
    }

    /// The lookup does not know the term's trail: whoever uses it adds that to errors.
    pub(super) fn add(&mut self, compiler: &mut Compiler, term: Term, answer: Answer) -> Lookup {
        if let Some(lookup) = self.known(term, answer) {
            return lookup;
        }
        let facts = compiler.graph.facts(term);
        let inputs = places(compiler.graph.layout, &facts.inputs);
        let key = match *inputs {
            _ if !facts.effects.is_pure() || inputs.len() > MAX_KEY_WIDTH => Key::Uncached,
            [place] => Key::One(place, self.add_slots(place as usize, 1)),
            [first, second] => Key::Two(first, second),
            [first, second, third] => Key::Three(first, second, third),
            _ => Key::Other,
        };
        // Even a trivial expression has to load its inputs, and to intern what it assigns.
        let overhead = if matches!(answer, Answer::Column(_)) { 25 } else { 8 };
        let savings = savings(facts.cost.saturating_add(overhead));
        let lookup = Lookup { index: self.definitions.len() as u32, key };
        self.definitions.push(Definition {
            inputs,
            code: compiler.root(term.bare()),
            answer,
            savings,
        });
        self.known.insert((term.node, answer), lookup);
        lookup
    }
}

/// The places in a frame of those registers that have one.
pub(super) fn places(layout: Layout, registers: &[Register]) -> Box<[u32]> {
    let width = layout.state_variables;
    let place = |&register: &Register| match layout.unprimed(register) {
        Some(variable) => (variable.0 < width).then_some(width + variable.0),
        None => (register.0 < width).then_some(register.0),
    };
    registers.iter().filter_map(place).collect()
}

/// One worker's means to answer lookups.
pub(super) struct LookupWorker<'a> {
    pub(super) machine: Machine,
    pub(super) columns: &'a Columns,
    pub(super) recent: RecentCodes,
    rows: &'a Rows,
    definitions: &'a [Definition],
    caches: Box<[Cache<Code>]>,
    /// The frame that the machine's registers hold.
    loaded: Box<[Code]>,
}

impl<'a> LookupWorker<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let engine = Engine::new(&program.tables, program.budget.clone());
        let machine = Machine::new(program.store.clone(), lock(&program.host).clone(), engine);
        let caches = program
            .lookups
            .definitions
            .iter()
            .map(|lookup| Cache::new(lookup.inputs.len().max(1), 1, lookup.savings));
        Self {
            machine,
            columns: &program.columns,
            recent: RecentCodes::default(),
            rows: &program.rows,
            definitions: &program.lookups.definitions,
            caches: caches.collect(),
            loaded: vec![NO_CODE; 2 * program.width()].into(),
        }
    }

    #[inline(always)]
    pub(super) fn holds(&mut self, lookup: Lookup, frame: &[Code]) -> Result<bool> {
        Ok(self.get(lookup, frame)? != 0)
    }

    #[inline(always)]
    pub(super) fn get(&mut self, lookup: Lookup, frame: &[Code]) -> Result<Code> {
        let hit = match lookup.key {
            Key::One(place, slot) => self.rows.row(place as usize, frame[place as usize]).get(slot),
            Key::Two(first, second) => self.caches[lookup.index as usize]
                .get(&[frame[first as usize], frame[second as usize]]),
            Key::Three(first, second, third) => self.caches[lookup.index as usize]
                .get(&[first, second, third].map(|place| frame[place as usize])),
            Key::Other | Key::Uncached => None,
        };
        match hit {
            Some(answer) => Ok(answer),
            None => self.get_slowly(lookup, frame),
        }
    }

    #[inline(never)]
    fn get_slowly(&mut self, lookup: Lookup, frame: &[Code]) -> Result<Code> {
        let index = lookup.index as usize;
        let definition = &self.definitions[index];
        if let Key::One(place, slot) = lookup.key {
            let answer = self.evaluate(definition, frame)?;
            self.rows.row(place as usize, frame[place as usize]).set(slot, answer);
            return Ok(answer);
        }
        if lookup.key == Key::Uncached || self.caches[index].is_asleep() {
            return self.evaluate(definition, frame);
        }
        let key = key_of(&definition.inputs, frame);
        if lookup.key == Key::Other
            && let Some(answer) = self.caches[index].get(&key)
        {
            return Ok(answer);
        }
        let answer = self.evaluate(definition, frame)?;
        self.caches[index].insert(&key, &[answer], &self.machine.evaluator.budget);
        Ok(answer)
    }

    fn evaluate(&mut self, definition: &Definition, frame: &[Code]) -> Result<Code> {
        self.load(&definition.inputs, frame);
        let (code, machine) = (&definition.code, &mut self.machine);
        match definition.answer {
            Answer::Truth => Ok(code.truth(machine)?.into()),
            Answer::Count => {
                let ways = code.value(machine)?;
                Ok(ways.as_int().map_or((ways == Value::TRUE).into(), |ways| ways as Code))
            }
            Answer::Column(column) => {
                let value = code.value(machine)?;
                let value = machine.fully_listed(value).map_err(|error| code.locate(error))?;
                Ok(self.columns.code(column, machine.heap.intern(value), &mut self.recent))
            }
        }
    }

    /// Gets the machine ready to evaluate something that reads these places.
    #[inline]
    pub(super) fn load(&mut self, places: &[u32], frame: &[Code]) {
        #[allow(unsafe_code)]
        // SAFETY: no evaluation is under way, and earlier ones gave codes or permanent values.
        unsafe {
            self.machine.tidy()
        };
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
        let (layout, width) = (self.machine.evaluator.layout, self.loaded.len() / 2);
        let (column, register) = match place.checked_sub(width) {
            Some(column) => (column, layout.primed(Register(column as u32))),
            None => (place, Register(place as u32)),
        };
        let value = if code == NO_CODE { UNASSIGNED } else { self.columns.value(column, code) };
        self.machine.evaluator.bind(register, value);
    }
}

#[inline]
pub(super) fn key_of(places: &[u32], frame: &[Code]) -> SmallVec<[Code; MAX_KEY_WIDTH]> {
    let mut key = [0; MAX_KEY_WIDTH];
    key.iter_mut().zip(places).for_each(|(code, &place)| *code = frame[place as usize]);
    SmallVec::from_buf_and_len(key, places.len().max(1))
}
