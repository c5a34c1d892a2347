//! Edits what a process hears from another in a real search. The fuzzers share this file.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use tlars_check::{Options, Peers, ProcessFailure, Verdict};
use tlars_eval::Fault;
use tlars_model::Model;

use super::explore::{compile, explain, load, tiny_search};
use super::forge::{MODULE, edit};

pub(crate) const CONFIGURATIONS: [&str; 3] =
    ["", "INVARIANT Short PROPERTY Rises", "SYMMETRY Alike VIEW Outline INVARIANT Short"];

/// A search by two processes.
pub(crate) struct Recording {
    model: Model,
    /// For each process, the other's messages in order.
    heard: [Vec<Vec<u8>>; 2],
}

/// One of two processes. It hears from `receiver`, and keeps a copy.
struct Line {
    rank: usize,
    sender: Sender<Vec<u8>>,
    receiver: Mutex<Receiver<Vec<u8>>>,
    heard: Mutex<Vec<Vec<u8>>>,
}

impl Recording {
    pub(crate) fn new(configuration: &str) -> Self {
        let model = load(format!("{MODULE}{configuration}").as_bytes()).1.unwrap();
        let ((to_first, first), (to_second, second)) = (channel(), channel());
        let lines = [Line::new(0, to_second, first), Line::new(1, to_first, second)];
        thread::scope(|scope| {
            lines.iter().for_each(|line| _ = scope.spawn(|| drop(search(&model, line))));
        });
        Self { model, heard: lines.map(|line| line.heard.into_inner().unwrap()) }
    }

    /// Runs one of the processes again. Each five bytes of `edits` pick a message and change it.
    pub(crate) fn replay_edited(&self, rank: usize, edits: &[u8]) -> Verdict<Box<Fault>> {
        let mut messages = self.heard[rank].clone();
        for &[which, how, high, low, byte] in edits.as_chunks().0 {
            let index = usize::from(which) % messages.len();
            edit(&mut messages[index], [how, high, low, byte]);
        }
        let (script, receiver) = channel();
        messages.into_iter().for_each(|message| script.send(message).unwrap());
        drop(script);
        search(&self.model, &Line::new(rank, channel().0, receiver))
    }
}

fn search(model: &Model, line: &Line) -> Verdict<Box<Fault>> {
    let program = compile(model).unwrap();
    let options = Options {
        keep_going: true,
        stop: Default::default(),
        peers: Some(line),
        ..tiny_search(model, &program)
    };
    let outcome = tlars_check::search(&program, options);
    explain(&program, &outcome);
    outcome.verdict
}

impl Line {
    fn new(rank: usize, sender: Sender<Vec<u8>>, receiver: Receiver<Vec<u8>>) -> Self {
        Self { rank, sender, receiver: Mutex::new(receiver), heard: Mutex::default() }
    }
}

impl Peers for Line {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        2
    }

    fn name(&self, rank: usize) -> String {
        format!("process {rank}")
    }

    fn exchange(&self, mut messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        let other = 1 - self.rank;
        _ = self.sender.send(std::mem::take(&mut messages[other]));
        let gone = |_| ProcessFailure { process: self.name(other), reason: "has gone".into() };
        messages[other] = self.receiver.lock().unwrap().recv().map_err(gone)?;
        self.heard.lock().unwrap().push(messages[other].clone());
        Ok(messages)
    }
}
