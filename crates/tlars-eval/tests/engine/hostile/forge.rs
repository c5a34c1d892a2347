//! Edits real checkpoints and repairs their checksums. The fuzzers share this file.

use std::fs;
use std::path::Path;
use std::time::Duration;

use tlars_check::{Checkpointing, Conclusion, Options};
use tlars_eval::Fault;
use tlars_model::Model;

use super::explore::{compile, explain, load, tiny_search};

const MANIFEST: &str = "tlars.checkpoint";
const STATES: &str = "tlars.states-0";
const LATER_STATES: &str = "tlars.states-1";
const MAGIC: &[u8] = b"tlars\0ck";
/// The magic bytes and the version.
const PREAMBLE_BYTES: usize = MAGIC.len() + 4;

pub(crate) const MODULE: &str = r#"---- MODULE M ----
EXTENDS Integers, Sequences, TLC
CONSTANT Clerks
VARIABLES turn, busy, notes
vars == <<turn, busy, notes>>
Init == turn \in 0..1 /\ busy = [c \in Clerks |-> FALSE] /\ notes = <<>>
Turn == turn' = (turn + 1) % 3 /\ UNCHANGED <<busy, notes>>
Work(c) == /\ ~busy[c] /\ busy' = [busy EXCEPT ![c] = TRUE]
           /\ notes' = Append(notes, [by |-> {c}, say |-> "ok"]) /\ UNCHANGED turn
Next == Turn \/ \E c \in Clerks : Work(c)
Spec == Init /\ [][Next]_vars /\ WF_vars(Turn)
Short == Len(notes) < 2
Rises == [][turn' >= turn]_turn
Returns == []<>(turn = 0)
Finishes == <>(\A c \in Clerks : busy[c])
Alike == Permutations(Clerks)
Outline == <<turn + 1, busy>>
====
config: SPECIFICATION Spec CONSTANT Clerks = {a, b} "#;

/// Each with the number of the first state. Near the end of 32 bits, a search goes on by fingerprints.
pub(crate) const CONFIGURATIONS: [(&str, u32); 9] = [
    ("", u32::MAX),
    ("INVARIANT Short PROPERTY Rises", u32::MAX),
    ("PROPERTY Returns", u32::MAX),
    ("PROPERTY Finishes", u32::MAX),
    ("SYMMETRY Alike INVARIANT Short", u32::MAX),
    ("VIEW Outline PROPERTY Finishes", u32::MAX),
    ("", 3),
    ("INVARIANT Short PROPERTY Rises", 3),
    ("SYMMETRY Alike INVARIANT Short", 3),
];

/// A checkpoint from the middle of a search, without the parts that are derived from the rest.
pub(crate) struct Original {
    model: Model,
    most_exact_states: u32,
    preamble: Vec<u8>,
    /// The manifest from the number of states on, then the states.
    parts: [Vec<u8>; 2],
}

impl Original {
    pub(crate) fn new((configuration, most_exact_states): (&str, u32)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let model = load(format!("{MODULE}{configuration}").as_bytes()).1.unwrap();
        let program = compile(&model).unwrap();
        #[allow(unsafe_code)]
        // SAFETY: no value is taken out of the program.
        unsafe {
            program.allow_forgetting();
        }
        let options = Options {
            keep_going: true,
            most_exact_states,
            max_states: Some(8),
            stop: Default::default(),
            checkpoint: Some(Checkpointing { folder: folder.path().into(), every: Duration::MAX }),
            ..tiny_search(&model, &program)
        };
        assert!(tlars_check::search(&program, options).resumable, "{configuration}");
        let read = |name| fs::read(folder.path().join(name));
        let (manifest, states) =
            (read(MANIFEST).unwrap(), read(STATES).or(read(LATER_STATES)).unwrap());
        let (preamble, mut rest) = manifest[..manifest.len() - 4].split_at(PREAMBLE_BYTES);
        // Skips the index, length and checksum of the file of states.
        for _ in 0..3 {
            rest = &rest[rest.iter().position(|&byte| byte < 0x80).unwrap() + 1..];
        }
        let parts = [rest.to_vec(), states[MAGIC.len()..].to_vec()];
        Self { model, most_exact_states, preamble: preamble.to_vec(), parts }
    }

    /// Resumes from a copy in `folder`. Each four bytes of `edits` change it in one place.
    pub(crate) fn resume_edited(&self, edits: &[u8], folder: &Path) -> Conclusion<Box<Fault>> {
        let mut parts = self.parts.clone();
        for &[how, high, low, byte] in edits.as_chunks().0 {
            edit(&mut parts[usize::from(how % 4 == 0)], [how, high, low, byte]);
        }
        self.write(&parts, folder);

        let program = compile(&self.model).unwrap();
        let options = Options {
            keep_going: true,
            stop: Default::default(),
            most_exact_states: self.most_exact_states,
            resume: Some(folder.into()),
            ..tiny_search(&self.model, &program)
        };
        let outcome = tlars_check::search(&program, options);
        explain(&program, &outcome);
        outcome.conclusion
    }

    fn write(&self, [rest, states]: &[Vec<u8>; 2], folder: &Path) {
        let states = [MAGIC, states].concat();
        let extent = [0, states.len() as u64, crc32fast::hash(&states).into()];
        let mut manifest = self.preamble.clone();
        manifest.extend(extent.into_iter().flat_map(number));
        manifest.extend(rest);
        manifest.extend(crc32fast::hash(&manifest).to_le_bytes());
        fs::write(folder.join(MANIFEST), manifest).unwrap();
        fs::write(folder.join(STATES), states).unwrap();
    }
}

pub(crate) fn edit(bytes: &mut Vec<u8>, [how, high, low, byte]: [u8; 4]) {
    let Some(at) = usize::from(u16::from_be_bytes([high, low])).checked_rem(bytes.len()) else {
        return bytes.push(byte);
    };
    match how / 4 % 8 {
        0 => bytes.insert(at, byte),
        1 => drop(bytes.remove(at)),
        2 => drop(bytes.splice(at..=at, number(u64::MAX >> (byte % 64)))),
        3 => bytes[at] = byte,
        _ => bytes[at] = byte % 12,
    }
}

/// Unsigned LEB128.
fn number(value: u64) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], number(value >> 7)].concat(),
    }
}
