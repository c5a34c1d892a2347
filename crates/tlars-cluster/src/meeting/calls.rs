//! Calling a process that may not be listening yet.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream};
use std::thread;
use std::time::Duration;

use crate::door::HANDSHAKE_TIME;
use crate::handshake::{self, Answer};
use crate::secret::Secret;
use crate::session::Session;

const CONNECTING_TIME: Duration = Duration::from_secs(3);
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// Tries until there is an answer, or the session has ended.
pub(super) fn call_until_answered(
    session: &Session,
    callee: usize,
    addresses: &[SocketAddr],
    secret: &Secret,
    mut note_error: impl FnMut(io::Error),
) -> Option<(Answer, TcpStream)> {
    let mut pause = FIRST_PAUSE;
    while session.end().is_none() {
        for address in addresses {
            match call(address, (session.rank, callee), secret) {
                Ok(answered) => return Some(answered),
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::UnexpectedEof) =>
                {
                    note_error(io::Error::other(
                        "what listens there does not answer as tlars does",
                    ));
                }
                Err(error) => note_error(error),
            }
        }
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(2 * pause);
    }
    None
}

fn call(
    address: &SocketAddr,
    ranks: (usize, usize),
    secret: &Secret,
) -> io::Result<(Answer, TcpStream)> {
    let mut stream = TcpStream::connect_timeout(address, CONNECTING_TIME)?;
    stream.set_read_timeout(Some(HANDSHAKE_TIME))?;
    Ok((handshake::call(&mut stream, ranks, secret)?, stream))
}
