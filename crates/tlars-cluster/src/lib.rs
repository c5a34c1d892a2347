//! The connections between the processes of one search. This crate is internal to tlars.
//!
//! Each process opens a [`Meeting`], at which they prove to each other that they hold the
//! [`Secret`] and compare their [`Terms`]. That leaves one socket between every two of them, and
//! gives each a [`Cluster`], whose exchanges run on timely dataflow. Nothing here prints.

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
pub use meeting::{Departure, Meeting, MeetingError, Patience, StopCues};
pub use secret::{Secret, SecretError};
pub use terms::Terms;

/// Gives the bytes to everything that decodes what another process or a stranger sends.
#[doc(hidden)]
pub fn decode_for_fuzzing(bytes: &[u8]) {
    let secret = Secret::none();
    let mut visitor = handshake::Visitor::default();
    let mut rest = bytes;
    while let Some((part, after)) = rest.split_at_checked(visitor.bytes_wanted()) {
        rest = after;
        if !matches!(visitor.hear(part, &secret), handshake::Response::Challenge(_)) {
            break;
        }
    }
    let (mut frames, mut room) = (frames::FrameReader::new(bytes), [0; 64]);
    while frames.next(&mut room).is_ok() {}
    // No fuzzer guesses a frame's checksum.
    dataflow::assemble_for_fuzzing(bytes);
    if let Ok(control::Control::Hello { terms, .. }) = control::Control::decode(bytes) {
        _ = terms.difference(&Terms::new(String::new()));
    }
}
