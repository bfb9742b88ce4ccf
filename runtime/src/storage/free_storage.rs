//! The free-storage list (§4c), as a list of free runs of cells.
//!
//! Allocation bumps `free` up to `limit`, then takes the next run. When there is none, one more block is swept:
//! its unmarked cells become the runs. Nothing here knows the roots; [`super::reclaim`] does the marking.

use dashu_int::IBig;

use super::schedule::Schedule;
use crate::storage::{CELL, Value, tag};
use crate::sys::Mapping;

/// The cells that are swept at one time. No allocation by compiled code is larger.
pub const BLOCK_CELLS: usize = 4096;
pub(super) const BLOCK: usize = BLOCK_CELLS * CELL;

/// A shorter run is not worth the call that takes it, until the heap is nearly full.
const SHORTEST_RUN: usize = 4;

/// The mark of a cell that is free, or younger than the last collection.
pub(super) const YOUNG: u8 = 0;
/// The mark of a cell that has survived a collection. A store into one must remember it.
pub const OLD: u8 = 1;
/// The mark of an old cell that is in the remembered set.
pub const REMEMBERED: u8 = 2;

/// The cells of one machine. Generated code uses the first five fields.
#[repr(C)]
pub struct Heap {
    /// The next free cell.
    pub(crate) free: usize,
    /// The end of the run that `free` is in.
    pub(crate) limit: usize,
    /// The next run, or 0. A run starts with the address of the one after it, and its own end.
    pub(crate) next_run: usize,
    /// The mark of the cell at an address is the byte at this plus the address over 16.
    pub(crate) mark_bias: usize,
    /// The next free entry of the remembered set. An entry is the low half of an address over 16.
    pub(crate) remembered_top: *mut u32,
    pub(super) remembered: *mut u32,
    pub(super) base: usize,
    marks: *mut u8,
    pub(super) blocks: usize,
    /// The next block to sweep. Unmarked cells from there on are free.
    pub(super) cursor: usize,
    /// For each block that has been used, whether it is too full to be worth sweeping before a full collection.
    pub(super) crowded: Vec<bool>,
    /// Cells that have been set aside for the interpreter's a-lists.
    pub(super) aside: std::ops::Range<usize>,
    /// Whether every free cell is wanted, however short its run.
    pub(super) scarce: bool,
    /// The bytes handed out since the last collection.
    pub(super) handed_out: usize,
    /// Every big integer, oldest first.
    pub(super) bigs: Vec<Value>,
    /// How many of those have survived a collection.
    pub(super) old_bigs: usize,
    /// The bytes of their digits.
    pub(super) digit_bytes: usize,
    pub(super) to_mark: Vec<Value>,
    pub(super) schedule: Schedule,
    _mapping: Mapping,
}

impl Heap {
    /// The remembered set's entries tell cells apart only within this many bytes.
    const LARGEST: usize = 1 << 36;

    pub(crate) fn new(cap: usize) -> Option<Heap> {
        let blocks = cap.clamp(BLOCK, Self::LARGEST) / BLOCK;
        let cells = blocks * BLOCK_CELLS;

        // One mapping holds the cells, then a mark for each, then the remembered set.
        let mapping = Mapping::new(cells * (CELL + 1 + size_of::<u32>()))?;
        let base = mapping.start();
        let marks = base + cells * CELL;
        mapping.prefer_huge_pages(base + (256 << 10), marks);

        Some(Heap {
            free: 0,
            limit: 0,
            next_run: 0,
            mark_bias: marks.wrapping_sub(base / CELL),
            remembered_top: (marks + cells) as *mut u32,
            remembered: (marks + cells) as *mut u32,
            base,
            marks: marks as *mut u8,
            blocks,
            cursor: 0,
            crowded: Vec::new(),
            aside: 0..0,
            scarce: false,
            handed_out: 0,
            bigs: Vec::new(),
            old_bigs: 0,
            digit_bytes: 0,
            to_mark: Vec::new(),
            schedule: Schedule::default(),
            _mapping: mapping,
        })
    }

