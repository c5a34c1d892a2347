//! A link as the socket that timely expects.
//!
//! Timely panics at any error of a socket, and at an end in the middle of a message. So it is told
//! of neither: the link reports them to the session.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::sync::Arc;
use std::thread;

use timely::communication::allocator::zero_copy::stream::Stream;

use crate::frames::Frame;
use crate::link::Link;

pub(super) struct Channel(pub(super) Arc<Link>);

impl Read for Channel {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.receive(room) {
                Some(Frame::Data(length)) => return Ok(length),
                Some(Frame::Control(_)) => self.0.fail_for_nonsense(),
                // The session is over, and the thread sleeps until the process is too.
                None => thread::park(),
            }
        }
    }
}

impl Write for Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(self.0.send_data(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Channel {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(Self(self.0.clone()))
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
