//! Proving a view that hides something which matters: no two states with one view may differ in it.
//!
//! A table has, for the fingerprint of each view, a hash of what the first such state hid. Both go
//! by content, so the table outlasts the codes, and tables from any processes can be joined.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use rustc_hash::FxHashMap;
use tlars_check::{ActionId, Code};
use tlars_operators::Settings;
use tlars_syntax::{Diagnostic, Doubt, Span};
use tlars_value::Value;

use super::changes::brief;
use crate::compile::Compiler;
use crate::ir::{Relevance, Relevant, Subscript, Term};
use crate::system::actions::split;
use crate::system::{Label, Program, lock};

const SHARDS: usize = 256;
const ENTRY_BYTES: usize = 16;
/// A map has a byte of its own for each entry, and a spare entry for every seven.
const BYTES_PER_CAPACITY: usize = (ENTRY_BYTES + 1) * 8 / 7;
const MOST_NAMED: usize = 3;
/// The low bits of a hash are shared out among the hidden variables, to tell which differ.
pub(super) const TELLING_BITS: usize = 24;

pub(in crate::system) struct ViewProof {
    label: Label,
    pub(super) hidden: Vec<(Box<str>, Relevant)>,
    subscripts: Vec<Subscript>,
    /// For each action, those of which it may change a variable that matters nowhere else.
    subscripts_of_actions: Vec<Vec<usize>>,
    shards: Box<[Mutex<FxHashMap<u64, u64>>]>,
    capacity: AtomicUsize,
    most_bytes: usize,
    pub(super) doubt: OnceLock<Diagnostic>,
}

