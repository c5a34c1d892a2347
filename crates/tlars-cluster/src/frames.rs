//! What passes over a socket after the handshake: timely's bytes and control messages, in frames.
//!
//! A frame is a kind, a length, a CRC-32 and a body. TCP's own checksum lets damage through about
//! once in some terabytes, which a long search sends.

use std::io::{self, BufReader, ErrorKind, IoSlice, Read, Write};

use crate::control::Control;

pub(crate) const MAX_BODY_BYTES: usize = 256 << 10;
const HEADER_BYTES: usize = 9;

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

pub(crate) struct FrameReader<Input> {
    input: BufReader<Input>,
    /// What is left of a frame for which there was no room.
    surplus: io::Cursor<Vec<u8>>,
}

/// Gives the number of bytes written.
pub(crate) fn write(mut out: impl Write, kind: Kind, body: &[u8]) -> io::Result<usize> {
    let mut header = [kind as u8; HEADER_BYTES];
    header[1..5].copy_from_slice(&(body.len() as u32).to_le_bytes());
    header[5..].copy_from_slice(&checksum(kind as u8, body));
    let mut parts = &mut [IoSlice::new(&header), IoSlice::new(body)][..];
    while !parts.is_empty() {
        match out.write_vectored(parts) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(written) => IoSlice::advance_slices(&mut parts, written),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(HEADER_BYTES + body.len())
}

impl<Input: Read> FrameReader<Input> {
    pub(crate) fn new(input: Input) -> Self {
        Self { input: BufReader::new(input), surplus: io::Cursor::default() }
    }

    /// Data is handed on only once its whole frame has been found sound.
    pub(crate) fn next(&mut self, room: &mut [u8]) -> io::Result<Frame> {
        if let length @ 1.. = self.surplus.read(room)? {
            return Ok(Frame::Data(length));
        }
        let mut header = [0; HEADER_BYTES];
        self.input.read_exact(&mut header)?;
        let [kind, a, b, c, d, sum @ ..] = header;
        let length = u32::from_le_bytes([a, b, c, d]) as usize;
        if !(1..=MAX_BODY_BYTES).contains(&length) {
            return Err(ErrorKind::InvalidData.into());
        }
        let mut read_body = |body: &mut [u8]| {
            self.input.read_exact(body)?;
            let is_sound = checksum(kind, body) == sum;
            is_sound.then_some(()).ok_or(io::Error::from(ErrorKind::InvalidData))
        };
        let is_data = kind == Kind::Data as u8;
        if let Some(body) = room.get_mut(..length).filter(|_| is_data) {
            return read_body(body).map(|()| Frame::Data(length));
        }
        let mut body = vec![0; length];
        read_body(&mut body)?;
        if is_data {
            self.surplus = io::Cursor::new(body);
            return self.surplus.read(room).map(Frame::Data);
        }
        Control::decode(&body).map(Frame::Control)
    }
}

fn checksum(kind: u8, body: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new_with_initial(kind.into());
    hasher.update(body);
    hasher.finalize().to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_comes_in_pieces_that_fit_and_control_messages_come_between() {
        let mut bytes = Vec::new();
        write(&mut bytes, Kind::Data, b"abcdef").unwrap();
        write(&mut bytes, Kind::Control, &Control::Stop.encode()).unwrap();
        let (mut reader, mut room) = (FrameReader::new(&bytes[..]), [0; 4]);
        assert_eq!((reader.next(&mut room).unwrap(), &room), (Frame::Data(4), b"abcd"));
        assert_eq!((reader.next(&mut room).unwrap(), &room), (Frame::Data(2), b"efcd"));
        assert_eq!(reader.next(&mut room).unwrap(), Frame::Control(Control::Stop));
    }

    #[test]
    fn every_flipped_bit_is_noticed() {
        let mut sound = Vec::new();
        write(&mut sound, Kind::Data, b"\0bcdef").unwrap();
        for bit in 0..8 * sound.len() {
            let mut bytes = sound.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(FrameReader::new(&bytes[..]).next(&mut [0; 16]).is_err(), "bit {bit}");
        }
    }
}
