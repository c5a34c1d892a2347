//! One process's part in a meeting: a loop over what its other threads report.

use std::collections::BTreeSet;
use std::net::{IpAddr, SocketAddr, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, SendError, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use super::calls::call_until_answered;
use super::{Departure, Meeting, MeetingError, Patience};
use crate::control::{Control, End};
use crate::door::{Door, Visit};
use crate::frames::Frame;
use crate::handshake::{Answer, Greeting, PROTOCOL};
use crate::link::{Connection, Link, turn_away};
use crate::session::Session;
use crate::{Cluster, Secret, Terms};

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long the first process stays after a refusal, to give the reason to those who come late.
const LINGERING_TIME: Duration = Duration::from_secs(5);

enum Event {
    Visit(Visit),
    Answered(usize, Answer, TcpStream),
    Unanswered(usize, io::Error),
    Heard(usize, Control),
}

struct Gathering<'a> {
    session: &'a Arc<Session>,
    terms: &'a Terms,
    patience: Patience,
    secret: Secret,
    events: Sender<Event>,
    /// By rank.
    guests: Vec<Guest>,
    /// The ranks that have called, whether or not they got a link.
    callers: BTreeSet<usize>,
    wrong_secret_from: Option<IpAddr>,
    started: Instant,
    welcomed: Option<Instant>,
    has_said_ready: bool,
}

#[derive(Default)]
struct Guest {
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
    departure: &mut dyn FnMut() -> Option<Departure>,
) -> Result<Cluster, MeetingError> {
    let Meeting { secret, addresses, listener, port, rank, .. } = meeting;
    let (events, incoming) = mpsc::channel();
    let visits = events.clone();
    let door = Door::open(listener, secret.clone(), move |visit| {
        if let Err(SendError(Event::Visit(Visit::Admitted(Greeting { caller, .. }, connection)))) =
            visits.send(Event::Visit(visit))
        {
            let reason = format!("a search is under way that has a process with rank {caller}");
            _ = thread::Builder::new().spawn(|| turn_away(connection, End::Refusal(reason)));
        }
    })?;
    let mut guests: Vec<_> =
        addresses.into_iter().map(|addresses| Guest { addresses, ..Guest::default() }).collect();
    guests[rank].port = Some(port);
    let mut gathering = Gathering {
        session,
        terms,
        patience,
        secret,
        events,
        guests,
        callers: BTreeSet::new(),
        wrong_secret_from: None,
        started: Instant::now(),
        welcomed: None,
        has_said_ready: false,
    };
    let end = match gathering.run(&incoming, departure) {
        Ok(Ok(links)) => return Ok(Cluster::new(session.clone(), links, door)),
        Ok(Err(end)) => end,
        Err(error) => session.fail(rank, format!("cannot set up its connections: {error}")),
    };
    if rank == 0 && matches!(end, End::Refusal(_)) {
        gathering.linger(&incoming, end);
    }
    session.wait_for_links_to_close();
    Err(match *end {
        End::Refusal(ref reason) => MeetingError::Refused(reason.clone()),
        End::Failure { rank, .. } => MeetingError::Failed { rank, failure: session.failure(end) },
        _ if session.is_out_of_time.load(Ordering::Relaxed) => MeetingError::OutOfTime,
        End::Interrupted { .. } | End::Finished { .. } => MeetingError::Interrupted,
    })
}

