//! How two processes come by their keys: a Noise handshake, with the secret as its pre-shared key.
//!
//! ```text
//! caller: signature, Noise's first message
//! callee: Noise's second message, or a rejection
//! caller: its protocol, its rank and the rank it calls, encrypted
//! callee: its protocol, encrypted
//! ```
//!
//! A stranger who calls gets nothing to test guesses against. One who repeats a first message that
//! it has overheard cannot make the third, and only that admits a caller. These four messages must
//! stay as they are, so that any two releases can tell that they differ.

use std::io::{self, Read, Write};

use snow::{Builder, HandshakeState};

use crate::cipher::{Keys, TAG_BYTES};
use crate::secret::Secret;

/// The version of all that follows the handshake.
pub(crate) const PROTOCOL: u16 = 2;

/// AES-GCM is the faster of Noise's ciphers on processors with instructions for it.
const NOISE: &str = "Noise_NNpsk0_25519_AESGCM_SHA256";
/// It tells a caller with a wrong secret from any other stranger.
const SIGNATURE: &[u8; 11] = b"tlars noise";
/// A public key and a tag.
const NOISE_BYTES: usize = 32 + TAG_BYTES;
const REJECTION: &[u8; NOISE_BYTES] = b"that is not the secret that this process holds\r\n";
const GREETING_BYTES: usize = 3 * size_of::<u16>();

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Greeting {
    pub(crate) protocol: u16,
    pub(crate) caller: usize,
    pub(crate) callee: usize,
}

pub(crate) enum Answer {
    Accepted { protocol: u16, keys: Keys },
    WrongSecret,
}

/// The callee's side. It does no I/O, so that one thread can serve any number of slow callers.
#[derive(Default)]
pub(crate) struct Visitor {
    keys: Option<Keys>,
}

/// Each with the bytes to send.
pub(crate) enum Response {
    Continue(Vec<u8>),
    Admit(Greeting, Keys, Vec<u8>),
    Reject(&'static [u8]),
    Ignore,
}

/// The caller's side.
pub(crate) fn call(
    stream: &mut (impl Read + Write),
    (caller, callee): (usize, usize),
    secret: &Secret,
) -> io::Result<Answer> {
    let mut noise = start(secret, |builder| builder.build_initiator());
    let mut message = [0; NOISE_BYTES];
    noise.write_message(&[], &mut message).map_err(io::Error::other)?;
    stream.write_all(&[&SIGNATURE[..], &message].concat())?;
    stream.read_exact(&mut message)?;
    if message == *REJECTION {
        return Ok(Answer::WrongSecret);
    }
    let unproved = || io::Error::other("what answers there does not prove that it has the secret");
    noise.read_message(&message, &mut []).map_err(|_| unproved())?;
    let mut keys = finish(noise);

    let numbers = [PROTOCOL, caller as u16, callee as u16].map(u16::to_le_bytes);
    let mut greeting = Vec::new();
    keys.encryptor.encrypt(numbers.as_flattened(), &mut greeting)?;
    stream.write_all(&greeting)?;
    let (mut admission, mut protocol) = ([0; size_of::<u16>() + TAG_BYTES], [0; size_of::<u16>()]);
    stream.read_exact(&mut admission)?;
    keys.decryptor.decrypt(&admission, &mut protocol).map_err(|_| unproved())?;
    Ok(Answer::Accepted { protocol: u16::from_le_bytes(protocol), keys })
}

impl Visitor {
    /// Whether its first message was made with the secret.
    pub(crate) fn has_begun(&self) -> bool {
        self.keys.is_some()
    }

    /// The length of its next message.
    pub(crate) fn bytes_wanted(&self) -> usize {
        if self.has_begun() { GREETING_BYTES + TAG_BYTES } else { SIGNATURE.len() + NOISE_BYTES }
    }

    /// Only after [`Response::Continue`] is there more to hear.
    pub(crate) fn hear(&mut self, message: &[u8], secret: &Secret) -> Response {
        let response = match self.keys.take() {
            None => self.begin(message, secret),
            Some(keys) => admit(message, keys),
        };
        response.unwrap_or(Response::Ignore)
    }

