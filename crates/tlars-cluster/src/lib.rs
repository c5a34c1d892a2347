//! The connections between the processes of one search. This crate is internal to tlars.
//!
//! Each process opens a [`Meeting`], at which they prove to each other that they hold the
//! [`Secret`] and compare their [`Terms`]. That leaves one encrypted socket between every two of
//! them, and gives each a [`Cluster`], on which the search runs as a timely dataflow. Nothing here prints.

mod cluster;
mod control;
mod dataflow;
mod frames;
mod handshake;
mod hosts;
mod link;
mod listener;
mod meeting;
mod secret;
mod session;

pub use cluster::Cluster;
pub use control::{Ending, Terms};
pub use hosts::{DEFAULT_PORT, Hosts, HostsError, MAX_PROCESSES};
pub use link::MIN_SILENCE;
pub use meeting::{Meeting, MeetingError, Patience};
pub use secret::{Secret, SecretError};

/// Gives the bytes to everything that decodes what another process or a stranger sends.
#[doc(hidden)]
pub fn decode_for_fuzzing(bytes: &[u8]) {
    let secret = Secret::from_file(&[1; 32]).expect("it is long enough");
    _ = handshake::answer(std::collections::VecDeque::from(bytes.to_vec()), &secret);
    // No fuzzer guesses a tag, so the bytes also go where only a holder of the keys gets them.
    let (caller, callee) = handshake::keys_in_memory();
    let (mut writer, mut encrypted) = (frames::FrameWriter::new(caller), Vec::new());
    for line in bytes.split(|&byte| byte == b'\n') {
        _ = writer.write(&mut encrypted, frames::Kind::Control, line);
    }
    let mut frames = frames::FrameReader::new(&encrypted[..], callee);
    while frames.next(&mut [0; 64]).is_ok() {}
}
