//! A dataflow of channels between threads.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::time::Duration;

use tlars_check::{Dataflow, Owner, Peers, ProcessFailure, Urgency};

enum Letter {
    Question(Vec<u8>),
    Answer(Vec<u8>),
    Message(Vec<u8>, Urgency),
}

/// Indexed by rank.
type Ends = (Vec<Sender<Letter>>, Vec<Receiver<Letter>>);

pub(crate) struct Channels {
    rank: usize,
    count: usize,
    ends: Mutex<Option<Ends>>,
    /// The process dies after it has sent this many letters.
    lifetime: usize,
}

impl Channels {
    /// The last of them has this lifetime.
    pub(crate) fn connect(count: usize, lifetime: usize) -> Vec<Self> {
        let mut receivers: Vec<Vec<_>> = (0..count).map(|_| Vec::new()).collect();
        let to = |own: &mut Vec<_>| {
            let (sender, receiver) = channel();
            own.push(receiver);
            sender
        };
        let senders: Vec<_> = (0..count).map(|_| receivers.iter_mut().map(to).collect()).collect();
        let process = |(rank, ends)| {
            let lifetime = if rank + 1 == count { lifetime } else { usize::MAX };
            Self { rank, count, ends: Mutex::new(Some(ends)), lifetime }
        };
        senders.into_iter().zip(receivers).enumerate().map(process).collect()
    }
}

impl Peers for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.count
    }

    fn name(&self, rank: usize) -> String {
        format!("process {rank}")
    }

    fn start(&self, owner: Owner) -> Result<Box<dyn Dataflow + '_>, ProcessFailure> {
        let (senders, receivers) = self.ends.lock().unwrap().take().unwrap();
        let (answers, messages) =
            (vec![VecDeque::new(); self.count], vec![VecDeque::new(); self.count]);
        let (letters_left, unanswered) = (self.lifetime, 0);
        let flow = Flow {
            peers: self,
            owner,
            senders,
            receivers,
            answers,
            messages,
            letters_left,
            unanswered,
        };
        Ok(Box::new(flow))
    }
}

struct Flow<'a> {
    peers: &'a Channels,
    owner: Owner,
    senders: Vec<Sender<Letter>>,
    receivers: Vec<Receiver<Letter>>,
    answers: Vec<VecDeque<Vec<u8>>>,
    messages: Vec<VecDeque<(Vec<u8>, Urgency)>>,
    letters_left: usize,
    unanswered: usize,
}

impl Flow<'_> {
    fn send(&mut self, rank: usize, letter: Letter) {
        if self.letters_left > 0 {
            self.letters_left -= 1;
            _ = self.senders[rank].send(letter);
        }
    }

    fn lost(&mut self, rank: usize) -> ProcessFailure {
        (self.letters_left, self.senders) = (0, Vec::new());
        ProcessFailure { process: self.peers.name(rank), reason: "is gone".into() }
    }
}

impl Dataflow for Flow<'_> {
    fn ask(&mut self, owner: usize, question: Vec<u8>) {
        self.unanswered += 1;
        self.send(owner, Letter::Question(question));
    }

    fn take_answer(&mut self, owner: usize) -> Option<Vec<u8>> {
        self.answers[owner].pop_front()
    }

    fn step(&mut self) -> Result<(), ProcessFailure> {
        if self.letters_left == 0 {
            return Err(self.lost(self.peers.rank));
        }
        for rank in 0..self.peers.count {
            loop {
                match self.receivers[rank].try_recv() {
                    Ok(Letter::Question(it)) => {
                        let answer = (self.owner)(&it);
                        self.send(rank, Letter::Answer(answer));
                    }
                    Ok(Letter::Answer(it)) => {
                        self.unanswered -= 1;
                        self.answers[rank].push_back(it);
                    }
                    Ok(Letter::Message(it, urgency)) => {
                        self.messages[rank].push_back((it, urgency))
                    }
                    Err(TryRecvError::Disconnected)
                        if self.messages[rank].is_empty() || self.unanswered > 0 =>
                    {
                        return Err(self.lost(rank));
                    }
                    Err(_) => break,
                }
            }
        }
        Ok(())
    }

    fn wait(&mut self) -> Result<(), ProcessFailure> {
        std::thread::sleep(Duration::from_micros(20));
        self.step()
    }

    fn is_summoned(&self) -> bool {
        self.messages.iter().filter_map(VecDeque::front).any(|it| it.1 == Urgency::Now)
    }

    fn exchange(
        &mut self,
        all: Vec<Vec<u8>>,
        urgency: Urgency,
    ) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        while self.unanswered > 0 {
            self.wait()?;
        }
        (0..).zip(all).for_each(|(rank, it)| self.send(rank, Letter::Message(it, urgency)));
        while self.messages.iter().any(VecDeque::is_empty) {
            self.wait()?;
        }
        Ok(self.messages.iter_mut().map(|it| it.pop_front().unwrap().0).collect())
    }

    fn enter_level(&mut self, _: u64) {}
}
