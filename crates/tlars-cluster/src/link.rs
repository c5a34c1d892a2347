//! The socket between two processes, and what it tells of the other's health.
//!
//! Heartbeats share the socket with the data, so they test the very path that the data takes, and
//! a thread of the link's own sends them, whatever the process is busy with.

use std::io::{self, ErrorKind};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use crate::cipher::Keys;
use crate::control::{Control, End};
use crate::frames::{Frame, FrameReader, FrameWriter, Kind, MAX_BODY_BYTES};
use crate::session::Session;

const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(200);
/// The least that [`Patience::silence`](crate::Patience::silence) may be.
pub const MIN_SILENCE: Duration = Duration::from_secs(1);

/// A socket on which the handshake has passed.
pub(crate) struct Connection {
    pub(crate) stream: TcpStream,
    pub(crate) keys: Keys,
}

pub(crate) struct Link {
    /// Of the process at the other end.
    pub(crate) rank: usize,
    session: Arc<Session>,
    silence: Duration,
    outbox: Sender<Control>,
    output: Mutex<FrameWriter<TcpStream>>,
    /// Data does not go through the outbox, and must not overtake the messages of the meeting.
    meeting_is_sent: OnceLock<()>,
    /// It is taken when the other end has no more to say.
    input: Mutex<Option<FrameReader<TcpStream>>>,
}

impl Link {
    /// From here on somebody must keep calling [`receive`](Self::receive).
    pub(crate) fn start(
        session: &Arc<Session>,
        rank: usize,
        Connection { stream, keys }: Connection,
        silence: Duration,
    ) -> io::Result<Arc<Self>> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(silence))?;
        let input = Mutex::new(Some(FrameReader::new(stream.try_clone()?, keys.decryptor)));
        let (outbox, messages) = mpsc::channel();
        session.add_link(outbox.clone());
        let output = Mutex::new(FrameWriter::new(stream, keys.encryptor));
        let (session, meeting_is_sent) = (session.clone(), OnceLock::new());
        let link =
            Arc::new(Self { rank, session, silence, outbox, output, meeting_is_sent, input });
        let sender = link.clone();
        let thread = thread::Builder::new().name(format!("control-{rank}"));
        thread.spawn(move || sender.send_control(&messages))?;
        Ok(link)
    }

    pub(crate) fn tell(&self, message: Control) {
        _ = self.outbox.send(message);
    }

    /// Gives how many of the bytes are dealt with. After the end, that is to drop them.
    pub(crate) fn send_data(&self, bytes: &[u8]) -> usize {
        let body = &bytes[..bytes.len().min(MAX_BODY_BYTES)];
        self.meeting_is_sent.wait();
        if self.session.end().is_none() && !body.is_empty() {
            self.send(Kind::Data, body);
        }
        body.len()
    }

    /// The next data, or message of the meeting. There is none once the session has ended.
    pub(crate) fn receive(&self, room: &mut [u8]) -> Option<Frame> {
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        let (frames, session) = (input.as_mut()?, &self.session);
        let error = loop {
            match frames.next(room) {
                Ok(Frame::Control(Control::Heartbeat)) => {}
                Ok(Frame::Control(Control::End(end))) => _ = session.end_with(end),
                Ok(_) if session.end().is_some() => {}
                Ok(Frame::Control(Control::OutOfTime)) => session.note_out_of_time(),
                Ok(Frame::Control(Control::Stop)) => session.stop.interrupt(),
                Ok(Frame::Control(Control::Done { exchanges })) => {
                    session.note_done(self.rank, exchanges);
                }
                Ok(frame) => return Some(frame),
                Err(error) => break error,
            }
        };
        *input = None;
        session.fail(self.rank, self.reason(&error));
        session.close_direction();
        None
    }

    pub(crate) fn fail_for_nonsense(&self) {
        self.session.fail(self.rank, self.reason(&ErrorKind::InvalidData.into()));
    }

    fn reason(&self, error: &io::Error) -> String {
        match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => {
                format!("has been silent for {:?}: it has stopped or is cut off", self.silence)
            }
            ErrorKind::InvalidData => "has sent a message that arrived damaged".to_owned(),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => "has died".to_owned(),
            _ => format!("is cut off: {error}"),
        }
    }

    fn send_control(&self, messages: &Receiver<Control>) {
        loop {
            let message = match messages.recv_timeout(HEARTBEAT_INTERVAL) {
                Ok(message) => message,
                Err(RecvTimeoutError::Timeout) => Control::Heartbeat,
                Err(RecvTimeoutError::Disconnected) => break,
            };
            self.send(Kind::Control, &message.encode());
            match message {
                Control::Ready => _ = self.meeting_is_sent.set(()),
                Control::End(_) => break,
                _ => {}
            }
        }
        _ = self.meeting_is_sent.set(());
        _ = self.frames().output.shutdown(Shutdown::Write);
        self.session.close_direction();
    }

    /// An error is left to the receiving side, which may yet read why the other process has left.
    fn send(&self, kind: Kind, body: &[u8]) {
        let mut frames = self.frames();
        match frames.write(kind, body) {
            Ok(bytes) => _ = self.session.bytes_sent.fetch_add(bytes as u64, Ordering::Relaxed),
            // Nothing may follow a part of a frame.
            Err(_) => _ = frames.output.shutdown(Shutdown::Write),
        }
    }

    fn frames(&self) -> MutexGuard<'_, FrameWriter<TcpStream>> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Tells a process that holds the secret why it gets no link, and waits a little for it to leave.
pub(crate) fn turn_away(Connection { stream, keys }: Connection, end: End) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_read_timeout(Some(MIN_SILENCE))?;
    FrameWriter::new(&stream, keys.encryptor).write(Kind::Control, &Control::End(end).encode())?;
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut &stream, &mut io::sink()).map(drop)
}
