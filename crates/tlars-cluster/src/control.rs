//! What processes tell each other apart from their exchanges.

use std::io::{self, ErrorKind};

use serde::{Deserialize, Serialize};
use tlars_check::Digests;

/// The first three and [`Hello`] keep their encoding, so that two releases can tell that they differ.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Control {
    /// The first message of a caller.
    Hello(Hello),
    /// The first message of a callee that admits the caller, and then a sign of life.
    Heartbeat,
    /// The last message on a link. Each process passes on the first end that it learns of, so
    /// nobody is blamed who only left because of it.
    End(Ending),
    /// From the first, once all have come and agree.
    Welcome { ports: Vec<u16> },
    /// The sender has all its links, and timely's bytes may follow.
    Ready,
    /// Asks for an interrupt.
    Stop,
    /// The time limit is what any interrupt from now on stands for.
    OutOfTime,
    /// The sender takes part in no more exchanges than these.
    Done { exchanges: u64 },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Hello {
    pub(crate) caller: usize,
    pub(crate) callee: usize,
    /// Of all the processes.
    pub(crate) count: usize,
    /// At which the caller listens.
    pub(crate) port: u16,
    pub(crate) terms: Terms,
}

/// What all the processes of a search must have in common.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub release: String,
    pub digests: Digests,
}

/// All processes come to the same.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    /// The processes do not belong together.
    Refused(String),
    /// With the exit code of the first process.
    Finished(u8),
    /// A process was told to stop, and could not do so in step with the others.
    Interrupted { rank: usize },
    /// The reason is the rest of a sentence that starts with the name of the process.
    Failed { rank: usize, reason: String },
}

impl Control {
    pub(crate) fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("every field has a known length")
    }

    pub(crate) fn decode(bytes: &[u8]) -> io::Result<Self> {
        postcard::from_bytes(bytes).map_err(|_| ErrorKind::InvalidData.into())
    }
}