impl ViewProof {
    /// Absent if all that the view hides feeds only itself.
    pub(in crate::system) fn new(
        compiler: &mut Compiler,
        (label, view): &(Label, Term),
        next: Term,
        Relevance { variables: hidden, subscripts }: Relevance,
        settings: &Settings,
    ) -> Option<Self> {
        let actions = if subscripts.is_empty() { Vec::new() } else { split(compiler, next) };
        let changed_by = |action| {
            let is_changed = |it: &Subscript| {
                it.unneeded.iter().any(|&it| compiler.graph.may_change(action, it))
            };
            (0..subscripts.len()).filter(|&index| is_changed(&subscripts[index])).collect()
        };
        let subscripts_of_actions = actions.into_iter().map(changed_by).collect();
        let named = |it: Relevant| (compiler.tables.variable_names[it.column].clone(), it);
        // A checkpoint without a proof also lacks the steps that only such a view tells apart.
        let is_of_search = !compiler.graph.facts(*view).effects.is_repeatable();
        (!hidden.is_empty() || !subscripts.is_empty() || is_of_search).then(|| Self {
            label: label.clone(),
            hidden: hidden.into_iter().map(named).collect(),
            subscripts,
            subscripts_of_actions,
            shards: (0..SHARDS).map(|_| Mutex::default()).collect(),
            capacity: AtomicUsize::new(0),
            most_bytes: settings.proof_bytes,
            doubt: OnceLock::new(),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.capacity.load(Relaxed) * BYTES_PER_CAPACITY
    }

    /// Raises a doubt if only something hidden can tell whether one of these steps changes a
    /// subscript.
    #[inline]
    pub(in crate::system) fn check_steps<'s>(
        &self,
        program: &Program,
        action: ActionId,
        steps: impl Iterator<Item = (&'s [Code], &'s [Code])>,
    ) {
        let Some(indices @ [_, ..]) =
            self.subscripts_of_actions.get(action.0 as usize).map(Vec::as_slice)
        else {
            return;
        };
        for (from, to) in steps {
            for subscript in indices.iter().map(|&index| &self.subscripts[index]) {
                if subscript.others.iter().all(|it| from[it.0 as usize] == to[it.0 as usize])
                    && self.doubt.get().is_none()
                {
                    self.give_up(self.undecided_step(program, action, subscript));
                }
            }
        }
    }

    #[cold]
    fn undecided_step(
        &self,
        program: &Program,
        action: ActionId,
        subscript: &Subscript,
    ) -> Diagnostic {
        let names = subscript.unneeded.iter().map(|it| &*program.variables()[it.0 as usize]);
        let (names, action) =
            (names.collect::<Vec<_>>().join(", "), &program.actions()[action.0 as usize].name);
        self.blame(self.cannot_be_proved(), &names, subscript.span)
            .help(format!("a step of {action} may change nothing else in the subscript"))
    }

    /// The bits in which `hidden` differs from what the first state with this view hid.
    #[inline]
    pub(super) fn difference(&self, view: u64, hidden: u64) -> u64 {
        let mut shard = lock(&self.shards[(view >> 32) as usize % SHARDS]);
        let before = shard.capacity();
        let difference = *shard.entry(view).or_insert(hidden) ^ hidden;
        let growth = shard.capacity() - before;
        drop(shard);
        if growth > 0 {
            self.capacity.fetch_add(growth, Relaxed);
            if self.bytes() > self.most_bytes {
                self.give_up(self.unprovable(
                    "comparing the states that it merges takes more than an eighth of the memory \
                     budget; a larger --memory may do",
                ));
            }
        }
        difference
    }

    /// The bits of a hash that belong to one hidden variable. Of too many, the last have none.
    #[inline]
    pub(super) fn telling_bits(&self, index: usize) -> u64 {
        let width = (TELLING_BITS / self.hidden.len()).max(1);
        if (index + 1) * width <= TELLING_BITS { ((1 << width) - 1) << (index * width) } else { 0 }
    }

    pub(super) fn save(&self, share: usize, shares: usize, out: &mut Vec<u8>) {
        for shard in self.shards.iter().skip(share).step_by(shares) {
            for (view, hidden) in lock(shard).iter() {
                out.extend([view, hidden].map(|word| word.to_le_bytes()).as_flattened());
            }
        }
    }

    pub(super) fn restore(&self, bytes: &[u8]) -> io::Result<()> {
        let (entries, []) = bytes.as_chunks::<ENTRY_BYTES>() else {
            return Err(io::ErrorKind::InvalidData.into());
        };
        for entry in entries.iter().take_while(|_| self.doubt.get().is_none()) {
            let entry = u128::from_le_bytes(*entry);
            if let difference @ 1.. = self.difference(entry as u64, (entry >> 64) as u64) {
                self.give_up(self.unsound(difference, None));
            }
        }
        Ok(())
    }

    /// The table has no more use.
    pub(super) fn give_up(&self, doubt: Diagnostic) {
        if self.doubt.set(doubt).is_ok() {
            self.shards.iter().for_each(|shard| *lock(shard) = FxHashMap::default());
            self.capacity.store(0, Relaxed);
        }
    }

    pub(super) fn unprovable(&self, reason: &str) -> Diagnostic {
        self.blame_all(self.cannot_be_proved(), &Vec::from_iter(&self.hidden)).help(reason)
    }

    fn cannot_be_proved(&self) -> Diagnostic {
        Diagnostic::doubt(Doubt::View, format!("the view {} cannot be proved", self.label.name))
    }

    /// With the values of the variables in one of two states that differ, if they are at hand.
    #[cold]
    pub(super) fn unsound(&self, difference: u64, values: Option<Vec<Value>>) -> Diagnostic {
        let hidden = self.hidden.iter().enumerate();
        let known: Vec<_> =
            hidden.filter(|it| difference & self.telling_bits(it.0) != 0).map(|it| it.1).collect();
        let (blamed, link) = match known.is_empty() {
            true => (Vec::from_iter(&self.hidden), " or "),
            false => (known, " and "),
        };
        let names: Vec<_> = blamed.iter().map(|it| &*it.0).collect();
        let mut reason = format!("two states that count as one differ in {}", names.join(link));
        if let Some(values) = values {
            let show = |(name, it): &&(Box<str>, Relevant)| {
                format!("{name} = {}", brief(values[it.column]))
            };
            let shown: Vec<_> = blamed.iter().take(MOST_NAMED).map(show).collect();
            reason += &format!("; one has {}", shown.join(", "));
        }
        let name = &self.label.name;
        let message =
            format!("the view {name} hides something that matters, so errors may have been missed");
        self.blame_all(Diagnostic::doubt(Doubt::View, message), &blamed).help(reason)
    }

    fn blame_all(&self, mut doubt: Diagnostic, blamed: &[&(Box<str>, Relevant)]) -> Diagnostic {
        for (name, hidden) in blamed.iter().take(MOST_NAMED) {
            doubt = self.blame(doubt, name, hidden.reader);
        }
        if blamed.is_empty() { doubt.at(self.label.span) } else { doubt }
    }

    fn blame(&self, doubt: Diagnostic, names: &str, reader: Option<Span>) -> Diagnostic {
        let text = format!("this reads {names}, which the view does not hold");
        doubt.label(reader.unwrap_or(self.label.span), text)
    }
}
