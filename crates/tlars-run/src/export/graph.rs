//! Observes a search for the files that show its states. What can be large goes to scratch files.

use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, Read};
use std::sync::Arc;

use indexmap::IndexMap;
use tlars_check::{
    ActionId, Budget, Code, Earlier, Interest, Observation, Observer, Reached, ScratchFolder,
    SpareWorker, Spool, Steps, StepsEnd, Successor, System, Worker,
};
use tlars_eval::{Action, Fault, Program};

use super::{Dialect, Format, conjunct};
use crate::report::escaped;

/// A page draws no graph with more.
const MOST_DRAWN_STATES: usize = 2_000;
const MOST_DRAWN_STEPS: usize = 200_000;

/// What the map from keys to numbers takes for each, with its empty slots.
const BYTES_FOR_EACH_KEY: usize = 80;

/// In place of a key, for a step that changes nothing.
const SAME_STATE: u128 = 0;

/// Its level and its codes.
type DrawnState = (u64, Box<[Code]>);

pub(crate) struct Graph {
    /// How many states each level has.
    pub(super) levels: Vec<usize>,
    /// Each state, or else a sentence on why no page draws them.
    pub(super) drawable: Result<Vec<DrawnState>, String>,
    /// Each state as text, before a zero byte.
    texts: Option<Spool>,
    edges: Edges,
    /// The fingerprint of each state's key.
    keys: Spool,
    /// Each is a source's number, a target's key, and an action with whether it was discarded.
    steps: Spool,
    step_count: usize,
    /// For each state, whether all its successors within the constraints were reached.
    pub(super) explored: Vec<bool>,
    /// The text and the key of each state that a discarded step leads to.
    outside: IndexMap<String, u128>,
    keys_in_a_pass: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Edges {
    WhileDrawable,
    All,
    WithDiscarded,
}

/// One for each name of an action that leads from a state to another. States are numbered from zero.
pub(super) struct Edge<'a> {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) action: &'a Action,
    pub(super) is_discarded: bool,
}

