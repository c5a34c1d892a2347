//! A queue of whole states that can outlast their codes, and move to another process.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use tlars_world::StopToken;

use super::parcel::{self, Parcel};
use super::scratch::{DiskError, Scratch, ScratchFolder};
use super::trail::StateId;
use crate::threads::try_share;
use crate::{Code, Incomplete, Worker};

pub(crate) struct Frontier {
    pieces: VecDeque<Piece>,
    len: u64,
    /// The memory of the pieces' contents.
    held_bytes: usize,
    columns: usize,
    /// About the most that a parcel takes beyond its first state, since its values are loaded together.
    parcel_bytes: usize,
    /// Pieces share it, so it lasts until the last that is in it has been taken.
    file: Arc<Scratch>,
    folder: Arc<ScratchFolder>,
}

/// States with consecutive numbers.
struct Piece {
    first: StateId,
    len: usize,
    content: Content,
}

enum Content {
    /// End to end. States that have been taken may remain in front.
    Rows(Vec<Code>),
    Parcel(Vec<u8>),
    Spilled {
        file: Arc<Scratch>,
        offset: u64,
        bytes: usize,
    },
}

impl Frontier {
    pub(crate) fn new(columns: usize, parcel_bytes: usize, folder: &Arc<ScratchFolder>) -> Self {
        Self {
            pieces: VecDeque::new(),
            len: 0,
            held_bytes: 0,
            columns,
            parcel_bytes,
            file: Arc::new(Scratch::new(folder)),
            folder: folder.clone(),
        }
    }

    /// An empty one of the same kind.
    pub(crate) fn another(&self) -> Self {
        Self::new(self.columns, self.parcel_bytes, &self.folder)
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// The memory that [`spill`](Self::spill) would free.
    pub(crate) fn spillable_bytes(&self) -> usize {
        self.held_bytes
    }

    pub(crate) fn fixed_bytes(&self) -> usize {
        self.pieces.len() * size_of::<Piece>()
    }

    #[inline]
    pub(crate) fn push(&mut self, id: StateId, state: &[Code]) {
        match self.pieces.back_mut() {
            Some(Piece { first, len, content: Content::Rows(rows) })
                if *len < parcel::MOST_STATES && first.plus(*len) == id =>
            {
                rows.extend_from_slice(state);
                *len += 1;
                self.len += 1;
                self.held_bytes += size_of_val(state);
                if *len == parcel::MOST_STATES {
                    rows.shrink_to_fit();
                }
            }
            _ => self.push_piece(Piece { first: id, len: 1, content: Content::Rows(state.into()) }),
        }
    }

    pub(crate) fn push_parcel(&mut self, Parcel { first, len, bytes }: Parcel) {
        self.push_piece(Piece { first, len, content: Content::Parcel(bytes) });
    }

    pub(crate) fn append(&mut self, other: Self) {
        other.pieces.into_iter().for_each(|piece| self.push_piece(piece));
    }

    /// Drops the first states, which must be [loaded](Self::load) unless they are whole pieces.
    pub(crate) fn advance(&mut self, count: usize) {
        self.take_front(count as u64, false);
    }

    /// Takes off the first states: this many, or the rest of a parcel more.
    pub(crate) fn split_front(&mut self, count: u64) -> Self {
        let mut front = self.another();
        self.take_front(count, true).into_iter().for_each(|piece| front.push_piece(piece));
        front
    }

    /// Gives codes to the first states, and returns how many have them: `wanted` or fewer, and
    /// one at least. If it has to open any parcel, it opens up to one for each thread.
    pub(crate) fn load<T: AsMut<W> + Send, W: Worker>(
        &mut self,
        threads: &mut [T],
        wanted: usize,
    ) -> Result<usize, DiskError> {
        let (mut states, mut bytes, mut closed) = (0, 0, Vec::new());
        let most_bytes = self.parcel_bytes * (threads.len() + 4).min(16);
        for piece in &mut self.pieces {
            let has_enough = states >= wanted && !(1..threads.len()).contains(&closed.len());
            if has_enough || bytes > most_bytes {
                break;
            }
            states += piece.len;
            if let Some(parcel_bytes) = piece.parcel_bytes() {
                bytes += parcel_bytes;
                closed.push(piece);
            }
        }
        if !closed.is_empty() {
            self.held_bytes -= closed.iter().map(|piece| piece.held_bytes()).sum::<usize>();
            let opened = try_share(threads, closed.iter_mut(), |thread, piece| {
                let rows = piece.parcel()?.open(thread.as_mut());
                piece.content = Content::Rows(rows.map_err(|error| self.folder.failure(error))?);
                Ok(())
            });
            self.held_bytes += closed.iter().map(|piece| piece.held_bytes()).sum::<usize>();
            opened?;
        }
        Ok(states.min(wanted))
    }

    /// The ids of these states, which must be [loaded](Self::load), and their codes end to end.
    pub(crate) fn states(&self, wanted: Range<usize>) -> (Vec<StateId>, Vec<Code>) {
        let (mut ids, mut codes) = (Vec::new(), Vec::with_capacity(wanted.len() * self.columns));
        let mut before = 0;
        for piece in &self.pieces {
            let end @ 1.. = piece.len.min(wanted.end.saturating_sub(before)) else { break };
            let start = wanted.start.saturating_sub(before).min(end);
            ids.extend((start..end).map(|row| piece.first.plus(row)));
            let rows = piece.rows(self.columns).expect("they are loaded");
            codes.extend(&rows[start * self.columns..end * self.columns]);
            before += piece.len;
        }
        (ids, codes)
    }

    /// All the states.
    pub(crate) fn parcels<'a>(
        &'a self,
        worker: &'a mut impl Worker,
    ) -> impl Iterator<Item = Result<Parcel, DiskError>> {
        self.parcels_of(self.pieces.iter(), worker)
    }

