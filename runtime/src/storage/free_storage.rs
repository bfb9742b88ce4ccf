//! The free-storage list (§4c), as a list of free runs of cells.
//!
//! Allocation bumps `free` up to `limit`, then takes the next run. When there is none, one more block is swept:
//! its unmarked cells become the runs. A block whose runs are short is left for the survivors of a collection, which
//! can fill the smallest hole at no cost to the program. Nothing here knows the roots.

use std::rc::Rc;

use super::lodging::Lodging;
use super::outside::Outside;
use super::schedule::Schedule;
use super::text_table::Texts;
use crate::storage::{CELL, Value};
use crate::sys::{HUGE_PAGE, Mapping, SMALLEST_PAGE, address_space, commit, prefer_huge_pages};

/// The cells that are swept at one time. No allocation by compiled code is larger.
pub const BLOCK_CELLS: usize = 4096;
pub(super) const BLOCK: usize = BLOCK_CELLS * CELL;

/// The bytes of cells that lie in small pages. A huge page starts right after them, since the faults of small ones
/// would take a third of the time of a short program. A heap with a lodging has none.
const SMALL_PAGES: usize = 256 << 10;

/// A shorter run is not worth the call that takes it, until the heap is nearly full.
const SHORTEST_RUN: usize = 4;

/// The last of the spare blocks are kept for the handlers of a full heap.
const FOR_HANDLERS: usize = (256 << 10) / BLOCK;

/// The mark of a cell that is free, or younger than the last collection.
pub(super) const YOUNG: u8 = 0;
/// The mark of a cell that has survived a collection. A store into one must remember it.
pub const OLD: u8 = 1;
/// The mark of an old cell that is in the remembered set.
pub const REMEMBERED: u8 = 2;
/// During a full collection that moves young cells, the mark of an old one that has not been reached.
pub(super) const UNSEEN: u8 = 4;

/// Who may take the free cells of a block, until the next full collection.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// The program.
    Open,
    /// Survivors.
    Sparse,
    /// Nobody: it has next to none.
    Filled,
}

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
    /// The blocks within the cap.
    blocks: usize,
    /// The count of all blocks. Those beyond the cap are spare, for when its free cells lie in pieces too small.
    all_blocks: usize,
    /// The blocks that allocation may use for now.
    reach: usize,
    /// The next block to sweep. Unmarked cells from there on are free.
    cursor: usize,
    /// An entry for each block that has been used.
    pub(super) uses: Vec<Use>,
    /// Cells that have been set aside for the interpreter's a-lists.
    pub(super) aside: std::ops::Range<usize>,
    /// Whether every free cell is wanted, however short its run.
    pub(super) scarce: bool,
    /// While the handlers of a full heap are running, the bytes that may be live.
    pub(crate) extended_to: Option<usize>,
    /// The bytes handed out since the last collection.
    pub(super) handed_out: usize,
    /// Whether Rust code that waits for compiled code may be holding a young cell.
    pub(super) is_held: bool,
    pub(super) outside: Outside,
    pub(super) texts: Texts,
    /// Whether a float has at most one cell, so that `EQ` need only compare words.
    pub(crate) interns_floats: bool,
    /// The collector's stack, which is kept for its room.
    pub(super) to_trace: Vec<*mut Value>,
    pub(super) schedule: Schedule,
    /// It also keeps the mapping that all of the heap is in.
    pub(super) lodging: Lodging,
}

impl Heap {
    /// The remembered set's entries tell cells apart only within 2^36 bytes. Short addresses allow fewer.
    const LARGEST: usize = if usize::BITS > 36 { (1u64 << 36) as usize } else { 1 << 30 };