impl Graph {
    /// There is none unless one of the formats shows states.
    pub(crate) fn new(
        formats: &[Format],
        scratch: &Arc<ScratchFolder>,
        budget: Budget,
    ) -> Option<Self> {
        let edges = |format: &Format| match format {
            Format::Dot(Dialect::Tlc { has_discarded: true, .. }) => Edges::WithDiscarded,
            Format::Dot(_) => Edges::All,
            _ => Edges::WhileDrawable,
        };
        let has_texts = formats.iter().any(|it| matches!(it, Format::Dot(_) | Format::Dump));
        let has_page = formats.contains(&Format::Html);
        Some(Self {
            levels: Vec::new(),
            drawable: if has_page { Ok(Vec::new()) } else { Err(String::new()) },
            texts: has_texts.then(|| Spool::new(scratch)),
            edges: formats.iter().map(edges).max().filter(|_| has_texts || has_page)?,
            keys: Spool::new(scratch),
            steps: Spool::new(scratch),
            step_count: 0,
            explored: Vec::new(),
            outside: IndexMap::new(),
            keys_in_a_pass: budget.export() / BYTES_FOR_EACH_KEY,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.levels.iter().sum()
    }

    /// Of each state in turn.
    pub(super) fn texts(&self) -> io::Result<impl Iterator<Item = io::Result<String>>> {
        let all = self.texts.as_ref().expect("the format was told of").read()?.split(0);
        Ok(all.map(|bytes| String::from_utf8(bytes?).map_err(io::Error::other)))
    }

    /// Numbers the targets in as many passes as the budget needs. Returns the texts of the states
    /// that only discarded steps lead to, which have the numbers after all others.
    pub(super) fn for_each_edge<'a>(
        &self,
        program: &'a Program,
        mut visit: impl FnMut(Edge<'a>) -> io::Result<()>,
    ) -> io::Result<Vec<&str>> {
        let (mut keys, mut outside) = (self.keys.read()?, Vec::from_iter(&self.outside));
        for first in (0..self.len()).step_by(self.keys_in_a_pass) {
            let own = first..self.len().min(first + self.keys_in_a_pass);
            let key = |number| Ok((u128::from_le_bytes(take(&mut keys)?), number));
            let numbers = own.clone().map(key).collect::<io::Result<HashMap<_, _>>>()?;
            outside.retain(|(_, key)| !numbers.contains_key(key));
            let number = |source, key| match key {
                SAME_STATE => own.contains(&source).then_some(source),
                key => numbers.get(&key).copied(),
            };
            self.pass(program, number, &mut visit)?;
        }
        let numbers: HashMap<_, _> = outside.iter().map(|it| *it.1).zip(self.len()..).collect();
        if !numbers.is_empty() {
            self.pass(program, |_, key| numbers.get(&key).copied(), &mut visit)?;
        }
        Ok(outside.into_iter().map(|it| &**it.0).collect())
    }

    fn pass<'a>(
        &self,
        program: &'a Program,
        number: impl Fn(usize, u128) -> Option<usize>,
        visit: &mut impl FnMut(Edge<'a>) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut steps, mut last_source, mut seen) = (self.steps.read()?, 0, HashSet::new());
        for _ in 0..self.step_count {
            let source = u64::from_le_bytes(take(&mut steps)?) as usize;
            let key = u128::from_le_bytes(take(&mut steps)?);
            let action = &program.actions()[u32::from_le_bytes(take(&mut steps)?) as usize];
            let is_discarded = take(&mut steps)? == [1];
            if std::mem::replace(&mut last_source, source) != source {
                seen.clear();
            }
            let is_new = |&target: &usize| seen.insert((target, &action.name, is_discarded));
            if let Some(target) = number(source, key).filter(is_new) {
                visit(Edge { source, target, action, is_discarded })?;
            }
        }
        Ok(())
    }

    fn has_edges(&self) -> bool {
        self.edges > Edges::WhileDrawable || self.drawable.is_ok()
    }

    fn add_state(&mut self, state: Reached, key: &[Code], spare: &mut SpareWorker<Program>) {
        self.levels.resize(self.levels.len().max(state.level as usize), 0);
        self.levels[state.level as usize - 1] += 1;
        if let Some(texts) = &mut self.texts {
            texts.push(format!("{}\0", text(spare.system(), state.codes)).as_bytes());
        }
        match &mut self.drawable {
            Ok(states) if states.len() < MOST_DRAWN_STATES => {
                states.push((state.level, state.codes.into()))
            }
            Ok(_) => self.drawable = Err(too_many(MOST_DRAWN_STATES, "states")),
            Err(_) => {}
        }
        if self.has_edges() {
            self.keys.push(&spare.get().fingerprint(key).to_le_bytes());
            self.explored.push(false);
        }
    }

    fn add_steps(
        &mut self,
        source: u64,
        steps: Steps<Box<Fault>>,
        spare: &mut SpareWorker<Program>,
    ) {
        self.explored[source as usize] = steps.end == StepsEnd::Whole;
        for &successor in steps.successors {
            let (ActionId(action), key) = match successor {
                Successor::State { action, key, .. } => (action, spare.get().fingerprint(key)),
                Successor::Unchanged { action } => (action, SAME_STATE),
                Successor::Discarded { action, state } if self.edges == Edges::WithDiscarded => {
                    // Under a view or a symmetry it has no key, and is taken for no other state.
                    let key = match spare.system().shape().key_columns {
                        None => spare.get().fingerprint(state),
                        Some(_) => self.outside.len() as u128 + 1,
                    };
                    (action, *self.outside.entry(text(spare.system(), state)).or_insert(key))
                }
                Successor::Discarded { .. } => continue,
            };
            let flag = [u8::from(matches!(successor, Successor::Discarded { .. }))];
            let fields =
                [&source.to_le_bytes()[..], &key.to_le_bytes(), &action.to_le_bytes(), &flag];
            fields.into_iter().for_each(|field| self.steps.push(field));
            self.step_count += 1;
        }
        if self.step_count > MOST_DRAWN_STEPS && self.drawable.is_ok() {
            self.drawable = Err(too_many(MOST_DRAWN_STEPS, "edges"));
        }
    }
}

impl Observer<Program> for Graph {
    fn observe(&mut self, seen: Observation<'_, Box<Fault>>, spare: &mut SpareWorker<'_, Program>) {
        match seen {
            Observation::Found { state, key, .. }
                if self.levels.len() as u64 + 1 >= state.level =>
            {
                self.add_state(state, key, spare);
            }
            Observation::Expanded { state, steps } if self.has_edges() => {
                self.add_steps(state.number, steps, spare);
            }
            Observation::Missed | Observation::Forgetting if self.drawable.is_ok() => {
                self.drawable = Err("There is no graph, since the states have left memory.".into());
            }
            _ => {}
        }
    }

    /// A page does without the states if there are none.
    fn interest(&self) -> Interest {
        let earlier = if self.texts.is_some() { Earlier::Needed } else { Earlier::Wanted };
        Interest { stride: 1, steps: self.has_edges(), earlier }
    }
}

fn text(program: &Program, state: &[Code]) -> String {
    let names = program.variables();
    let bindings = names.iter().zip(program.values(state));
    let lines = bindings.map(|(name, value)| conjunct(name, value, names.len()));
    escaped(lines.collect::<Vec<_>>().join("\n"))
}

fn too_many(limit: usize, things: &str) -> String {
    format!(
        "The whole graph is not drawn, since it has over {limit} {things}. Check a smaller model, \
         or write it with `--dot`."
    )
}

fn take<const LENGTH: usize>(input: &mut impl Read) -> io::Result<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    input.read_exact(&mut bytes).map(|()| bytes)
}
