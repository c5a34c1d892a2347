//! What processes tell each other apart from their exchanges.

use std::io::{self, ErrorKind};

use serde::{Deserialize, Serialize};

use crate::terms::Terms;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Control {
    Heartbeat,
    /// The last message on a link. Each process passes on the first end that it learns of, so
    /// nobody is blamed who only left because of it.
    End(End),
    /// To the first process.
    Hello {
        count: usize,
        port: u16,
        terms: Terms,
    },
    /// From the first, once all have come and agree.
    Welcome {
        ports: Vec<u16>,
    },
    /// The sender has all its links, and timely's bytes may follow.
    Ready,
    /// Asks for an interrupt.
    Stop,
    /// The time limit is what any interrupt from now on stands for.
    OutOfTime,
    /// The sender takes part in no more exchanges than these.
    Done {
        exchanges: u64,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum End {
    /// The first process has its result.
    Finished { exit_code: u8 },
    /// A process was told to stop, and could not do so in step with the others.
    Interrupted { rank: usize },
    /// The reason is the rest of a sentence that starts with the name of the process.
    Failure { rank: usize, reason: String },
    /// The processes do not belong together.
    Refusal(String),
}

impl Control {
    pub(crate) fn encode(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("every field has a known length")
    }

    pub(crate) fn decode(bytes: &[u8]) -> io::Result<Self> {
        postcard::from_bytes(bytes).map_err(|_| ErrorKind::InvalidData.into())
    }
}
