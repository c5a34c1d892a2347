//! One process's part in a meeting: a loop over what its other threads report.

use std::collections::BTreeSet;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SendError, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::calls::call_until_admitted;
use super::{Meeting, MeetingError, Patience};
use crate::control::{Control, Ending, Hello};
use crate::frames::Frame;
use crate::link::{Connection, Link};
use crate::listener::{self, Call};
use crate::session::Session;
use crate::{Cluster, Secret, Terms};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long the first process stays after a refusal, to give the reason to those who come late.
const LINGERING_TIME: Duration = Duration::from_secs(5);

enum Event {
    Call(Call),
    Answer(usize, io::Result<Connection>),
    Heard(usize, Control),
}

struct Gathering<'a> {
    session: &'a Arc<Session>,
    terms: &'a Terms,
    port: u16,
    patience: Patience,
    secret: Secret,
    events: Sender<Event>,
    /// By rank.
    peers: Vec<Peer>,
    /// The ranks that have called, whether or not they got a link.
    callers: BTreeSet<usize>,
    wrong_secret_from: Option<IpAddr>,
    started: Instant,
    welcomed: Option<Instant>,
    has_said_ready: bool,
}

#[derive(Default)]
struct Peer {
    addresses: Vec<SocketAddr>,
    /// What it has said that it listens at.
    port: Option<u16>,
    link: Option<Arc<Link>>,
    last_error: Option<io::Error>,
    is_ready: bool,
}

pub(super) fn gather(
    meeting: Meeting,
    session: &Arc<Session>,
    terms: &Terms,
    patience: Patience,
    departure: &mut dyn FnMut() -> Option<Ending>,
) -> Result<Cluster, MeetingError> {
    let Meeting { secret, addresses, listener, port, rank, .. } = meeting;
    let (events, incoming) = mpsc::channel();
    let (calls, own_session, own_secret) = (events.clone(), session.clone(), secret.clone());
    let tell = move |call| {
        if let Err(SendError(Event::Call(Call::Proved(Hello { caller, .. }, connection)))) =
            calls.send(Event::Call(call))
            && own_session.ending().is_none()
        {
            let reason = format!("a search is under way that has a process with rank {caller}");
            connection.turn_away(&Ending::Refused(reason));
        }
    };
    thread::Builder::new().spawn(move || listener::serve(&listener, &own_secret, tell))?;
    let mut peers: Vec<_> =
        addresses.into_iter().map(|addresses| Peer { addresses, ..Peer::default() }).collect();
    peers[rank].port = Some(port);
    let mut gathering = Gathering {
        session,
        terms,
        port,
        patience,
        secret,
        events,
        peers,
        callers: BTreeSet::new(),
        wrong_secret_from: None,
        started: Instant::now(),
        welcomed: None,
        has_said_ready: false,
    };
    if let Err(error) = gathering.run(&incoming, departure) {
        session.fail(rank, format!("cannot set up its connections: {error}"));
    }
    let Some(ending) = session.ending() else {
        let links = gathering.peers.into_iter().map(|peer| peer.link).collect();
        return Ok(Cluster::new(session.clone(), links));
    };
    if rank == 0 && matches!(ending, Ending::Refused(_)) {
        gathering.linger(&incoming, ending);
    }
    session.wait_for_links_to_close();
    Err(MeetingError::Ended(ending.clone(), session.reason_to_stop().expect("it has ended")))
}

