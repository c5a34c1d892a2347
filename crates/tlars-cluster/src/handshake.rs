//! How two processes come by their keys: a Noise handshake, with the secret as its pre-shared key.
//!
//! The caller sends a signature and Noise's first message, and gets the second or a rejection. So a
//! stranger who calls gets nothing to test guesses against. One who repeats a first message that it
//! has overheard gets no keys, and so cannot send the frame that admits a caller.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;

use snow::{Builder, HandshakeState};

use crate::frames::{Keys, TAG_BYTES};
use crate::secret::Secret;

/// AES-GCM is the faster of Noise's ciphers on processors with instructions for it.
const NOISE: &str = "Noise_NNpsk0_25519_AESGCM_SHA256";
/// It tells a caller with a wrong secret from any other stranger.
const SIGNATURE: &[u8; 11] = b"tlars noise";
/// A public key and a tag.
const NOISE_BYTES: usize = 32 + TAG_BYTES;
const REJECTION: &[u8; NOISE_BYTES] = b"that is not the secret that this process holds\r\n";

/// The caller's side. There are no keys if the secrets differ.
pub(crate) fn call(mut stream: impl Read + Write, secret: &Secret) -> io::Result<Option<Keys>> {
    let mut noise = start(secret, |builder| builder.build_initiator());
    let mut message = [0; NOISE_BYTES];
    noise.write_message(&[], &mut message).map_err(io::Error::other)?;
    stream.write_all(&[&SIGNATURE[..], &message].concat())?;
    stream.read_exact(&mut message)?;
    if message == *REJECTION {
        return Ok(None);
    }
    let unproved = |_| io::Error::other("what answers there does not prove that it has the secret");
    noise.read_message(&message, &mut []).map_err(unproved)?;
    Ok(Some(finish(noise)))
}

/// The callee's side, likewise.
pub(crate) fn answer(mut stream: impl Read + Write, secret: &Secret) -> io::Result<Option<Keys>> {
    let mut first = [0; SIGNATURE.len() + NOISE_BYTES];
    stream.read_exact(&mut first)?;
    let first = first.strip_prefix(SIGNATURE).ok_or(ErrorKind::InvalidData)?;
    let mut noise = start(secret, |builder| builder.build_responder());
    if noise.read_message(first, &mut []).is_err() {
        return stream.write_all(REJECTION).map(|()| None);
    }
    let mut second = [0; NOISE_BYTES];
    noise.write_message(&[], &mut second).map_err(io::Error::other)?;
    stream.write_all(&second).map(|()| Some(finish(noise)))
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
    Arc::new(noise.into_stateless_transport_mode().expect("both messages have passed"))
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
