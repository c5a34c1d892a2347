//! Edits what a process hears from another in a real search. The fuzzers share this file.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use tlars_check::{Conclusion, Dataflow, Options, Owner, Peers, ProcessFailure, Urgency};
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
    heard: [Vec<Letter>; 2],
}

type Letter = (Kind, Vec<u8>);

#[derive(Clone, Copy)]
enum Kind {
    Question,
    Answer,
    Message,
}

/// One of two processes. It hears from `receiver`, and keeps a copy.
struct Line {
    rank: usize,
    sender: Sender<Letter>,
    receiver: Mutex<Receiver<Letter>>,
    heard: Mutex<Vec<Letter>>,
}

struct Flow<'a> {
    line: &'a Line,
    owner: Owner,
    answers: VecDeque<Vec<u8>>,
    messages: VecDeque<Vec<u8>>,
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
    pub(crate) fn replay_edited(&self, rank: usize, edits: &[u8]) -> Conclusion<Box<Fault>> {
        let mut messages = self.heard[rank].clone();
        for &[which, how, high, low, byte] in edits.as_chunks().0 {
            let index = usize::from(which) % messages.len();
            edit(&mut messages[index].1, [how, high, low, byte]);
        }
        let (script, receiver) = channel();
        messages.into_iter().for_each(|message| script.send(message).unwrap());
        drop(script);
        search(&self.model, &Line::new(rank, channel().0, receiver))
    }
}

fn search(model: &Model, line: &Line) -> Conclusion<Box<Fault>> {
    let program = compile(model).unwrap();
    let options = Options {
        keep_going: true,
        stop: Default::default(),
        peers: Some(line),
        ..tiny_search(model, &program)
    };
    let outcome = tlars_check::search(&program, options);
    explain(&program, &outcome);
    outcome.conclusion
}

impl Line {
    fn new(rank: usize, sender: Sender<Letter>, receiver: Receiver<Letter>) -> Self {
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

    fn start(&self, owner: Owner) -> Result<Box<dyn Dataflow + '_>, ProcessFailure> {
        Ok(Box::new(Flow {
            line: self,
            owner,
            answers: VecDeque::new(),
            messages: VecDeque::new(),
        }))
    }
}

/// It hears only while it waits, so that a replay takes the same course.
impl Dataflow for Flow<'_> {
    fn ask(&mut self, _: usize, question: Vec<u8>) {
        _ = self.line.sender.send((Kind::Question, question));
    }

    fn take_answer(&mut self, _: usize) -> Option<Vec<u8>> {
        self.answers.pop_front()
    }

    fn step(&mut self) -> Result<(), ProcessFailure> {
        Ok(())
    }

    fn wait(&mut self) -> Result<(), ProcessFailure> {
        let line = self.line;
        let gone =
            |_| ProcessFailure { process: line.name(1 - line.rank), reason: "has gone".into() };
        let (kind, bytes) = line.receiver.lock().unwrap().recv().map_err(gone)?;
        line.heard.lock().unwrap().push((kind, bytes.clone()));
        match kind {
            Kind::Question => _ = line.sender.send((Kind::Answer, (self.owner)(&bytes))),
            Kind::Answer => self.answers.push_back(bytes),
            Kind::Message => self.messages.push_back(bytes),
        }
        Ok(())
    }

    fn is_summoned(&self) -> bool {
        false
    }

    fn exchange(
        &mut self,
        mut all: Vec<Vec<u8>>,
        _: Urgency,
    ) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        let other = 1 - self.line.rank;
        _ = self.line.sender.send((Kind::Message, std::mem::take(&mut all[other])));
        while self.messages.is_empty() {
            self.wait()?;
        }
        all[other] = self.messages.pop_front().unwrap();
        Ok(all)
    }

    fn enter_level(&mut self, _: u64) {}
}