impl Gathering<'_> {
    fn run(
        &mut self,
        events: &Receiver<Event>,
        departure: &mut dyn FnMut() -> Option<Ending>,
    ) -> io::Result<()> {
        let session = self.session;
        if session.rank > 0 {
            self.call(0)?;
        }
        self.advance();
        while session.ending().is_none() && !self.is_complete() {
            if session.stop.is_interrupted() && !self.has_said_ready {
                // Later than this the others may have begun, and the search stops in good order.
                session.end_with(Ending::Interrupted { rank: session.rank });
            } else if session.stop.is_out_of_time() && !self.has_said_ready {
                session.note_out_of_time();
                session.end_with(Ending::Interrupted { rank: session.rank });
            } else if let Some(ending) = departure().or_else(|| self.absentee()) {
                session.end_with(ending);
            } else if let Ok(event) = events.recv_timeout(POLL_INTERVAL) {
                self.handle(event)?;
                self.advance();
            }
        }
        Ok(())
    }

    fn is_complete(&self) -> bool {
        self.has_said_ready && self.session.others().all(|rank| self.peers[rank].is_ready)
    }

    fn advance(&mut self) {
        if self.session.rank == 0
            && self.welcomed.is_none()
            && let Some(ports) = self.peers.iter().map(|peer| peer.port).collect()
        {
            self.tell_all(&Control::Welcome { ports });
            self.welcomed = Some(Instant::now());
        }
        if self.welcomed.is_some() && !self.has_said_ready && self.unlinked().next().is_none() {
            self.tell_all(&Control::Ready);
            self.has_said_ready = true;
        }
    }

    fn handle(&mut self, event: Event) -> io::Result<()> {
        let (session, own) = (self.session, self.session.rank);
        match event {
            Event::Call(Call::WrongSecret(address)) => self.wrong_secret_from = Some(address),
            Event::Call(Call::Blocked(error)) => return Err(error),
            Event::Call(Call::Proved(hello, connection)) => {
                self.callers.insert(hello.caller);
                if let Some(reason) = self.objection(&hello) {
                    connection.turn_away(session.end_with(Ending::Refused(reason)));
                } else {
                    self.peers[hello.caller].port = Some(hello.port);
                    self.link(hello.caller, *connection)?;
                }
            }
            Event::Answer(rank, Ok(connection)) => self.link(rank, connection)?,
            Event::Answer(rank, Err(error)) => self.peers[rank].last_error = Some(error),
            Event::Heard(0, Control::Welcome { ports }) if self.welcomed.is_none() => {
                self.welcomed = Some(Instant::now());
                for (rank, port) in (0..own).zip(ports).skip(1) {
                    let open = self.peers[rank].addresses.iter_mut().filter(|it| it.port() == 0);
                    open.for_each(|address| address.set_port(port));
                    self.call(rank)?;
                }
            }
            Event::Heard(rank, Control::Ready) => self.peers[rank].is_ready = true,
            Event::Heard(rank, _) => _ = session.fail(rank, "has sent a message out of turn"),
        }
        Ok(())
    }

    fn objection(&self, hello: &Hello) -> Option<String> {
        let Hello { caller, callee, count, terms: Terms { ref release, ref digests }, .. } = *hello;
        let (own, hosts) = (self.session.rank, &self.session.hosts);
        let differences = self.terms.digests.differences(digests);
        let what = if count != hosts.count() {
            format!("the number of processes: {} and {count}", hosts.count())
        } else if callee != own || !(own..count).contains(&caller) {
            "the order of the hosts".to_owned()
        } else if caller == own || self.peers[caller].link.is_some() {
            return Some(format!("two processes have rank {caller}"));
        } else if *release != self.terms.release {
            format!("the release of tlars: {} and {release}", self.terms.release)
        } else if !differences.is_empty() {
            differences.join(", and in ")
        } else {
            return None;
        };
        Some(format!("{} and {} differ in {what}", hosts.name(own), hosts.name(caller)))
    }

    /// The process for which this one has waited too long. Once it has reached the first, it
    /// leaves it to that to say who has not come.
    fn absentee(&self) -> Option<Ending> {
        let Patience { arrival, silence } = self.patience;
        let own = self.session.rank;
        let rank = self.unlinked().next()?;
        let mut reason = match self.welcomed {
            None if (own == 0 || rank == 0) && self.started.elapsed() >= arrival => {
                format!("never came, in {arrival:.0?}")
            }
            // The caller knows better what is wrong, and gets the time to say so.
            Some(since) if since.elapsed() >= if rank < own { silence } else { 2 * silence } => {
                format!("has no connection with {}", self.session.hosts.name(own))
            }
            _ => return None,
        };
        if let Some(error) = &self.peers[rank].last_error {
            reason += &format!(": {error}");
        }
        for other in self.unlinked().skip(1).filter(|_| own == 0) {
            reason += &format!(", nor did {}", self.session.hosts.name(other));
        }
        if let Some(address) = self.wrong_secret_from {
            reason += &format!("; a connection with a wrong secret was seen, from {address}");
        }
        Some(Ending::Failed { rank, reason })
    }

    fn linger(&mut self, events: &Receiver<Event>, ending: &Ending) {
        let deadline = Instant::now() + LINGERING_TIME.min(self.patience.arrival);
        while self.session.others().any(|rank| !self.callers.contains(&rank)) {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { return };
            if let Ok(Event::Call(Call::Proved(hello, connection))) = events.recv_timeout(left) {
                self.callers.insert(hello.caller);
                connection.turn_away(ending);
            }
        }
    }

    fn call(&self, callee: usize) -> io::Result<()> {
        let (session, events) = (self.session.clone(), self.events.clone());
        let (addresses, secret) = (self.peers[callee].addresses.clone(), self.secret.clone());
        let (count, terms) = (self.peers.len(), self.terms.clone());
        let hello = Hello { caller: session.rank, callee, count, port: self.port, terms };
        let tell = move |answer| _ = events.send(Event::Answer(callee, answer));
        let call = move || call_until_admitted(&session, &hello, &addresses, &secret, tell);
        thread::Builder::new().spawn(call).map(drop)
    }

    /// A thread receives on the new link until the other end is ready. Then timely does.
    fn link(&mut self, rank: usize, connection: Connection) -> io::Result<()> {
        let link = Link::start(self.session, rank, connection, self.patience.silence)?;
        self.peers[rank].link = Some(link.clone());
        let events = self.events.clone();
        let listen = move || {
            while let Some(frame) = link.receive(&mut [0]) {
                let Frame::Control(message) = frame else {
                    link.fail_for_nonsense();
                    continue;
                };
                let is_last = message == Control::Ready;
                _ = events.send(Event::Heard(rank, message));
                if is_last {
                    break;
                }
            }
        };
        thread::Builder::new().spawn(listen).map(drop)
    }

    fn tell_all(&self, message: &Control) {
        self.peers.iter().flat_map(|peer| &peer.link).for_each(|link| link.tell(message));
    }

    fn unlinked(&self) -> impl Iterator<Item = usize> {
        self.session.others().filter(|&rank| self.peers[rank].link.is_none())
    }
}
