//! The listening socket, where callers prove themselves or are dropped.
//!
//! One thread serves all callers and waits for none, so that a stranger holds up nobody.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Read, Write};
use std::net::IpAddr;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use mio::net::{TcpListener, TcpStream};
use mio::{Events, Interest, Poll, Token, Waker};

use crate::handshake::{Greeting, Response, Visitor};
use crate::link::Connection;
use crate::secret::Secret;

pub(crate) const HANDSHAKE_TIME: Duration = Duration::from_secs(10);
/// Strangers must not use up the file descriptors. A process that is pushed out calls again.
const MAX_CALLERS: usize = 128;
/// No more are taken in before those at hand have had their turn.
const CALLERS_PER_TURN: usize = MAX_CALLERS / 4;
const IDLE_TURN: Duration = Duration::from_secs(1);
/// How long a caller keeps its descriptor when they have run out. `accept` fails then even if
/// nobody waits, so without this the last descriptor would be taken from every caller at once.
const LEAST_STAY: Duration = Duration::from_secs(1);

const LISTENER: Token = Token(0);
const CLOSING: Token = Token(1);

pub(crate) enum Visit {
    /// The stream does not block.
    Admitted(Greeting, Connection),
    WrongSecret(IpAddr),
    /// Nobody can get in, through no fault of a stranger.
    Blocked(io::Error),
}

/// It is open until it is dropped.
pub(crate) struct Door {
    closing: Waker,
    thread: Option<JoinHandle<()>>,
}

struct Keeper<Announce> {
    poll: Poll,
    listener: TcpListener,
    secret: Secret,
    announce: Announce,
    /// Tokens count up, so the oldest comes first.
    callers: BTreeMap<Token, Caller>,
    last_token: Token,
}

struct Caller {
    stream: TcpStream,
    address: IpAddr,
    since: Instant,
    visitor: Visitor,
    partial_message: Vec<u8>,
}

impl Door {
    pub(crate) fn open(
        mut listener: TcpListener,
        secret: Secret,
        announce: impl FnMut(Visit) + Send + 'static,
    ) -> io::Result<Self> {
        let poll = Poll::new()?;
        poll.registry().register(&mut listener, LISTENER, Interest::READABLE)?;
        let closing = Waker::new(poll.registry(), CLOSING)?;
        let callers = BTreeMap::new();
        let keeper = Keeper { poll, listener, secret, announce, callers, last_token: CLOSING };
        let thread = thread::Builder::new().name("door".to_owned()).spawn(|| keeper.serve())?;
        Ok(Self { closing, thread: Some(thread) })
    }
}

impl Drop for Door {
    fn drop(&mut self) {
        if self.closing.wake().is_ok() {
            _ = self.thread.take().map(JoinHandle::join);
        }
    }
}

impl<Announce: FnMut(Visit)> Keeper<Announce> {
    fn serve(mut self) {
        let mut events = Events::with_capacity(2 * MAX_CALLERS);
        loop {
            let taken = (0..CALLERS_PER_TURN).take_while(|_| self.take_caller().is_ok()).count();
            let wait = if taken == CALLERS_PER_TURN { Duration::ZERO } else { IDLE_TURN };
            match self.poll.poll(&mut events, Some(wait)) {
                Err(error) if error.kind() != ErrorKind::Interrupted => return,
                _ => {}
            }
            for event in &events {
                match event.token() {
                    CLOSING => return,
                    LISTENER => {}
                    token => self.attend(token),
                }
            }
            self.callers.retain(|_, caller| caller.since.elapsed() < HANDSHAKE_TIME);
        }
    }

    fn take_caller(&mut self) -> io::Result<()> {
        let (mut stream, address) = match self.listener.accept() {
            Err(error) if is_out_of_descriptors(&error) => {
                match self.callers.first_entry() {
                    Some(oldest) if oldest.get().since.elapsed() >= LEAST_STAY => {
                        oldest.remove();
                        return Ok(());
                    }
                    Some(_) => {}
                    None => (self.announce)(Visit::Blocked(error)),
                }
                return Err(ErrorKind::WouldBlock.into());
            }
            accepted => accepted?,
        };
        if self.callers.len() == MAX_CALLERS {
            let least_likely = self.callers.iter().min_by_key(|it| it.1.visitor.has_begun());
            least_likely.map(|it| *it.0).and_then(|token| self.callers.remove(&token));
        }
        self.last_token.0 += 1;
        self.poll.registry().register(&mut stream, self.last_token, Interest::READABLE)?;
        let (visitor, partial_message) = Default::default();
        let (address, since) = (address.ip(), Instant::now());
        let caller = Caller { stream, address, since, visitor, partial_message };
        self.callers.insert(self.last_token, caller);
        Ok(())
    }

    /// What is written here is so short that a new socket takes it whole.
    fn attend(&mut self, token: Token) {
        let Some(mut caller) = self.callers.remove(&token) else { return };
        loop {
            let message = match caller.next_message() {
                Ok(message) => message,
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.callers.insert(token, caller);
                    return;
                }
                Err(_) => return,
            };
            let stream = &mut caller.stream;
            match caller.visitor.hear(&message, &self.secret) {
                Response::Continue(reply) if stream.write_all(&reply).is_ok() => continue,
                Response::Continue(_) | Response::Ignore => {}
                Response::Reject(rejection) => {
                    (self.announce)(Visit::WrongSecret(caller.address));
                    _ = stream.write_all(rejection);
                }
                Response::Admit(greeting, keys, reply) => {
                    let released = self.poll.registry().deregister(stream);
                    if released.and_then(|()| stream.write_all(&reply)).is_ok() {
                        let connection = Connection { stream: caller.stream.into(), keys };
                        (self.announce)(Visit::Admitted(greeting, connection));
                    }
                }
            }
            return;
        }
    }
}

impl Caller {
    /// Reads nothing past the message. What has come of it is kept if the rest has not.
    fn next_message(&mut self) -> io::Result<Vec<u8>> {
        let missing = self.visitor.bytes_wanted() - self.partial_message.len();
        let read = (&self.stream).take(missing as u64).read_to_end(&mut self.partial_message)?;
        match read == missing {
            true => Ok(std::mem::take(&mut self.partial_message)),
            false => Err(ErrorKind::UnexpectedEof.into()),
        }
    }
}

/// `ENFILE` and `EMFILE` have no kind of their own, but the same numbers on every Unix.
fn is_out_of_descriptors(error: &io::Error) -> bool {
    cfg!(unix) && matches!(error.raw_os_error(), Some(23 | 24))
}