impl<'a> Gathering<'a> {
    fn run(
        &mut self,
        events: &Receiver<Event>,
        departure: &mut dyn FnMut() -> Option<Departure>,
    ) -> io::Result<Result<Vec<Option<Arc<Link>>>, &'a End>> {
        let session = self.session;
        if session.rank > 0 {
            self.call(0)?;
        }
        loop {
            self.advance();
            if let Some(end) = session.end() {
                return Ok(Err(end));
            } else if self.has_said_ready && session.others().all(|it| self.guests[it].is_ready) {
                return Ok(Ok(self.guests.iter().map(|guest| guest.link.clone()).collect()));
            } else if session.stop.is_interrupted() && !self.has_said_ready {
                // Later than this the others may have begun, and the search stops in good order.
                session.end_with(End::Interrupted { rank: session.rank });
            } else if session.stop.is_out_of_time() && !self.has_said_ready {
                session.note_out_of_time();
                session.end_with(End::Interrupted { rank: session.rank });
            } else if let Some(Departure { rank, reason }) = departure().or_else(|| self.absentee())
            {
                session.fail(rank, reason);
            } else if let Ok(event) = events.recv_timeout(POLL_INTERVAL) {
                self.handle(event)?;
            }
        }
    }

    fn advance(&mut self) {
        let session = self.session;
        if session.rank == 0
            && self.welcomed.is_none()
            && let Some(ports) = self.guests.iter().map(|guest| guest.port).collect()
        {
            session.tell_all(&Control::Welcome { ports });
            self.welcomed = Some(Instant::now());
        }
        if self.welcomed.is_some() && !self.has_said_ready && self.unlinked().next().is_none() {
            session.tell_all(&Control::Ready);
            self.has_said_ready = true;
        }
    }

    fn handle(&mut self, event: Event) -> io::Result<()> {
        let (session, own) = (self.session, self.session.rank);
        match event {
            Event::Visit(Visit::WrongSecret(address)) => self.wrong_secret_from = Some(address),
            Event::Visit(Visit::Blocked(error)) => return Err(error),
            Event::Visit(Visit::Admitted(greeting, connection)) => {
                self.callers.insert(greeting.caller);
                match self.objection(greeting) {
                    Some(reason) => _ = turn_away(connection, self.refuse(reason).clone()),
                    None => self.link(greeting.caller, connection)?,
                }
            }
            Event::Unanswered(rank, error) => self.guests[rank].last_error = Some(error),
            Event::Answered(rank, Answer::WrongSecret, _) => {
                let other = session.hosts.name(rank);
                self.refuse(format!("this process has the wrong secret: {other} has another"));
            }
            Event::Answered(rank, Answer::Accepted { protocol: PROTOCOL, keys }, stream) => {
                self.link(rank, Connection { stream, keys })?;
            }
            Event::Answered(rank, Answer::Accepted { protocol, .. }, _) => {
                self.refuse(self.other_protocol(rank, protocol));
            }
            Event::Heard(rank, Control::Hello { count, port, terms }) if own == 0 => {
                let own_count = self.guests.len();
                let other_count = || format!("the number of processes: {own_count} and {count}");
                match (count != own_count).then(other_count).or(self.terms.difference(&terms)) {
                    Some(what) => _ = self.refuse(self.differ(rank, &what)),
                    None => self.guests[rank].port = Some(port),
                }
            }
            Event::Heard(0, Control::Welcome { ports }) if self.welcomed.is_none() => {
                self.welcomed = Some(Instant::now());
                for (rank, port) in (0..own).zip(ports).skip(1) {
                    let open = self.guests[rank].addresses.iter_mut().filter(|it| it.port() == 0);
                    open.for_each(|address| address.set_port(port));
                    self.call(rank)?;
                }
            }
            Event::Heard(rank, Control::Ready) => self.guests[rank].is_ready = true,
            Event::Heard(rank, _) => _ = session.fail(rank, "has sent a message out of turn"),
        }
        Ok(())
    }

    fn objection(&self, Greeting { protocol, caller, callee }: Greeting) -> Option<String> {
        let (own, count) = (self.session.rank, self.guests.len());
        if protocol != PROTOCOL {
            Some(self.other_protocol(caller, protocol))
        } else if caller >= count {
            Some(self.differ(caller, &format!("the number of processes: {count} and more")))
        } else if callee != own || caller < own {
            Some(self.differ(caller, "the order of the hosts"))
        } else if caller == own || self.guests[caller].link.is_some() {
            Some(format!("two processes have rank {caller}"))
        } else {
            None
        }
    }

    /// The process for which this one has waited too long. Once it has reached the first, it
    /// leaves it to that to say who has not come.
    fn absentee(&self) -> Option<Departure> {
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
        if let Some(error) = &self.guests[rank].last_error {
            reason += &format!(": {error}");
        }
        for other in self.unlinked().skip(1).filter(|_| own == 0) {
            reason += &format!(", nor did {}", self.session.hosts.name(other));
        }
        if let Some(address) = self.wrong_secret_from {
            reason += &format!("; a connection with a wrong secret was seen, from {address}");
        }
        Some(Departure { rank, reason })
    }

    fn linger(&mut self, events: &Receiver<Event>, end: &End) {
        let deadline = Instant::now() + LINGERING_TIME.min(self.patience.arrival);
        while self.session.others().any(|rank| !self.callers.contains(&rank)) {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { return };
            if let Ok(Event::Visit(Visit::Admitted(greeting, connection))) =
                events.recv_timeout(left)
            {
                self.callers.insert(greeting.caller);
                _ = turn_away(connection, end.clone());
            }
        }
    }

    fn call(&self, rank: usize) -> io::Result<()> {
        let (session, events) = (self.session.clone(), self.events.clone());
        let (addresses, secret) = (self.guests[rank].addresses.clone(), self.secret.clone());
        let call = move || {
            let note = |error| _ = events.send(Event::Unanswered(rank, error));
            if let Some((answer, stream)) =
                call_until_answered(&session, rank, &addresses, &secret, note)
            {
                _ = events.send(Event::Answered(rank, answer, stream));
            }
        };
        thread::Builder::new().spawn(call).map(drop)
    }

    /// A thread receives on the new link until the other end is ready. Then timely does.
    fn link(&mut self, rank: usize, connection: Connection) -> io::Result<()> {
        let link = Link::start(self.session, rank, connection, self.patience.silence)?;
        if let (0, Some(port)) = (rank, self.guests[self.session.rank].port) {
            link.tell(Control::Hello { count: self.guests.len(), port, terms: self.terms.clone() });
        }
        self.guests[rank].link = Some(link.clone());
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

    fn unlinked(&self) -> impl Iterator<Item = usize> {
        self.session.others().filter(|&rank| self.guests[rank].link.is_none())
    }

    fn refuse(&self, reason: String) -> &'a End {
        self.session.end_with(End::Refusal(reason))
    }

    fn differ(&self, rank: usize, what: &str) -> String {
        let hosts = &self.session.hosts;
        format!("{} and {} differ in {what}", hosts.name(self.session.rank), hosts.name(rank))
    }

    fn other_protocol(&self, rank: usize, protocol: u16) -> String {
        self.differ(rank, &format!("the release of tlars: protocol {PROTOCOL} and {protocol}"))
    }
}