    /// The most bytes that the heap can hold.
    pub fn cap(&self) -> usize {
        self.blocks * BLOCK
    }

    /// One mark for each cell.
    #[inline]
    pub(super) fn marks(&mut self) -> &mut [u8] {
        // SAFETY: the mapping has a byte for each cell there, and `self` is borrowed for the slice.
        unsafe { std::slice::from_raw_parts_mut(self.marks, self.blocks * BLOCK_CELLS) }
    }

    /// The index of the cell that the stored `value` points to.
    #[inline]
    pub(super) fn index(&self, value: Value) -> usize {
        value.address().wrapping_sub(self.base) / CELL
    }

    /// Takes `bytes` from the current run, if it has them.
    #[inline]
    pub(super) fn bump(&mut self, bytes: usize) -> Option<usize> {
        let start = self.free;
        (start + bytes <= self.limit).then(|| {
            self.free = start + bytes;
            start
        })
    }

    /// Takes a cell of those set aside, after setting aside more of the current run if there are none.
    #[inline]
    pub(super) fn bump_aside(&mut self) -> Option<usize> {
        if self.aside.is_empty() {
            self.aside = self.free..self.limit.min(self.free + BLOCK / 4);
            self.free = self.aside.end;
        }
        let cell = self.aside.start;
        (cell < self.aside.end).then(|| {
            self.aside.start += CELL;
            cell
        })
    }

    /// Makes the current run one of at least `bytes`. Fails when `budget` bytes have been handed out, or at the cap.
    pub(super) fn advance(&mut self, bytes: usize, budget: usize) -> bool {
        loop {
            while self.next_run != 0 {
                self.free = self.next_run;
                // SAFETY: `sweep` wrote these two words into a free cell, which has not been handed out since.
                [self.next_run, self.limit] = unsafe { (self.free as *const [usize; 2]).read() };
                if self.limit - self.free >= bytes {
                    return true;
                }
            }
            while self.crowded.get(self.cursor) == Some(&true) {
                self.cursor += 1;
            }
            if self.handed_out >= budget || self.cursor == self.blocks {
                return false;
            }
            self.sweep();
        }
    }

    /// Links the unmarked cells of the next block into runs.
    fn sweep(&mut self) {
        let block = self.cursor;
        self.cursor += 1;
        let first = block * BLOCK_CELLS;
        let address = self.base + block * BLOCK;

        // A block that has never been used is one run.
        if block == self.crowded.len() {
            self.crowded.push(false);
            self.link_run(address, address + BLOCK);
            self.handed_out += BLOCK;
            return;
        }

        // One bit for each cell, set if it is free.
        let mut free = [0; BLOCK_CELLS / 64];
        for (bits, marks) in free.iter_mut().zip(self.marks()[first..first + BLOCK_CELLS].as_chunks().0) {
            *bits = young_bits(marks);
        }

        // A bit is set where a cell is free and the one before it is not, or the other way round.
        let edges = |index: usize| {
            free[index] ^ (free[index] << 1 | index.checked_sub(1).map_or(0, |before| free[before] >> 63))
        };
        let cells: usize = free.iter().map(|bits| bits.count_ones() as usize).sum();
        let runs = (0..free.len()).map(|index| edges(index).count_ones() as usize).sum::<usize>().div_ceil(2);

        // While the heap is smaller than it may be, fresh blocks are better than short runs.
        let (shortest, least_average) = match self.crowded.len() * BLOCK < self.schedule.heap() * 3 / 4 {
            _ if self.scarce => (1, 0),
            true => (2 * SHORTEST_RUN, 16 * SHORTEST_RUN),
            false => (SHORTEST_RUN, 2 * SHORTEST_RUN),
        };
        self.crowded[block] = cells < (BLOCK_CELLS / 8).max(runs * least_average);

        // From the top down, the edges are in turn the end and the start of a run. Runs are so linked in order of
        // address.
        let mut end = (free[free.len() - 1] >> 63 != 0).then_some(BLOCK_CELLS);
        for index in (0..free.len()).rev() {
            let mut edges = edges(index);
            while let Some(bit) = edges.checked_ilog2() {
                edges ^= 1 << bit;
                let cell = index * 64 + bit as usize;
                match end.take() {
                    None => end = Some(cell),
                    Some(end) if end - cell >= shortest => {
                        self.link_run(address + cell * CELL, address + end * CELL);
                        self.handed_out += (end - cell) * CELL;
                    }
                    Some(_) => {}
                }
            }
        }
    }

