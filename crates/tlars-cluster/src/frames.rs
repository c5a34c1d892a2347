//! What passes over a socket after the handshake: timely's bytes and control messages, in frames.
//!
//! A frame is a header, with a kind and a length, and a body. The header is a Noise message of its
//! own, so that nobody waits for a body whose length was changed on the way. The body is as many
//! more as it takes.
//!
//! Each direction counts its messages, and the count is the nonce. So a message that is dropped,
//! repeated or moved is refused like one that is changed.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::sync::Arc;

use crate::control::Control;

/// What encryption adds to a message.
pub(crate) const TAG_BYTES: usize = 16;
/// The most that Noise allows in one message.
const MAX_PLAIN_BYTES: usize = u16::MAX as usize - TAG_BYTES;
pub(crate) const MAX_BODY_BYTES: usize = 4 * MAX_PLAIN_BYTES;
const HEADER_BYTES: usize = 4;

/// What a handshake leaves: one for each direction.
pub(crate) type Keys = Arc<snow::StatelessTransportState>;

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Data = 1,
    Control = 2,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Frame {
    /// This many bytes have been put in the room that was given.
    Data(usize),
    Control(Control),
}

pub(crate) struct FrameWriter {
    keys: Keys,
    nonce: u64,
    encrypted: Vec<u8>,
}

pub(crate) struct FrameReader<Input> {
    input: BufReader<Input>,
    keys: Keys,
    nonce: u64,
    encrypted: Vec<u8>,
    /// What is left of a frame for which there was no room.
    surplus: io::Cursor<Vec<u8>>,
}

impl FrameWriter {
    pub(crate) fn new(keys: Keys) -> Self {
        Self { keys, nonce: 0, encrypted: Vec::new() }
    }

    /// Gives the number of bytes written.
    pub(crate) fn write(
        &mut self,
        mut out: impl Write,
        kind: Kind,
        body: &[u8],
    ) -> io::Result<usize> {
        let [low, middle, high, _] = (body.len() as u32).to_le_bytes();
        let header = [kind as u8, low, middle, high];
        self.encrypted.clear();
        for part in [&header[..]].into_iter().chain(body.chunks(MAX_PLAIN_BYTES)) {
            let start = self.encrypted.len();
            self.encrypted.resize(start + part.len() + TAG_BYTES, 0);
            let message = &mut self.encrypted[start..];
            self.keys.write_message(self.nonce, part, message).map_err(io::Error::other)?;
            self.nonce += 1;
        }
        out.write_all(&self.encrypted).map(|()| self.encrypted.len())
    }
}

impl<Input: Read> FrameReader<Input> {
    pub(crate) fn new(input: Input, keys: Keys) -> Self {
        let (encrypted, surplus) = (vec![0; MAX_PLAIN_BYTES + TAG_BYTES], io::Cursor::default());
        Self { input: BufReader::new(input), keys, nonce: 0, encrypted, surplus }
    }

    /// Data is handed on only once its whole frame has been found sound.
    pub(crate) fn next(&mut self, room: &mut [u8]) -> io::Result<Frame> {
        if let length @ 1.. = self.surplus.read(room)? {
            return Ok(Frame::Data(length));
        }
        let mut header = [0; HEADER_BYTES];
        self.fill(&mut header)?;
        let [kind, low, middle, high] = header;
        let length = u32::from_le_bytes([low, middle, high, 0]) as usize;
        if !(1..=MAX_BODY_BYTES).contains(&length) {
            return Err(ErrorKind::InvalidData.into());
        }
        let is_data = kind == Kind::Data as u8;
        if let Some(body) = room.get_mut(..length).filter(|_| is_data) {
            return self.fill(body).map(|()| Frame::Data(length));
        }
        let mut body = vec![0; length];
        self.fill(&mut body)?;
        if is_data {
            self.surplus = io::Cursor::new(body);
            return self.surplus.read(room).map(Frame::Data);
        }
        Control::decode(&body).map(Frame::Control)
    }

    fn fill(&mut self, plain: &mut [u8]) -> io::Result<()> {
        plain.chunks_mut(MAX_PLAIN_BYTES).try_for_each(|part| {
            let message = &mut self.encrypted[..part.len() + TAG_BYTES];
            self.input.read_exact(message)?;
            self.keys.read_message(self.nonce, message, part).or(Err(ErrorKind::InvalidData))?;
            self.nonce += 1;
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::handshake::keys_in_memory;

    /// Writes the frames, and reads what `alter` makes of their bytes.
    fn pass(
        frames: &[(Kind, &[u8])],
        alter: impl Fn(&mut Vec<u8>),
    ) -> FrameReader<io::Cursor<Vec<u8>>> {
        let (caller, callee) = keys_in_memory();
        let (mut writer, mut bytes) = (FrameWriter::new(caller), Vec::new());
        frames.iter().for_each(|&(kind, body)| _ = writer.write(&mut bytes, kind, body).unwrap());
        alter(&mut bytes);
        FrameReader::new(io::Cursor::new(bytes), callee)
    }

    #[test]
    fn data_comes_in_pieces_that_fit_and_control_messages_come_between() {
        let stop = Control::Stop.encode();
        let mut reader = pass(&[(Kind::Data, b"abcdef"), (Kind::Control, &stop)], |_| {});
        let mut room = [0; 4];
        assert_eq!((reader.next(&mut room).unwrap(), &room), (Frame::Data(4), b"abcd"));
        assert_eq!((reader.next(&mut room).unwrap(), &room), (Frame::Data(2), b"efcd"));
        assert_eq!(reader.next(&mut room).unwrap(), Frame::Control(Control::Stop));
    }

    #[test]
    fn a_change_of_any_byte_is_noticed_without_waiting_for_more() {
        for index in 0..HEADER_BYTES + 6 + 2 * TAG_BYTES {
            let mut reader = pass(&[(Kind::Data, b"abcdef")], |bytes| bytes[index] ^= 1);
            assert_eq!(reader.next(&mut [0; 16]).unwrap_err().kind(), ErrorKind::InvalidData);
        }
    }

    #[test]
    fn a_frame_that_comes_twice_is_refused() {
        let mut reader = pass(&[(Kind::Data, b"abc")], |bytes| bytes.extend_from_within(..));
        assert_eq!(reader.next(&mut [0; 16]).unwrap(), Frame::Data(3));
        assert_eq!(reader.next(&mut [0; 16]).unwrap_err().kind(), ErrorKind::InvalidData);
    }
}
