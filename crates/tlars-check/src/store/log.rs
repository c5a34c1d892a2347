//! Every state in order of discovery, with its parent.
//!
//! The log holds the queued states, and is the source of traces (the parents), what spills to
//! disk and what a checkpoint holds.

use std::sync::{Arc, Mutex, PoisonError};

use super::block::{Block, Encoding, NO_PARENT, Number};
use super::levels::Levels;
use super::scratch::{Scratch, ScratchFolder};
use crate::{Code, DiskError, Order};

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
    levels: Levels,
    scratch: Scratch,
    /// The block that was last read from disk, with its index.
    recent: Mutex<Option<(usize, Arc<Block>)>>,
}

#[derive(Debug)]
enum BlockLocation {
    Memory(Arc<Block>),
    Disk { offset: u64, encoding: Encoding, len: usize },
}

impl Log {
    pub(crate) fn new(order: Order, block_bytes: usize, folder: &Arc<ScratchFolder>) -> Self {
        Self {
            blocks: Vec::new(),
            len: 0,
            block_bytes,
            spilled: 0,
            sealed_bytes: 0,
            levels: Levels::new(order),
            scratch: Scratch::new(folder),
            recent: Mutex::new(None),
        }
    }

    pub(crate) fn len(&self) -> Number {
        self.len
    }

    pub(crate) fn levels(&self) -> &Levels {
        &self.levels
    }

    /// They are the first.
    pub(crate) fn initial_states(&self) -> Number {
        self.levels.end_of(1)
    }

    /// The memory that [`spill`](Self::spill) would free.
    pub(crate) fn spillable_bytes(&self) -> usize {
        self.sealed_bytes
    }

    /// The memory that it would not.
    pub(crate) fn fixed_bytes(&self) -> usize {
        2 * self.block_bytes + self.levels.bytes() + size_of_val(&self.blocks[..])
    }

    /// In breadth-first order, their parents must not precede those of the states before them.
    pub(crate) fn append(&mut self, states: &Block) {
        assert!(states.len() < (NO_PARENT - self.len) as usize, "the numbers have run out");
        self.levels.extend(states.parents());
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

    /// A state and its parent.
    pub(crate) fn get(&self, number: Number) -> Result<(Vec<Code>, Number), DiskError> {
        let (block, row) = self.locate(number)?;
        let mut state = vec![0; block.columns().0];
        block.state(row, &mut state);
        Ok((state, block.parents()[row]))
    }

    /// Gives `visit` the number, the parent, the codes and the key of each state in turn.
    pub(crate) fn for_each<Error: From<DiskError>>(
        &self,
        mut visit: impl FnMut(Number, Number, &[Code], &[Code]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for (index, &(first, _)) in self.blocks.iter().enumerate() {
            let block = self.block(index)?;
            let (mut state, mut key) = (vec![0; block.columns().0], vec![0; block.columns().1]);
            for (row, &parent) in block.parents().iter().enumerate() {
                block.state(row, &mut state);
                block.key(row, &mut key);
                visit(first + row as Number, parent, &state, &key)?;
            }
        }
        Ok(())
    }

    /// How many blocks hold a state numbered below `end`.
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
                let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some((_, block)) = recent.as_ref().filter(|recent| recent.0 == index) {
                    return Ok(block.clone());
                }
                let block = Arc::new(Block::read(encoding, *len, &self.scratch, *offset)?);
                *recent = Some((index, block.clone()));
                Ok(block)
            }
        }
    }

    /// Moves the earliest full blocks to disk until `bytes` are freed or none is left.
    pub(crate) fn spill(&mut self, bytes: usize) -> Result<(), DiskError> {
        let target = self.sealed_bytes.saturating_sub(bytes);
        while self.sealed_bytes > target {
            let block = self.block(self.spilled)?;
            let offset = block.write(&self.scratch)?;
            let (encoding, len) = (block.encoding().clone(), block.len());
            self.blocks[self.spilled].1 = BlockLocation::Disk { offset, encoding, len };
            self.spilled += 1;
            self.sealed_bytes -= block.bytes();
        }
        Ok(())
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