    fn parcels_of<'a>(
        &'a self,
        pieces: impl Iterator<Item = &'a Piece>,
        worker: &'a mut impl Worker,
    ) -> impl Iterator<Item = Result<Parcel, DiskError>> {
        let (mut pieces, mut done) = (pieces.peekable(), 0);
        std::iter::from_fn(move || {
            let piece = *pieces.peek()?;
            let parcel = match piece.rows(self.columns) {
                Some(rows) => Ok(Parcel::of_about(
                    self.parcel_bytes,
                    worker,
                    piece.first.plus(done),
                    piece.len - done,
                    &rows[done * self.columns..],
                )),
                None => piece.parcel(),
            };
            done += parcel.as_ref().map_or(piece.len, |parcel| parcel.len);
            if done == piece.len {
                done = 0;
                pieces.next();
            }
            Some(parcel)
        })
    }

    /// Spills if that would free more than this.
    #[inline]
    pub(crate) fn spill_past<T: AsMut<W> + Send, W: Worker>(
        &mut self,
        bytes: usize,
        threads: &mut [T],
        stop: &StopToken,
    ) -> Result<(), Incomplete> {
        if self.held_bytes > bytes { self.spill(threads, stop) } else { Ok(()) }
    }

    /// Moves all to disk, after which no state needs a code. A failure loses nothing.
    pub(crate) fn spill<T: AsMut<W> + Send, W: Worker>(
        &mut self,
        threads: &mut [T],
        stop: &StopToken,
    ) -> Result<(), Incomplete> {
        let is_spilled = |piece: &Piece| matches!(piece.content, Content::Spilled { .. });
        let pieces = self.pieces.iter().enumerate().filter(|(_, piece)| !is_spilled(piece));
        let mut spilled: Vec<_> = pieces.map(|(index, _)| (index, Vec::new())).collect();
        try_share(threads, spilled.iter_mut(), |thread, (index, spilled)| {
            stop.check()?;
            for parcel in self.parcels_of(self.pieces.range(*index..=*index), thread.as_mut()) {
                let Parcel { first, len, bytes } = parcel?;
                let (file, offset) = (self.file.clone(), self.file.append(&[&bytes])?);
                let content = Content::Spilled { file, offset, bytes: bytes.len() };
                spilled.push(Piece { first, len, content });
            }
            Ok::<_, Incomplete>(())
        })?;

        let start = spilled.first().map_or(self.pieces.len(), |first| first.0);
        let mut spilled = spilled.into_iter().map(|(_, pieces)| pieces);
        for piece in self.pieces.split_off(start) {
            match is_spilled(&piece) {
                true => self.pieces.push_back(piece),
                false => self.pieces.extend(spilled.next().into_iter().flatten()),
            }
        }
        self.held_bytes = 0;
        Ok(())
    }

    fn push_piece(&mut self, piece: Piece) {
        self.len += piece.len as u64;
        self.held_bytes += piece.held_bytes();
        self.pieces.push_back(piece);
    }

    fn take_front(&mut self, mut count: u64, is_wanted: bool) -> Vec<Piece> {
        let mut taken = Vec::new();
        while count > 0
            && let Some(piece) = self.pieces.front_mut()
        {
            if let Some(rows) = piece.rows(self.columns).filter(|_| piece.len as u64 > count) {
                let (first, len) = (piece.first, count as usize);
                let content = || Content::Rows(rows[..len * self.columns].into());
                taken.extend(is_wanted.then(|| Piece { first, len, content: content() }));
                (piece.first, piece.len) = (first.plus(len), piece.len - len);
                self.len -= count;
                break;
            }
            count = count.saturating_sub(piece.len as u64);
            self.len -= piece.len as u64;
            self.held_bytes -= piece.held_bytes();
            taken.extend(self.pieces.pop_front().filter(|_| is_wanted));
        }
        taken
    }
}

impl Piece {
    fn rows(&self, columns: usize) -> Option<&[Code]> {
        let Content::Rows(rows) = &self.content else { return None };
        Some(&rows[rows.len() - self.len * columns..])
    }

    fn held_bytes(&self) -> usize {
        match &self.content {
            Content::Rows(rows) => size_of_val(&rows[..]),
            Content::Parcel(bytes) => bytes.len(),
            Content::Spilled { .. } => 0,
        }
    }

    /// Absent if the states have codes.
    fn parcel_bytes(&self) -> Option<usize> {
        match &self.content {
            Content::Rows(_) => None,
            Content::Parcel(bytes) => Some(bytes.len()),
            Content::Spilled { bytes, .. } => Some(*bytes),
        }
    }

    /// Of a piece whose states have no codes.
    fn parcel(&self) -> Result<Parcel, DiskError> {
        let bytes = match &self.content {
            Content::Rows(_) => unreachable!("rows are wrapped by their frontier"),
            Content::Parcel(bytes) => bytes.clone(),
            Content::Spilled { file, offset, bytes } => {
                let mut bytes = vec![0; *bytes];
                file.read(*offset, &mut bytes)?;
                bytes
            }
        };
        Ok(Parcel { first: self.first, len: self.len, bytes })
    }
}
