//! The buffer in front of an output, which a signal handler can write out at any moment.
//!
//! Its bytes never move to another address, and its length counts only those that have been stored.

use std::cell::{RefCell, UnsafeCell};
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use super::Descriptor;
use super::system::ending::{Duty, before_ending, register};

const CAPACITY: usize = 1 << 16;

/// Bytes on their way to a descriptor.
pub struct Outlet {
    pub descriptor: Descriptor,
    /// Why some bytes did not arrive. No more are accepted until this has been taken away.
    pub failure: RefCell<Option<io::Error>>,
    bytes: Box<[MaybeUninit<UnsafeCell<u8>>]>,
    length: AtomicUsize,
    /// The bytes are being written, so nobody else can tell how many of them have gone.
    is_sending: AtomicBool,
}

impl Outlet {
    #[expect(clippy::arc_with_non_send_sync, reason = "it is shared with a signal handler on the same thread")]
    pub fn new(descriptor: Descriptor) -> Arc<Outlet> {
        Arc::new(Outlet {
            descriptor,
            failure: RefCell::new(None),
            bytes: Box::new_uninit_slice(CAPACITY),
            length: AtomicUsize::new(0),
            is_sending: AtomicBool::new(false),
        })
    }

    /// Has its bytes written out if a signal ends the process.
    pub fn flush_at_ending(self: &Arc<Outlet>) {
        register(Arc::<Outlet>::downgrade(self));
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length.load(Ordering::Relaxed) == 0
    }

    #[inline]
    pub fn has_failed(&self) -> bool {
        self.failure.borrow().is_some()
    }

    /// Adds all of `bytes`, or else none of them and gives `false`.
    #[inline]
    pub fn accept(&self, bytes: &[u8]) -> bool {
        let length = self.length.load(Ordering::Relaxed);
        if bytes.len() > CAPACITY - length || self.has_failed() {
            return false;
        }
        // SAFETY: there is room, and nothing refers to the part that is not in use.
        unsafe { self.start().add(length).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.length.store(length + bytes.len(), Ordering::Release);
        true
    }

    /// Writes its bytes to `sink`, or else to its descriptor. If it `keeps_lines_whole`, a line that has not been ended
    /// stays behind.
    pub fn send(&self, sink: Option<&mut (dyn Write + 'static)>, keeps_lines_whole: bool) {
        before_ending(|| {
            let Some(bytes) = self.claim() else { return };
            let count = match keeps_lines_whole {
                true => bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1),
                false => bytes.len(),
            };

            let mut own = self.descriptor;
            let sink = sink.unwrap_or(&mut own);
            let left = match sink.write_all(&bytes[..count]).and_then(|()| sink.flush()) {
                Ok(()) => bytes.len() - count,
                Err(error) => {
                    self.failure.borrow_mut().get_or_insert(error);
                    0
                }
            };

            // SAFETY: both ranges are in the buffer, and the claim keeps all others from reading it.
            unsafe { self.start().copy_from(self.start().add(count), left) };
            self.length.store(left, Ordering::Release);
            self.is_sending.store(false, Ordering::SeqCst);
        });
    }

    /// The bytes, unless they are being sent already.
    fn claim(&self) -> Option<&[u8]> {
        // SAFETY: that many bytes have been stored, and only the holder of the claim changes them.
        let bytes = || unsafe { std::slice::from_raw_parts(self.start(), self.length.load(Ordering::Acquire)) };
        (!self.is_sending.swap(true, Ordering::SeqCst)).then(bytes)
    }

    #[inline]
    fn start(&self) -> *mut u8 {
        UnsafeCell::raw_get(self.bytes.as_ptr().cast())
    }
}

impl Duty for Outlet {
    fn perform(&self) {
        // There is nobody left to tell of a failure.
        let _ = self.descriptor.send(self.claim().unwrap_or_default());
    }
}
