//! The processes of a search, and the encoding of what they tell each other.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::checkpoint::Place;
use crate::search::Stop;
use crate::{Incomplete, Peers, ProcessFailure};

pub(super) trait Message: Serialize + DeserializeOwned {}

impl<T: Serialize + DeserializeOwned> Message for T {}

pub(super) struct Company<'a> {
    peers: Option<&'a dyn Peers>,
    pub(super) place: Place,
    /// Once a process has gone or made no sense, the rest cannot stay in step.
    failure: Option<ProcessFailure>,
}

/// Why a process cannot go on, as the others hear it.
#[derive(Serialize, Deserialize)]
enum Trouble {
    Interrupted,
    MaxTime,
    Other(String),
}

impl<'a> Company<'a> {
    pub(super) fn new(peers: Option<&'a dyn Peers>) -> Self {
        let place =
            peers.map_or(Place::ALONE, |it| Place { rank: it.rank(), processes: it.count() });
        Self { peers, place, failure: None }
    }

    /// Both lists are indexed by rank.
    pub(super) fn exchange(
        &mut self,
        messages: Vec<Vec<u8>>,
    ) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        match (&self.failure, self.peers) {
            (Some(failure), _) => Err(failure.clone()),
            (None, None) => Ok(messages),
            (None, Some(peers)) => {
                peers.exchange(messages).inspect_err(|it| self.failure = Some(it.clone()))
            }
        }
    }

    /// Sends each process its own message.
    pub(super) fn trade<T: Message>(&mut self, messages: &[T]) -> Result<Vec<T>, ProcessFailure> {
        self.send_and_decode(messages.iter().map(encode).collect())
    }

    /// Sends all the same.
    pub(super) fn tell<T: Message>(&mut self, message: &T) -> Result<Vec<T>, ProcessFailure> {
        self.send_and_decode(vec![encode(message); self.place.processes])
    }

    /// Fails in every process if it is given a failure in any.
    pub(super) fn agree<T: Message>(&mut self, own: Result<T, Stop>) -> Result<Vec<T>, Stop> {
        let told = own.as_ref().map_err(|stop| match stop {
            Stop::Incomplete(Incomplete::Interrupted) => Trouble::Interrupted,
            Stop::Incomplete(Incomplete::MaxTime) => Trouble::MaxTime,
            Stop::Incomplete(reason) => Trouble::Other(reason.to_string()),
            Stop::Error(error) => Trouble::Other(error.to_string()),
            Stop::Violation | Stop::Liveness(_) => unreachable!("a violation is no trouble"),
        });
        let is_grave = matches!(told, Err(Trouble::Other(_)));
        let heard =
            self.send_and_decode::<Result<T, Trouble>>(vec![encode(&told); self.place.processes]);
        if let (true, Err(stop)) = (is_grave, own) {
            return Err(stop);
        }
        let mut heard: Vec<_> = heard?.into_iter().enumerate().collect();
        // A failure or the time limit says more than the interrupt that it may have caused elsewhere.
        heard.sort_by_key(|(_, message)| match message {
            Err(Trouble::Other(_)) => 0,
            Err(Trouble::MaxTime) => 1,
            _ => 2,
        });
        let accept = |(rank, message): (_, Result<T, _>)| {
            message.map_err(|it| self.stop_for(rank, it).into())
        };
        heard.into_iter().map(accept).collect()
    }

    /// Ends all exchanges, since this process has sent what no process would.
    pub(super) fn disown(&mut self, rank: usize) -> ProcessFailure {
        let failure = self.blame(rank, "sent a message that makes no sense".into());
        self.failure.get_or_insert(failure).clone()
    }

    fn send_and_decode<T: Message>(
        &mut self,
        messages: Vec<Vec<u8>>,
    ) -> Result<Vec<T>, ProcessFailure> {
        let received = self.exchange(messages)?;
        let decode = |(rank, bytes): (_, &Vec<u8>)| match postcard::take_from_bytes(bytes) {
            Ok((message, [])) => Ok(message),
            _ => Err(self.disown(rank)),
        };
        received.iter().enumerate().map(decode).collect()
    }

    fn stop_for(&self, rank: usize, trouble: Trouble) -> Incomplete {
        match trouble {
            Trouble::Interrupted => Incomplete::Interrupted,
            Trouble::MaxTime => Incomplete::MaxTime,
            Trouble::Other(reason) => self.blame(rank, format!("cannot go on: {reason}")).into(),
        }
    }

    fn blame(&self, rank: usize, reason: String) -> ProcessFailure {
        let process = self.peers.map_or_else(|| "this process".into(), |peers| peers.name(rank));
        ProcessFailure { process, reason }
    }
}

fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("a message has lists of known length")
}
