//! The connections between the processes of one search. This crate is internal to tlars.
//!
//! Each process opens a [`Meeting`], at which they prove to each other that they hold the
//! [`Secret`] and compare their [`Terms`]. That leaves one encrypted socket between every two of
//! them, and gives each a [`Cluster`], on which the search runs as a timely dataflow. Nothing here prints.

mod cipher;
mod cluster;
mod control;
mod dataflow;
mod door;
mod frames;
mod handshake;
mod hosts;
mod link;
mod meeting;
mod secret;
mod session;
mod terms;

pub use cluster::{Cluster, Ending};
pub use hosts::{DEFAULT_PORT, Hosts, HostsError, MAX_PROCESSES};
pub use link::MIN_SILENCE;
pub use meeting::{Departure, Meeting, MeetingError, Patience};
pub use secret::{Secret, SecretError};
pub use terms::Terms;

/// Gives the bytes to everything that decodes what another process or a stranger sends.
#[doc(hidden)]
pub fn decode_for_fuzzing(bytes: &[u8]) {
    let secret = Secret::from_file(&[1; 32]).expect("it is long enough");
    let mut visitor = handshake::Visitor::default();
    let mut rest = bytes;
    while let Some((part, after)) = rest.split_at_checked(visitor.bytes_wanted()) {
        rest = after;
        if !matches!(visitor.hear(part, &secret), handshake::Response::Continue(_)) {
            break;
        }
    }
    // No fuzzer guesses a tag, so the bytes also go where only a holder of the keys gets them.
    let (mut caller, callee) = handshake::keys_in_memory();
    let mut encrypted = Vec::new();
    for line in bytes.split(|&byte| byte == b'\n') {
        _ = caller.encryptor.encrypt(line, &mut encrypted);
    }
    let mut frames = frames::FrameReader::new(&encrypted[..], callee.decryptor);
    while frames.next(&mut [0; 64]).is_ok() {}
    if let Ok(control::Control::Hello { terms, .. }) = control::Control::decode(bytes) {
        _ = terms.difference(&Terms::default());
    }
}
