//! What flows in the dataflow: a piece of a message, which refers to its bytes and copies none.

use std::io::Write;

use timely::Accountable;
use timely::bytes::arc::{Bytes, BytesMut};
use timely::communication::Push;
use timely::dataflow::channels::pushers::exchange::Distributor;
use timely::dataflow::channels::{ContainerBytes, Message, Stamp};

/// Timely's buffers grow to the largest thing that it carries, and never shrink. Four of these
/// with their headers fit the smallest.
const MAX_BYTES: usize = 255 << 10;
/// The sender, and the bytes that follow.
const HEADER_BYTES: usize = size_of::<u16>() + size_of::<u64>();
/// Room for more than this is made only as the bytes come.
const MOST_BYTES_ON_TRUST: u64 = 64 << 20;

#[derive(Clone, Default)]
pub(super) struct Segment {
    sender: u16,
    /// It is not sent.
    addressee: usize,
    /// How much of the message comes after this piece.
    bytes_to_follow: u64,
    /// Timely leaves an empty container where it has taken one.
    bytes: Option<Bytes>,
}

pub(super) struct ByAddressee;

/// Puts messages together again.
pub(super) struct Assembler {
    /// By sender.
    partial: Vec<Vec<u8>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Assembly {
    Unfinished,
    Whole { sender: usize, message: Vec<u8> },
    Nonsense,
}

impl Segment {
    /// An empty message makes one segment too.
    pub(super) fn split(
        sender: usize,
        addressee: usize,
        message: Vec<u8>,
    ) -> impl Iterator<Item = Self> {
        let count = message.len().div_ceil(MAX_BYTES).max(1);
        let mut rest = BytesMut::from(message).freeze();
        (0..count).map(move |_| {
            let bytes = Some(rest.extract_to(rest.len().min(MAX_BYTES)));
            Self { sender: sender as u16, addressee, bytes_to_follow: rest.len() as u64, bytes }
        })
    }

    fn content(&self) -> &[u8] {
        self.bytes.as_deref().unwrap_or_default()
    }
}

impl Assembler {
    pub(super) fn new(processes: usize) -> Self {
        Self { partial: vec![Vec::new(); processes] }
    }

    pub(super) fn add(&mut self, segment: &Segment) -> Assembly {
        let (sender, content) = (usize::from(segment.sender), segment.content());
        let Some(partial) = self.partial.get_mut(sender).filter(|_| segment.bytes.is_some()) else {
            return Assembly::Nonsense;
        };
        if partial.is_empty() {
            let announced = segment.bytes_to_follow.min(MOST_BYTES_ON_TRUST) as usize;
            partial.reserve_exact(content.len() + announced);
        }
        partial.extend_from_slice(content);
        match segment.bytes_to_follow {
            0 => Assembly::Whole { sender, message: std::mem::take(partial) },
            _ => Assembly::Unfinished,
        }
    }
}

impl Accountable for Segment {
    fn record_count(&self) -> i64 {
        self.bytes.is_some().into()
    }
}

impl ContainerBytes for Segment {
    fn from_bytes(mut bytes: Bytes) -> Self {
        let Some(&[low, high, ref to_follow @ ..]) = bytes.first_chunk::<HEADER_BYTES>() else {
            return Self::default();
        };
        let (sender, bytes_to_follow) =
            (u16::from_le_bytes([low, high]), u64::from_le_bytes(*to_follow));
        bytes.extract_to(HEADER_BYTES);
        Self { sender, addressee: 0, bytes_to_follow, bytes: Some(bytes) }
    }

    fn length_in_bytes(&self) -> usize {
        HEADER_BYTES + self.content().len()
    }

    fn into_bytes<W: Write>(&self, out: &mut W) {
        for part in
            [&self.sender.to_le_bytes(), &self.bytes_to_follow.to_le_bytes()[..], self.content()]
        {
            out.write_all(part).expect("timely makes room for the length that it is told");
        }
    }
}

/// Takes each line for the bytes of a segment.
pub(crate) fn assemble_for_fuzzing(bytes: &[u8]) {
    let mut assembler = Assembler::new(3);
    for line in bytes.split(|&byte| byte == b'\n') {
        assembler.add(&Segment::from_bytes(BytesMut::from(line.to_vec()).freeze()));
    }
}

impl Distributor<Segment> for ByAddressee {
    fn partition<T: Clone, P: Push<Message<T, Segment>>>(
        &mut self,
        segment: &mut Segment,
        stamp: &Stamp<T>,
        pushers: &mut [P],
    ) {
        let pusher = &mut pushers[segment.addressee];
        Message::push_at(segment, stamp.clone(), pusher);
    }

    fn flush<T: Clone, P: Push<Message<T, Segment>>>(&mut self, _: &Stamp<T>, _: &mut [P]) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    fn received(bytes: Vec<u8>) -> Segment {
        Segment::from_bytes(BytesMut::from(bytes).freeze())
    }

    fn sent(segment: Segment) -> Vec<u8> {
        let mut bytes = Vec::new();
        segment.into_bytes(&mut bytes);
        bytes
    }

    #[test]
    fn a_message_comes_whole_and_only_from_a_process_that_exists() {
        let message: Vec<_> = (0..=MAX_BYTES).map(|index| index as u8).collect();
        let assemble = |processes| {
            let mut assembler = Assembler::new(processes);
            let segments = Segment::split(2, 0, message.clone()).map(sent).map(received);
            segments.map(|segment| assembler.add(&segment)).collect::<Vec<_>>()
        };
        let whole = Assembly::Whole { sender: 2, message: message.clone() };
        assert_eq!(assemble(3), [Assembly::Unfinished, whole]);
        assert_eq!(assemble(2), [Assembly::Nonsense, Assembly::Nonsense]);
    }

    #[test]
    fn a_header_that_is_cut_or_absurd_does_no_harm() {
        let mut assembler = Assembler::new(1);
        assert_eq!(assembler.add(&received(vec![0; HEADER_BYTES - 1])), Assembly::Nonsense);
        let endless = [&[0, 0][..], &[0xff; 8]].concat();
        assert_eq!(assembler.add(&received(endless)), Assembly::Unfinished);
    }
}
