//! The keys that a handshake leaves, one for each direction.
//!
//! Each direction counts its messages, and the count is the nonce. So a message that is dropped,
//! repeated or moved is refused like one that is changed.

use std::io::{self, ErrorKind};
use std::sync::Arc;

use snow::StatelessTransportState;

/// What encryption adds to a message.
pub(crate) const TAG_BYTES: usize = 16;
/// The most that Noise allows in one message.
pub(crate) const MAX_PLAIN_BYTES: usize = u16::MAX as usize - TAG_BYTES;

pub(crate) struct Keys {
    pub(crate) encryptor: Encryptor,
    pub(crate) decryptor: Decryptor,
}

pub(crate) struct Encryptor(Direction);

pub(crate) struct Decryptor(Direction);

struct Direction {
    transport: Arc<StatelessTransportState>,
    messages: u64,
}

impl Keys {
    pub(crate) fn new(transport: StatelessTransportState) -> Self {
        let transport = Arc::new(transport);
        let direction = || Direction { transport: transport.clone(), messages: 0 };
        Self { encryptor: Encryptor(direction()), decryptor: Decryptor(direction()) }
    }
}

impl Encryptor {
    /// Appends one message to `out`.
    pub(crate) fn encrypt(&mut self, plain: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
        let (nonce, start) = (self.0.next_nonce(), out.len());
        out.resize(start + plain.len() + TAG_BYTES, 0);
        let written = self.0.transport.write_message(nonce, plain, &mut out[start..]);
        written.map(drop).map_err(io::Error::other)
    }
}

impl Decryptor {
    /// Fills `plain`, which is shorter than the message by its tag.
    pub(crate) fn decrypt(&mut self, message: &[u8], plain: &mut [u8]) -> io::Result<()> {
        let nonce = self.0.next_nonce();
        match self.0.transport.read_message(nonce, message, plain) {
            Ok(length) if length == plain.len() => Ok(()),
            _ => Err(ErrorKind::InvalidData.into()),
        }
    }
}

impl Direction {
    fn next_nonce(&mut self) -> u64 {
        self.messages += 1;
        self.messages - 1
    }
}
