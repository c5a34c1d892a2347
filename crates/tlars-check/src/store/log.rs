//! Every state in order of discovery, with its parent.
//!
//! The log is the queue (a range of it), the source of traces (the parents), what spills to
//! disk and what a checkpoint holds.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::block::{Block, Encoding, NO_PARENT, Number};
use super::scratch::Scratch;
use crate::{DiskError, Step, Trace};

#[derive(Debug)]
pub(crate) struct Log {
    /// Each block with the number of its first state. Only the last one still grows.
    blocks: Vec<(Number, BlockLocation)>,
    len: Number,
    block_bytes: usize,
    /// How many blocks are on disk. They are the earliest.
    spilled: usize,
    /// The size of the full blocks that are not.
    sealed_bytes: usize,
    /// The number of the first state of each level.
    levels: Vec<Number>,
    disk: Mutex<Disk>,
}

#[derive(Debug)]
enum BlockLocation {
    Memory(Arc<Block>),
    Disk { offset: u64, encoding: Encoding, len: usize },
}

#[derive(Debug)]
struct Disk {
    scratch: Scratch,
    /// The block read last, with its index.
    recent: Option<(usize, Arc<Block>)>,
}

impl Log {
    pub(crate) fn new(block_bytes: usize, scratch: PathBuf) -> Self {
        Self {
            blocks: Vec::new(),
            len: 0,
            block_bytes,
            spilled: 0,
            sealed_bytes: 0,
            levels: Vec::new(),
            disk: Mutex::new(Disk { scratch: Scratch::new(scratch), recent: None }),
        }
    }

    pub(crate) fn len(&self) -> Number {
        self.len
    }

    pub(crate) fn depth(&self) -> u64 {
        self.levels.len() as u64
    }

    /// Initial states have level 1.
    pub(crate) fn level(&self, number: Number) -> u64 {
        // The search asks only about the last two, however many there are.
        let recent = self.levels.len().saturating_sub(2);
        let skipped =
            if self.levels.get(recent).is_some_and(|&first| first <= number) { recent } else { 0 };
        (skipped + self.levels[skipped..].partition_point(|&first| first <= number)) as u64
    }

    /// The number after those of the states known so far at this level or before.
    pub(crate) fn end_of_level(&self, level: u64) -> Number {
        self.levels.get(level as usize).copied().unwrap_or(self.len)
    }

    /// The memory that [`spill`](Self::spill) would free.
    pub(crate) fn spillable_bytes(&self) -> usize {
        self.sealed_bytes
    }

    /// The memory that it would not.
    pub(crate) fn fixed_bytes(&self) -> usize {
        2 * self.block_bytes + size_of_val(&self.levels[..]) + size_of_val(&self.blocks[..])
    }

    /// Appends states whose parents do not precede those of the states before them.
    pub(crate) fn append(&mut self, states: &Block) {
        self.note_levels(states.parents());
        let capacity = (self.block_bytes / states.encoding().row_bytes()).max(1);
        let mut done = 0;
        while done < states.len() {
            let open = self.open_block(states.encoding(), capacity);
            let count = (capacity - open.len()).min(states.len() - done);
            open.extend(states, done..done + count);
            done += count;
            self.len += count as Number;
        }
    }

    /// The block that holds a state, and the state's row in it.
    pub(crate) fn locate(&self, number: Number) -> Result<(Arc<Block>, usize), DiskError> {
        let index = self.blocks_before(number + 1) - 1;
        Ok((self.block(index)?, (number - self.blocks[index].0) as usize))
    }

    /// How many blocks hold a state numbered below `end`.
    /// The states from an initial one to this one, each the parent of the next.
    pub(crate) fn path(&self, mut number: Number, columns: usize) -> Result<Trace, DiskError> {
        let mut trace = Trace::new();
        while number != super::NO_PARENT {
            let ((block, row), mut state) = (self.locate(number)?, vec![0; columns]);
            block.state(row, &mut state);
            trace.push(Step { action: None, state: state.into() });
            number = block.parents()[row];
        }
        trace.reverse();
        Ok(trace)
    }

    pub(crate) fn blocks_before(&self, end: Number) -> usize {
        self.blocks.partition_point(|(first, _)| *first < end)
    }

    pub(crate) fn first_of_block(&self, index: usize) -> Number {
        self.blocks[index].0
    }

    pub(crate) fn block(&self, index: usize) -> Result<Arc<Block>, DiskError> {
        match &self.blocks[index].1 {
            BlockLocation::Memory(block) => Ok(block.clone()),
            BlockLocation::Disk { offset, encoding, len } => {
                let mut disk = self.disk();
                if let Some((_, block)) = disk.recent.as_ref().filter(|recent| recent.0 == index) {
                    return Ok(block.clone());
                }
                let block = Arc::new(disk.scratch.read(*offset, encoding, *len)?);
                disk.recent = Some((index, block.clone()));
                Ok(block)
            }
        }
    }

    /// Moves the earliest full blocks to disk until `bytes` are freed or none is left.
    pub(crate) fn spill(&mut self, bytes: usize) -> Result<(), DiskError> {
        let target = self.sealed_bytes.saturating_sub(bytes);
        while self.sealed_bytes > target {
            let block = self.block(self.spilled)?;
            let offset = self.disk().scratch.write(&block)?;
            let (encoding, len) = (block.encoding().clone(), block.len());
            self.blocks[self.spilled].1 = BlockLocation::Disk { offset, encoding, len };
            self.spilled += 1;
            self.sealed_bytes -= block.bytes();
        }
        Ok(())
    }

    fn disk(&self) -> MutexGuard<'_, Disk> {
        self.disk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A state starts a level if its parent is in the last one.
    fn note_levels(&mut self, parents: &[Number]) {
        if self.levels.is_empty() && !parents.is_empty() {
            self.levels.push(0);
        }
        while let Some(&last) = self.levels.last() {
            let row = parents.partition_point(|&parent| parent == NO_PARENT || parent < last);
            if row == parents.len() {
                return;
            }
            self.levels.push(self.len + row as Number);
        }
    }

    fn open_block(&mut self, encoding: &Encoding, capacity: usize) -> &mut Block {
        let has_room = |block: &Block| block.len() < capacity && block.encoding().is(encoding);
        if !matches!(self.blocks.last(), Some((_, BlockLocation::Memory(block))) if has_room(block))
        {
            let mut reserved = 0;
            if let Some((_, BlockLocation::Memory(block))) = self.blocks.last_mut() {
                Arc::make_mut(block).shrink_to_fit();
                self.sealed_bytes += block.bytes();
                reserved = block.len().min(capacity);
            }
            let block = Arc::new(Block::new(encoding, reserved));
            self.blocks.push((self.len, BlockLocation::Memory(block)));
        }
        match self.blocks.last_mut() {
            Some((_, BlockLocation::Memory(block))) => Arc::make_mut(block),
            _ => unreachable!("the last block is never spilled"),
        }
    }
}
