//! The listening socket, where callers prove themselves or are dropped.
//!
//! Each caller has a thread, so that a stranger holds up nobody.

use std::io;
use std::net::{IpAddr, Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, Instant};

use crate::control::{Control, Hello};
use crate::handshake;
use crate::link::Connection;
use crate::secret::Secret;

pub(crate) const HANDSHAKE_TIME: Duration = Duration::from_secs(10);
/// Strangers must not use up the threads or descriptors. A process that is pushed out calls again.
const MAX_CALLERS: usize = 128;
const STACK_BYTES: usize = 256 << 10;
/// How long a caller keeps its descriptor when they have run out. `accept` fails then even if
/// nobody waits, so without this the last descriptor would be taken from every caller at once.
const LEAST_STAY: Duration = Duration::from_secs(1);
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(50);

pub(crate) enum Call {
    Proved(Hello, Box<Connection>),
    WrongSecret(IpAddr),
    /// Nobody can call, through no fault of a stranger.
    Blocked(io::Error),
}

/// One that has yet to prove itself.
struct Caller {
    stream: Arc<TcpStream>,
    since: Instant,
    /// Whether its first message was made with the secret.
    has_keys: AtomicBool,
}

/// Takes calls for as long as the process lives.
pub(crate) fn serve(
    listener: &TcpListener,
    secret: &Secret,
    tell: impl Fn(Call) + Clone + Send + 'static,
) -> ! {
    let mut callers: Vec<Weak<Caller>> = Vec::new();
    loop {
        let accepted = listener.accept();
        callers.retain(|caller| caller.strong_count() > 0);
        let waiting = callers.iter().filter_map(Weak::upgrade);
        match accepted {
            Ok((stream, address)) => {
                if callers.len() >= MAX_CALLERS
                    && let Some(oldest) =
                        waiting.min_by_key(|it| it.has_keys.load(Ordering::Relaxed))
                {
                    _ = oldest.stream.shutdown(Shutdown::Both);
                    callers.retain(|caller| caller.as_ptr() != Arc::as_ptr(&oldest));
                }
                let (stream, since, has_keys) = (stream.into(), Instant::now(), false.into());
                let caller = Arc::new(Caller { stream, since, has_keys });
                callers.push(Arc::downgrade(&caller));
                let (secret, tell) = (secret.clone(), tell.clone());
                let answer = move || caller.answer(address.ip(), &secret).map(tell);
                _ = thread::Builder::new().stack_size(STACK_BYTES).spawn(answer);
            }
            Err(error) if is_out_of_descriptors(&error) => {
                let slow = waiting.filter(|caller| caller.since.elapsed() >= LEAST_STAY);
                slow.for_each(|caller| _ = caller.stream.shutdown(Shutdown::Both));
                if callers.is_empty() {
                    tell(Call::Blocked(error));
                }
                thread::sleep(PAUSE_AFTER_ERROR);
            }
            Err(_) => thread::sleep(PAUSE_AFTER_ERROR),
        }
    }
}

impl Caller {
    fn answer(self: Arc<Self>, address: IpAddr, secret: &Secret) -> Option<Call> {
        self.stream.set_read_timeout(Some(HANDSHAKE_TIME)).ok()?;
        let Some(keys) = handshake::answer(&*self.stream, secret).ok()? else {
            return Some(Call::WrongSecret(address));
        };
        self.has_keys.store(true, Ordering::Relaxed);
        let mut connection = Connection::new(self.stream.clone(), keys);
        let Control::Hello(hello) = connection.receive().ok()? else { return None };
        // Once it is no longer shared, it cannot be pushed out.
        Arc::into_inner(self).map(|_| Call::Proved(hello, connection.into()))
    }
}

/// `ENFILE` and `EMFILE` have no kind of their own, but the same numbers on every Unix.
fn is_out_of_descriptors(error: &io::Error) -> bool {
    cfg!(unix) && matches!(error.raw_os_error(), Some(23 | 24))
}
