//! The processes of a search, which may be only one, and what they tell each other.
//!
//! Whatever befalls one process between two meetings is its *trouble*. It does no more work, but
//! takes part in every exchange until the others have heard. So all stop at the same point.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::checkpoint::Place;
use crate::search::Stop;
use crate::{Dataflow, Incomplete, Owner, Peers, ProcessFailure, Urgency};

pub struct Group<'a> {
    others: Option<(&'a dyn Peers, Box<dyn Dataflow + 'a>)>,
    trouble: Option<Stop>,
    /// Once a process has made no sense, the rest cannot stay in step.
    nonsense: Option<ProcessFailure>,
}

pub(crate) trait Message: Serialize + DeserializeOwned + Clone {}

impl<T: Serialize + DeserializeOwned + Clone> Message for T {}

/// Why a process stops, as the others hear it. An earlier one says more: after a violation there
/// must be no checkpoint, and a failure or the time limit may have caused an interrupt elsewhere.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Reason {
    Violation,
    Failure(String),
    MaxStates,
    MaxTime,
    Interrupted,
}

/// By rank. A lone process meets at every level, and allocates nothing for it.
type Heard<T> = SmallVec<[T; 1]>;

/// From an owner: a bit for each fingerprint, set if it was new.
pub(crate) type Answer = Result<serde_bytes::ByteBuf, Reason>;

impl<'a> Group<'a> {
    pub(crate) fn alone() -> Self {
        Self { others: None, trouble: None, nonsense: None }
    }

    pub(crate) fn start(peers: &'a dyn Peers, owner: Owner) -> Result<Self, ProcessFailure> {
        Ok(Self { others: Some((peers, peers.start(owner)?)), ..Self::alone() })
    }

    pub fn place(&self) -> Place {
        Place::among(self.others.as_ref().map(|it| it.0))
    }

    pub fn name(&self, rank: usize) -> String {
        self.others.as_ref().map_or_else(|| "this process".into(), |it| it.0.name(rank))
    }

    /// Gives each process its message, and takes theirs. Both lists are indexed by rank.
    pub fn exchange(&mut self, messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        self.exchange_when(messages, Urgency::Eventually)
    }

    /// Ends all exchanges, since this process has sent what no process would.
    pub fn disown(&mut self, rank: usize) -> ProcessFailure {
        let reason = "sent a message that makes no sense".into();
        let failure = ProcessFailure { process: self.name(rank), reason };
        self.nonsense.get_or_insert(failure).clone()
    }

    /// Absent for a lone process.
    pub(crate) fn dataflow(&mut self) -> Option<&mut (dyn Dataflow + 'a)> {
        self.others.as_mut().map(|it| &mut *it.1)
    }

    /// The owner's answer to the oldest open question, which had this many fingerprints.
    pub(crate) fn answer(&mut self, owner: usize, asked: usize) -> Result<Option<Vec<u8>>, Stop> {
        let Some(bytes) = self.dataflow().and_then(|it| it.take_answer(owner)) else {
            return Ok(None);
        };
        match self.decode::<Answer>(owner, &bytes)? {
            Ok(bits) if bits.len() == asked.div_ceil(8) => Ok(Some(bits.into_vec())),
            Ok(_) => Err(self.disown(owner).into()),
            Err(reason) => Err(self.stop_for(owner, reason)),
        }
    }

    pub(crate) fn is_in_trouble(&self) -> bool {
        self.trouble.is_some()
    }

    /// Keeps a failure that only this process knows of, for the next meeting.
    pub(crate) fn note<T>(&mut self, result: Result<T, impl Into<Stop>>) -> Option<T> {
        result.map_err(|stop| _ = self.trouble.get_or_insert(stop.into())).ok()
    }

    /// Tells every process the message, or stops them all if any is in trouble.
    pub(crate) fn meet<T: Message>(&mut self, own: T, urgency: Urgency) -> Result<Heard<T>, Stop> {
        match self.trouble.take() {
            Some(stop) => self.agree(Err(stop), Urgency::Now),
            None => self.agree(Ok(own), urgency),
        }
    }

    /// Fails in every process if it is given a failure in any.
    pub(crate) fn agree<T: Message>(
        &mut self,
        own: Result<T, Stop>,
        urgency: Urgency,
    ) -> Result<Heard<T>, Stop> {
        if self.others.is_none() {
            return Ok([own?].into());
        }
        let told = own.as_ref().cloned().map_err(Reason::of);
        let heard = self.send(vec![told.clone(); self.place().processes], urgency);
        let reasons = heard.iter().flatten().zip(0..);
        let gravest =
            reasons.filter_map(|(it, rank)| Some((it.as_ref().err()?.clone(), rank))).min();
        match (own, gravest) {
            (_, Some((Reason::Violation, _))) => Err(Stop::Violation),
            (Err(stop), _) if matches!(told, Err(Reason::Failure(_))) => Err(stop),
            (_, Some((reason, rank))) => Err(self.stop_for(rank, reason)),
            (_, None) => Ok(heard?.into_iter().flatten().collect()),
        }
    }

    /// Sends all the same, whether or not this process is in trouble.
    pub(crate) fn tell<T: Message>(&mut self, message: T) -> Result<Vec<T>, ProcessFailure> {
        self.send(vec![message; self.place().processes], Urgency::Eventually)
    }

    /// Sends each process its own message.
    pub(crate) fn send<T: Message>(
        &mut self,
        messages: Vec<T>,
        urgency: Urgency,
    ) -> Result<Vec<T>, ProcessFailure> {
        if self.others.is_none() {
            return Ok(messages);
        }
        let received = self.exchange_when(messages.iter().map(encode).collect(), urgency)?;
        received.iter().enumerate().map(|(rank, bytes)| self.decode(rank, bytes)).collect()
    }

    fn exchange_when(
        &mut self,
        messages: Vec<Vec<u8>>,
        urgency: Urgency,
    ) -> Result<Vec<Vec<u8>>, ProcessFailure> {
        match (self.nonsense.clone(), self.dataflow()) {
            (Some(failure), _) => Err(failure),
            (None, Some(dataflow)) => dataflow.exchange(messages, urgency),
            (None, None) => Ok(messages),
        }
    }

    fn decode<T: Message>(&mut self, sender: usize, bytes: &[u8]) -> Result<T, ProcessFailure> {
        match postcard::take_from_bytes(bytes) {
            Ok((message, [])) => Ok(message),
            _ => Err(self.disown(sender)),
        }
    }

    pub(crate) fn stop_for(&self, rank: usize, reason: Reason) -> Stop {
        match reason {
            Reason::Violation => Stop::Violation,
            Reason::Failure(reason) => {
                let reason = format!("cannot go on: {reason}");
                ProcessFailure { process: self.name(rank), reason }.into()
            }
            Reason::MaxStates => Incomplete::MaxStates.into(),
            Reason::MaxTime => Incomplete::MaxTime.into(),
            Reason::Interrupted => Incomplete::Interrupted.into(),
        }
    }
}

impl Reason {
    pub(crate) fn of(stop: &Stop) -> Self {
        match stop {
            Stop::Violation | Stop::Liveness(_) => Self::Violation,
            Stop::Incomplete(Incomplete::MaxStates) => Self::MaxStates,
            Stop::Incomplete(Incomplete::MaxTime) => Self::MaxTime,
            Stop::Incomplete(Incomplete::Interrupted) => Self::Interrupted,
            Stop::Incomplete(reason) => Self::Failure(reason.to_string()),
            Stop::Error(error) => Self::Failure(error.to_string()),
        }
    }
}

pub(crate) fn encode(message: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(message).expect("a message has lists of known length")
}