    fn begin(&mut self, message: &[u8], secret: &Secret) -> Option<Response> {
        let message = message.strip_prefix(SIGNATURE)?;
        let mut noise = start(secret, |builder| builder.build_responder());
        if noise.read_message(message, &mut []).is_err() {
            return Some(Response::Reject(REJECTION));
        }
        let mut reply = vec![0; NOISE_BYTES];
        noise.write_message(&[], &mut reply).ok()?;
        self.keys = Some(finish(noise));
        Some(Response::Continue(reply))
    }
}

fn admit(message: &[u8], mut keys: Keys) -> Option<Response> {
    let (mut numbers, mut admission) = ([[0; size_of::<u16>()]; 3], Vec::new());
    keys.decryptor.decrypt(message, numbers.as_flattened_mut()).ok()?;
    keys.encryptor.encrypt(&PROTOCOL.to_le_bytes(), &mut admission).ok()?;
    let [protocol, caller, callee] = numbers.map(u16::from_le_bytes);
    let greeting = Greeting { protocol, caller: caller.into(), callee: callee.into() };
    Some(Response::Admit(greeting, keys, admission))
}

fn start(
    secret: &Secret,
    side: fn(Builder<'_>) -> Result<HandshakeState, snow::Error>,
) -> HandshakeState {
    let key = secret.key();
    let build = || side(Builder::new(NOISE.parse()?).prologue(SIGNATURE)?.psk(0, &key)?);
    build().expect("snow is built with these algorithms")
}

fn finish(noise: HandshakeState) -> Keys {
    Keys::new(noise.into_stateless_transport_mode().expect("both messages have passed"))
}

/// The keys of a caller and its callee, for tests and fuzzing.
pub(crate) fn keys_in_memory() -> (Keys, Keys) {
    let (secret, mut message) = (Secret::random().expect("random bytes"), [0; NOISE_BYTES]);
    let mut caller = start(&secret, |builder| builder.build_initiator());
    let mut callee = start(&secret, |builder| builder.build_responder());
    let mut pass = |from: &mut HandshakeState, to: &mut HandshakeState| {
        from.write_message(&[], &mut message).and_then(|_| to.read_message(&message, &mut []))
    };
    pass(&mut caller, &mut callee).and_then(|_| pass(&mut callee, &mut caller)).expect("one key");
    (finish(caller), finish(callee))
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;

    /// A callee that answers at once, and keeps what it has heard.
    struct Callee {
        visitor: Visitor,
        secret: Secret,
        heard: Vec<Vec<u8>>,
        unread: VecDeque<u8>,
        admitted: Option<Greeting>,
        reflects: bool,
    }

    impl Callee {
        fn new(secret: &Secret) -> Self {
            let (visitor, heard, unread, admitted, reflects) = Default::default();
            Self { visitor, secret: secret.clone(), heard, unread, admitted, reflects }
        }
    }

    impl Write for Callee {
        fn write(&mut self, message: &[u8]) -> io::Result<usize> {
            match self.visitor.hear(message, &self.secret) {
                _ if self.reflects => self.unread.extend(&message[SIGNATURE.len()..]),
                Response::Continue(reply) => self.unread.extend(reply),
                Response::Admit(greeting, _, reply) => {
                    self.admitted = Some(greeting);
                    self.unread.extend(reply);
                }
                Response::Reject(reply) => self.unread.extend(reply),
                Response::Ignore => {}
            }
            self.heard.push(message.to_vec());
            Ok(message.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    impl Read for Callee {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.unread.read(out)
        }
    }

    #[test]
    fn only_the_same_secret_is_accepted() {
        let (own, other) = (Secret::random().unwrap(), Secret::random().unwrap());
        let (mut friend, mut stranger) = (Callee::new(&own), Callee::new(&other));
        let answer = call(&mut friend, (2, 1), &own).unwrap();
        assert!(matches!(answer, Answer::Accepted { protocol: PROTOCOL, .. }));
        assert_eq!(friend.admitted, Some(Greeting { protocol: PROTOCOL, caller: 2, callee: 1 }));
        assert!(matches!(call(&mut stranger, (2, 1), &own), Ok(Answer::WrongSecret)));
        assert_eq!(stranger.admitted, None);
    }

    #[test]
    fn its_messages_are_good_for_one_call_in_one_direction() {
        let secret = Secret::random().unwrap();
        let (mut first, mut again) = (Callee::new(&secret), Callee::new(&secret));
        call(&mut first, (1, 0), &secret).unwrap();
        first.heard.iter().for_each(|message| again.write_all(message).unwrap());
        assert_eq!((again.heard.len(), again.admitted), (2, None));

        let mut mirror = Callee { reflects: true, ..Callee::new(&secret) };
        assert!(call(&mut mirror, (1, 0), &secret).is_err());
    }
}