    fn link_run(&mut self, start: usize, end: usize) {
        // SAFETY: `start` is a free cell of this heap.
        unsafe { (start as *mut [usize; 2]).write([self.next_run, end]) };
        self.next_run = start;
    }

    /// The bytes that were handed out and have not been used.
    pub(super) fn unused(&self) -> usize {
        let (mut bytes, mut run) = (self.limit - self.free + self.aside.len(), self.next_run);
        while run != 0 {
            // SAFETY: as in `advance`.
            let [next, end] = unsafe { (run as *const [usize; 2]).read() };
            bytes += end - run;
            run = next;
        }
        bytes
    }

    /// Makes `count` neighbouring cells into a list of `NIL`s that is old from the start, if there is room.
    pub(super) fn take_list(&mut self, count: usize) -> Option<Value> {
        // The first such run in the blocks that are yet to be swept; it may go on into blocks never used.
        let (from, used) = (self.cursor * BLOCK_CELLS, self.crowded.len() * BLOCK_CELLS);
        let mut start = from;
        for index in from..used {
            if self.marks()[index] != YOUNG {
                start = index + 1;
            } else if index + 1 - start == count {
                break;
            }
        }
        self.marks().get_mut(start..start.checked_add(count)?)?.fill(OLD);
        self.crowded.resize(self.crowded.len().max((start + count).div_ceil(BLOCK_CELLS)), false);

        let mut list = Value::NIL;
        for cell in (start..start + count).rev().map(|index| self.base + index * CELL) {
            // SAFETY: the cell is in this heap, as its mark was, and it was free.
            unsafe {
                (cell as *mut [Value; 2]).write([Value::NIL, list]);
                list = Value::from_bits(cell as u64 | tag::PAIR);
            }
        }
        Some(list)
    }

    /// The write barrier: notes that the pair `cell` may now point to a young cell.
    #[inline]
    pub(super) fn remember(&mut self, cell: Value) {
        let index = self.index(cell);
        if self.marks()[index] == OLD {
            self.marks()[index] = REMEMBERED;
            // SAFETY: the set has an entry for each cell, and a cell's mark keeps it from entering twice.
            unsafe {
                self.remembered_top.write((cell.address() / CELL) as u32);
                self.remembered_top = self.remembered_top.add(1);
            }
        }
    }

    /// Frees the digits of a big integer that is dead.
    pub(super) fn free_digits(&mut self, big: Value) {
        // SAFETY: the cell has not been reused yet, so it holds the pointer that `Box::into_raw` gave, and the
        // caller drops it from `bigs`.
        let digits = unsafe { Box::from_raw((big.address() as *const *mut IBig).read()) };
        self.digit_bytes -= digit_bytes(&digits);
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        for big in std::mem::take(&mut self.bigs) {
            self.free_digits(big);
        }
    }
}

/// What `number` costs outside its cell.
pub(super) fn digit_bytes(number: &IBig) -> usize {
    64 + size_of_val(number.as_sign_words().1)
}

/// One bit for each of 64 marks, which is set if the mark is young. Any other has one of its two low bits set.
fn young_bits(marks: &[u8; 64]) -> u64 {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let words = marks.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    if words.clone().fold(0, |any, word| any | word) == 0 {
        return u64::MAX;
    }
    !words.rfold(0, |bits, word| bits << 8 | ((word | word >> 1) & ONES).wrapping_mul(GATHER) >> 56)
}
