//! How two processes prove to each other that they hold the secret.
//!
//! ```text
//! caller: greeting    signature, protocol, its rank, the rank it calls, a nonce
//! callee: challenge   protocol, a nonce
//! caller: proof       HMAC("caller", greeting, challenge)
//! callee: proof       HMAC("callee", greeting, challenge), or a rejection
//! ```
//!
//! The caller goes first, so a stranger who calls gets nothing to test guesses against. These four
//! messages must stay as they are, so that any two releases can tell that they differ.

use std::io::{self, Read, Write};

use hmac::{Hmac, Mac};
use sha2::Sha256;

use crate::secret::{Secret, random_bytes};

/// The version of all that follows the handshake.
pub(crate) const PROTOCOL: u16 = 1;

const SIGNATURE: &[u8; 10] = b"tlars peer";
const REJECTION: &Proof = b"that is not the secret I hold.\r\n";
const GREETING_BYTES: usize = SIGNATURE.len() + 3 * size_of::<u16>() + 32;
const CHALLENGE_BYTES: usize = size_of::<u16>() + 32;

type Proof = [u8; 32];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Greeting {
    pub(crate) protocol: u16,
    pub(crate) caller: usize,
    pub(crate) callee: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answer {
    Accepted { protocol: u16 },
    WrongSecret,
}

/// The callee's side. It does no I/O, so that one thread can serve any number of slow callers.
#[derive(Default)]
pub(crate) struct Visitor {
    /// With the bytes of the greeting and the challenge.
    greeted: Option<(Greeting, Vec<u8>)>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Response {
    Challenge(Vec<u8>),
    Admit(Greeting, Proof),
    Reject(&'static Proof),
    Ignore,
}

#[derive(Clone, Copy)]
enum Role {
    Caller,
    Callee,
}

/// The caller's side.
pub(crate) fn call(
    stream: &mut (impl Read + Write),
    (caller, callee): (usize, usize),
    secret: &Secret,
) -> io::Result<Answer> {
    let numbers = [PROTOCOL, caller as u16, callee as u16].map(u16::to_le_bytes);
    let mut transcript = [&SIGNATURE[..], numbers.as_flattened(), &random_bytes()?].concat();
    stream.write_all(&transcript)?;
    let mut challenge = [0; CHALLENGE_BYTES];
    stream.read_exact(&mut challenge)?;
    transcript.extend(challenge);
    stream.write_all(&Role::Caller.sign(secret, &transcript).finalize().into_bytes())?;
    let mut proof = Proof::default();
    stream.read_exact(&mut proof)?;
    match Role::Callee.sign(secret, &transcript).verify_slice(&proof) {
        Ok(()) => Ok(Answer::Accepted { protocol: number_at(&challenge, 0) }),
        Err(_) if proof == *REJECTION => Ok(Answer::WrongSecret),
        Err(_) => Err(io::Error::other("what answers there does not prove that it has the secret")),
    }
}

impl Visitor {
    pub(crate) fn has_greeted(&self) -> bool {
        self.greeted.is_some()
    }

    /// The length of its next message.
    pub(crate) fn bytes_wanted(&self) -> usize {
        if self.has_greeted() { size_of::<Proof>() } else { GREETING_BYTES }
    }

    /// Only after a challenge is there more to hear.
    pub(crate) fn hear(&mut self, message: &[u8], secret: &Secret) -> Response {
        let Some((greeting, transcript)) = self.greeted.take() else {
            return self.challenge(message).map_or(Response::Ignore, Response::Challenge);
        };
        match Role::Caller.sign(secret, &transcript).verify_slice(message) {
            Ok(()) => {
                let proof = Role::Callee.sign(secret, &transcript).finalize().into_bytes();
                Response::Admit(greeting, proof.into())
            }
            Err(_) => Response::Reject(REJECTION),
        }
    }

    fn challenge(&mut self, message: &[u8]) -> Option<Vec<u8>> {
        let numbers =
            message.strip_prefix(SIGNATURE).filter(|_| message.len() == GREETING_BYTES)?;
        let [protocol, caller, callee] = [0, 1, 2].map(|index| number_at(numbers, index));
        let greeting = Greeting { protocol, caller: caller.into(), callee: callee.into() };
        let challenge = [&PROTOCOL.to_le_bytes()[..], &random_bytes().ok()?].concat();
        self.greeted = Some((greeting, [message, &challenge].concat()));
        Some(challenge)
    }
}

impl Role {
    fn sign(self, secret: &Secret, transcript: &[u8]) -> Hmac<Sha256> {
        let role = match self {
            Self::Caller => b"caller",
            Self::Callee => b"callee",
        };
        secret.signer().chain_update(role).chain_update(transcript)
    }
}

fn number_at(bytes: &[u8], index: usize) -> u16 {
    u16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]])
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
        /// What becomes of each message on its way here.
        alter: fn(&mut [u8]),
        reflects: bool,
    }

    impl Callee {
        fn new(secret: &Secret) -> Self {
            let (visitor, heard, unread) = Default::default();
            Self { visitor, secret: secret.clone(), heard, unread, alter: |_| {}, reflects: false }
        }
    }

    impl Write for Callee {
        fn write(&mut self, message: &[u8]) -> io::Result<usize> {
            let mut message = message.to_vec();
            (self.alter)(&mut message);
            match self.visitor.hear(&message, &self.secret) {
                Response::Challenge(challenge) => self.unread.extend(challenge),
                _ if self.reflects => self.unread.extend(&message),
                Response::Admit(_, proof) | Response::Reject(&proof) => self.unread.extend(proof),
                Response::Ignore => {}
            }
            self.heard.push(message.clone());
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
        let answer = |secret| call(&mut Callee::new(secret), (1, 0), &own).unwrap();
        assert_eq!(answer(&own), Answer::Accepted { protocol: PROTOCOL });
        assert_eq!(answer(&other), Answer::WrongSecret);
    }

    #[test]
    fn a_proof_is_good_for_one_call_in_one_direction_between_two_ranks() {
        let secret = Secret::random().unwrap();
        let mut callee = Callee::new(&secret);
        call(&mut callee, (1, 0), &secret).unwrap();
        let mut again = Visitor::default();
        again.hear(&callee.heard[0], &secret);
        assert_eq!(again.hear(&callee.heard[1], &secret), Response::Reject(REJECTION));

        let mut mirror = Callee { reflects: true, ..Callee::new(&secret) };
        assert!(call(&mut mirror, (1, 0), &secret).is_err());

        let alter = |message: &mut [u8]| {
            message[SIGNATURE.len() + 2] ^= u8::from(message.starts_with(SIGNATURE));
        };
        let mut renamed = Callee { alter, ..Callee::new(&secret) };
        assert_eq!(call(&mut renamed, (1, 0), &secret).unwrap(), Answer::WrongSecret);
    }
}
