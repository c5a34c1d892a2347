//! The socket between two processes, and what it tells of the other's health.
//!
//! Heartbeats share the socket with the data, so they test the very path that the data takes, and
//! a thread of the link's own sends them, whatever the process is busy with.

use std::io::{self, ErrorKind, Read};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::control::{Control, Ending};
use crate::frames::{Frame, FrameReader, FrameWriter, Keys, Kind, MAX_BODY_BYTES};
use crate::session::Session;

const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(200);
/// The least that [`Patience::silence`](crate::Patience::silence) may be.
pub const MIN_SILENCE: Duration = Duration::from_secs(1);

/// A socket on which the handshake has passed.
pub(crate) struct Connection {
    stream: Arc<TcpStream>,
    reader: FrameReader<SharedStream>,
    writer: FrameWriter,
}

struct SharedStream(Arc<TcpStream>);

pub(crate) struct Link {
    /// Of the process at the other end.
    pub(crate) rank: usize,
    session: Arc<Session>,
    silence: Duration,
    stream: Arc<TcpStream>,
    writer: Mutex<FrameWriter>,
    /// It is taken when the other end has no more to say.
    reader: Mutex<Option<FrameReader<SharedStream>>>,
}

impl Link {
    /// From here on somebody must keep calling [`receive`](Self::receive).
    pub(crate) fn start(
        session: &Arc<Session>,
        rank: usize,
        Connection { stream, reader, writer }: Connection,
        silence: Duration,
    ) -> io::Result<Arc<Self>> {
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(silence))?;
        let (outbox, messages) = mpsc::channel();
        session.add_link(outbox);
        let (reader, writer) = (Mutex::new(Some(reader)), Mutex::new(writer));
        let session = session.clone();
        let link = Arc::new(Self { rank, session, silence, stream, writer, reader });
        link.tell(&Control::Heartbeat);
        let sender = link.clone();
        let thread = thread::Builder::new().name(format!("control-{rank}"));
        thread.spawn(move || sender.send_control(&messages))?;
        Ok(link)
    }

    /// Sends it at once, and so before any data that follows.
    pub(crate) fn tell(&self, message: &Control) {
        self.send(Kind::Control, &message.encode());
    }

    /// Gives how many of the bytes are dealt with. After the end, that is to drop them.
    pub(crate) fn send_data(&self, bytes: &[u8]) -> usize {
        let body = &bytes[..bytes.len().min(MAX_BODY_BYTES)];
        if self.session.ending().is_none() && !body.is_empty() {
            self.send(Kind::Data, body);
        }
        body.len()
    }

    /// The next data, or message of the meeting. There is none once the session has ended.
    pub(crate) fn receive(&self, room: &mut [u8]) -> Option<Frame> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let (frames, session) = (reader.as_mut()?, &self.session);
        let error = loop {
            match frames.next(room) {
                Ok(Frame::Control(Control::Heartbeat)) => {}
                Ok(Frame::Control(Control::End(end))) => _ = session.end_with(end),
                Ok(_) if session.ending().is_some() => {}
                Ok(Frame::Control(Control::OutOfTime)) => session.note_out_of_time(),
                Ok(Frame::Control(Control::Stop)) => session.stop.interrupt(),
                Ok(Frame::Control(Control::Done { exchanges })) => {
                    session.note_done(self.rank, exchanges);
                }
                Ok(frame) => return Some(frame),
                Err(error) => break error,
            }
        };
        *reader = None;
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
            self.tell(&message);
            if matches!(message, Control::End(_)) {
                break;
            }
        }
        _ = self.stream.shutdown(Shutdown::Write);
        self.session.close_direction();
    }

    /// An error is left to the receiving side, which may yet read why the other process has left.
    fn send(&self, kind: Kind, body: &[u8]) {
        let mut writer = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        match writer.write(&*self.stream, kind, body) {
            Ok(bytes) => _ = self.session.bytes_sent.fetch_add(bytes as u64, Ordering::Relaxed),
            // Nothing may follow a part of a frame.
            Err(_) => _ = self.stream.shutdown(Shutdown::Write),
        }
    }
}

impl Connection {
    pub(crate) fn new(stream: Arc<TcpStream>, keys: Keys) -> Self {
        let reader = FrameReader::new(SharedStream(stream.clone()), keys.clone());
        Self { stream, reader, writer: FrameWriter::new(keys) }
    }

    pub(crate) fn send(&mut self, message: &Control) -> io::Result<()> {
        self.writer.write(&*self.stream, Kind::Control, &message.encode()).map(drop)
    }

    pub(crate) fn receive(&mut self) -> io::Result<Control> {
        match self.reader.next(&mut [0])? {
            Frame::Control(message) => Ok(message),
            Frame::Data(_) => Err(ErrorKind::InvalidData.into()),
        }
    }

    /// Tells a caller why it gets no link. It has no more to say, so closing loses nothing.
    pub(crate) fn turn_away(mut self, ending: &Ending) {
        _ = self.send(&Control::End(ending.clone()));
    }
}

impl Read for SharedStream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        (&*self.0).read(out)
    }
}
