//! Calling a process that may not be listening yet.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpStream};
use std::thread;
use std::time::Duration;

use crate::control::{Control, Ending, Hello};
use crate::handshake;
use crate::link::Connection;
use crate::listener::HANDSHAKE_TIME;
use crate::secret::Secret;
use crate::session::Session;

const CONNECTING_TIME: Duration = Duration::from_secs(3);
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

/// Tries until this process is admitted, or the session has ended. Tells how each try went.
pub(super) fn call_until_admitted(
    session: &Session,
    hello: &Hello,
    addresses: &[SocketAddr],
    secret: &Secret,
    tell: impl Fn(io::Result<Connection>),
) {
    let mut pause = FIRST_PAUSE;
    while session.ending().is_none() {
        for address in addresses {
            match call(session, hello, address, secret) {
                Ok(Ok(connection)) => return tell(Ok(connection)),
                Ok(Err(ending)) => {
                    session.end_with(ending);
                    return;
                }
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::UnexpectedEof) =>
                {
                    tell(Err(io::Error::other("what listens there does not answer as tlars does")));
                }
                Err(error) => tell(Err(error)),
            }
        }
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}

fn call(
    session: &Session,
    hello: &Hello,
    address: &SocketAddr,
    secret: &Secret,
) -> io::Result<Result<Connection, Ending>> {
    let stream = TcpStream::connect_timeout(address, CONNECTING_TIME)?;
    stream.set_read_timeout(Some(HANDSHAKE_TIME))?;
    let Some(keys) = handshake::call(&stream, secret)? else {
        let other = session.hosts.name(hello.callee);
        let reason = format!("this process has the wrong secret: {other} has another");
        return Ok(Err(Ending::Refused(reason)));
    };
    let mut connection = Connection::new(stream.into(), keys);
    connection.send(&Control::Hello(hello.clone()))?;
    Ok(match connection.receive()? {
        Control::End(ending) => Err(ending),
        _ => Ok(connection),
    })
}