    /// A heap of at most `cap` bytes, with so many of `lodging`.
    pub(crate) fn new(cap: usize, lodging: usize) -> Option<Heap> {
        let blocks = cap.clamp(BLOCK, Self::LARGEST) / BLOCK;
        // Where address space is scarce, the rest of the process needs it more.
        let spare = if address_space() / 8 >= cap { blocks / 2 } else { blocks / 32 };
        let all_blocks = (blocks + spare + 1 + FOR_HANDLERS).min(Self::LARGEST / BLOCK);
        let cells = all_blocks * BLOCK_CELLS;

        // One mapping holds the lodging, the cells, a mark for each, and the remembered set.
        let (small, lodging) =
            if lodging == 0 { (SMALL_PAGES, 0) } else { (0, lodging.next_multiple_of(SMALLEST_PAGE)) };
        let mapping = Mapping::new(HUGE_PAGE + lodging + cells * (CELL + 1 + size_of::<u32>()))?;
        let huge = (mapping.start() + small).next_multiple_of(HUGE_PAGE);
        let base = huge - small + lodging;
        let marks = base + cells * CELL;
        prefer_huge_pages(huge, marks);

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
            all_blocks,
            reach: blocks,
            cursor: 0,
            uses: Vec::new(),
            aside: 0..0,
            scarce: false,
            extended_to: None,
            handed_out: 0,
            is_held: true,
            outside: Outside::default(),
            texts: Texts::new(base),
            interns_floats: false,
            to_trace: Vec::new(),
            schedule: Schedule::new(blocks * BLOCK),
            lodging: Lodging { free: base - lodging..base, mapping: Rc::new(mapping) },
        })
    }

    /// Takes the first `cells` of a new heap, as old ones, for data of `bytes` in all. Fails if it has too few.
    pub(super) fn start_with(&mut self, cells: usize, bytes: usize) -> bool {
        assert!(self.uses.is_empty());
        if cells > self.blocks * BLOCK_CELLS {
            return false;
        }
        self.uses = vec![Use::Open; cells.div_ceil(BLOCK_CELLS)];
        self.marks()[..cells].fill(OLD);
        (self.schedule.old, self.schedule.live) = (bytes, bytes);
        true
    }

    /// Gets a new heap ready to be filled with so many bytes, `inside` its cells and `outside`. Fails unless they are
    /// sure to fit with no collection.
    pub(super) fn prepare_for(&mut self, inside: usize, outside: usize) -> bool {
        assert!(self.uses.is_empty());
        // An object that does not fit in the rest of a block wastes up to an eighth of that.
        let fits = inside / 7 * 8 + outside + 2 * BLOCK <= self.cap();
        if fits {
            commit(self.lodging.free.start..self.base + inside);
        }
        fits
    }

    /// Makes all that a new heap has been filled with old. That is so many `bytes`.
    pub(super) fn make_all_old(&mut self, bytes: usize) {
        let cells = self.index(self.free);
        self.marks()[..cells].fill(OLD);
        (self.schedule.old, self.schedule.live, self.handed_out) = (bytes, bytes, 0);
    }

    /// Memory for `words` outside the cells, which `owner` keeps alive, if the system has it.
    #[inline(never)]
    pub(super) fn memory_for(&mut self, owner: Value, words: usize) -> Option<*mut u64> {
        let lodged = self.lodging.take(words.checked_mul(size_of::<u64>())?);
        lodged.map(|address| address as *mut u64).or_else(|| self.outside.add(owner, words))
    }

    /// The most bytes that the heap can hold.
    pub fn cap(&self) -> usize {
        self.blocks * BLOCK
    }

    /// One mark for each cell of the blocks that have been used.
    #[inline]
    pub(super) fn marks(&mut self) -> &mut [u8] {
        // SAFETY: the mapping has a byte for each cell there, and `self` is borrowed for the slice.
        unsafe { std::slice::from_raw_parts_mut(self.marks, self.uses.len() * BLOCK_CELLS) }
    }

    /// The index of the cell at `address`.
    #[inline]
    pub(super) fn index(&self, address: usize) -> usize {
        address.wrapping_sub(self.base) / CELL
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
                // SAFETY: `link_runs` wrote these two words into a free cell, which has not been handed out since.
                [self.next_run, self.limit] = unsafe { (self.free as *const [usize; 2]).read() };
                if self.limit - self.free >= bytes {
                    return true;
                }
            }
            while self.uses.get(self.cursor).is_some_and(|&its| its != Use::Open) {
                self.cursor += 1;
            }
            if self.handed_out >= budget || self.is_exhausted() {
                return false;
            }
            self.sweep();
        }
    }

    /// Whether there is no block left to sweep.
    pub(super) fn is_exhausted(&self) -> bool {
        self.cursor >= self.reach
    }

    /// Lets allocation go beyond the cap, until the next full collection.
    pub(super) fn open_spare_blocks(&mut self) {
        let kept = if self.extended_to.is_some() { 0 } else { FOR_HANDLERS };
        self.reach = (self.all_blocks - kept).max(self.blocks);
    }

    /// Hands out the runs of the next block, unless they are too short to be worth it.
    fn sweep(&mut self) {
        let block = self.cursor;
        self.cursor += 1;
        let free = self.free_cells(block);

        // While the heap is smaller than it may be, fresh blocks are better than short runs.
        let (shortest, least_average) = match self.uses.len() * BLOCK < self.schedule.heap() {
            _ if self.scarce => (1, 0),
            true => (2 * SHORTEST_RUN, 64 * SHORTEST_RUN),
            false => (SHORTEST_RUN, 2 * SHORTEST_RUN),
        };
        let (cells, runs) = free.census();
        if cells < runs * least_average || cells < BLOCK_CELLS / 8 && !self.scarce {
            self.uses[block] = if cells < BLOCK_CELLS / 8 { Use::Filled } else { Use::Sparse };
            return;
        }

        let (first, bytes) = self.link_runs(block, &free, shortest);
        (self.next_run, self.handed_out) = (first, self.handed_out + bytes);
    }

    /// The first of the runs of a block for survivors, from `block` on, which is left at the one after it. No block
    /// that has been handed out will do, since its unmarked cells may be alive.
    pub(super) fn runs_for_survivors(&mut self, block: &mut usize) -> Option<usize> {
        while *block < self.blocks {
            let this = std::mem::replace(block, *block + 1);
            match self.uses.get(this) {
                Some(Use::Filled) => continue,
                Some(Use::Open) if this < self.cursor => continue,
                _ => {}
            }

            let free = self.free_cells(this);
            self.uses[this] = Use::Filled;
            if free.census().0 >= BLOCK_CELLS / 8 {
                return Some(self.link_runs(this, &free, 1).0);
            }
        }
        None
    }

    /// Forgets the free storage, which will be found again by sweeping. After a `full` collection any block may have
    /// some.
    pub(super) fn start_afresh(&mut self, full: bool) {
        (self.free, self.limit, self.next_run, self.cursor, self.handed_out) = (0, 0, 0, 0, 0);
        self.aside = 0..0;
        if full {
            self.uses.fill(Use::Open);
            self.reach = self.blocks;
        }
    }

    /// The unmarked cells of `block`, which is at most the first that has never been used.
    fn free_cells(&mut self, block: usize) -> FreeCells {
        let mut free = FreeCells([u64::MAX; BLOCK_CELLS / 64]);
        if block == self.uses.len() {
            self.uses.push(Use::Open);
        } else {
            let marks = &self.marks()[block * BLOCK_CELLS..][..BLOCK_CELLS];
            free.0.iter_mut().zip(marks.as_chunks().0).for_each(|(bits, marks)| *bits = young_bits(marks));
        }
        free
    }

    /// Links the runs of `block` that have at least `shortest` cells. Gives the first, or 0, and the bytes of all.
    fn link_runs(&mut self, block: usize, free: &FreeCells, shortest: usize) -> (usize, usize) {
        let address = self.base + block * BLOCK;
        let (mut first, mut bytes) = (0, 0);

        // From the top down, the edges are in turn the end and the start of a run. Runs are so linked in order of
        // address.
        let mut end = (free.0[free.0.len() - 1] >> 63 != 0).then_some(BLOCK_CELLS);
        for index in (0..free.0.len()).rev() {
            let mut edges = free.edges(index);
            while let Some(bit) = edges.checked_ilog2() {
                edges ^= 1 << bit;
                let cell = index * 64 + bit as usize;
                match end.take() {
                    None => end = Some(cell),
                    Some(end) if end - cell >= shortest => {
                        let run = address + cell * CELL;
                        // SAFETY: `run` is a free cell of this heap.
                        unsafe { (run as *mut [usize; 2]).write([first, address + end * CELL]) };
                        (first, bytes) = (run, bytes + (end - cell) * CELL);
                    }
                    Some(_) => {}
                }
            }
        }
        (first, bytes)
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

    /// The write barrier: notes that the pair or the object at `address` may now point to a young cell.
    #[inline]
    pub(super) fn remember(&mut self, address: usize) {
        let index = self.index(address);
        if self.marks()[index] == OLD {
            self.marks()[index] = REMEMBERED;
            // SAFETY: the set has an entry for each cell, and a cell's mark keeps it from entering twice.
            unsafe {
                self.remembered_top.write((address / CELL) as u32);
                self.remembered_top = self.remembered_top.add(1);
            }
        }
    }
}

/// One bit for each cell of a block, which is set if the cell is free.
struct FreeCells([u64; BLOCK_CELLS / 64]);

impl FreeCells {
    /// A bit is set where a cell is free and the one before it is not, or the other way round.
    fn edges(&self, index: usize) -> u64 {
        self.0[index] ^ (self.0[index] << 1 | index.checked_sub(1).map_or(0, |before| self.0[before] >> 63))
    }

    /// The counts of the cells and of their runs.
    fn census(&self) -> (usize, usize) {
        let cells: u32 = self.0.iter().map(|bits| bits.count_ones()).sum();
        let edges: u32 = (0..self.0.len()).map(|index| self.edges(index).count_ones()).sum();
        (cells as usize, edges.div_ceil(2) as usize)
    }
}

/// One bit for each of 64 marks, which is set if the mark is young. Any other has one of its three low bits set.
fn young_bits(marks: &[u8; 64]) -> u64 {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let words = marks.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
    if words.clone().fold(0, |any, word| any | word) == 0 {
        return u64::MAX;
    }
    !words.rfold(0, |bits, word| bits << 8 | ((word | word >> 1 | word >> 2) & ONES).wrapping_mul(GATHER) >> 56)
}
