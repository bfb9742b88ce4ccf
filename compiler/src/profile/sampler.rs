//! Takes a sample of this thread 400 times a second, and reads the samples on another.
//!
//! The kernel's timers of processor time are only as fine as its tick, which may be 10 ms. So the timer follows the
//! clock, and each sample carries the processor time since the last.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, PipeReader, PipeWriter, Read};
use std::os::fd::AsRawFd;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use super::walk::{Link, MOST_LINKS, Registers, Walker};

/// In a virtual machine a timer's signal alone can cost 45 microseconds. A prime keeps step with nothing.
const PERIOD_MICROSECONDS: u32 = 2503;
/// The handler's own stack.
const STACK: usize = 256 << 10;
/// The reader takes samples in batches, since to wake it for each would cost the program more than to take them.
const PAUSE: Duration = Duration::from_millis(30);

/// A sample is its microseconds, its count of links, and those. One of no time says that Ctrl-C was pressed.
const HEADER: usize = 2;
const _: () = assert!((HEADER + MOST_LINKS) * size_of::<u32>() <= libc::PIPE_BUF, "a sample is written whole");

/// The end of the pipe that the handlers write to, or -1.
static PIPE: AtomicI32 = AtomicI32::new(-1);

thread_local! {
    static WALKER: Cell<Option<Walker>> = const { Cell::new(None) };
    /// The thread's processor time at the last sample.
    static LAST: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Samples are taken until this is dropped, which ends the pipe. A process may have one at a time.
pub struct Sampler {
    timer: libc::timer_t,
    /// What Ctrl-C did before.
    on_interrupt: libc::sighandler_t,
    _pipe: PipeWriter,
}

impl Sampler {
    pub fn start(walker: Walker, pipe: PipeWriter) -> io::Result<Sampler> {
        let checked = |status: libc::c_int| if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) };
        WALKER.set(Some(walker));
        LAST.set(processor_time());

        // SAFETY: zeroes are valid in each of these structures, the handler's stack is never freed, and what the
        // handlers read is set before the timer starts.
        unsafe {
            let stack = vec![0u8; STACK].leak().as_mut_ptr().cast();
            checked(libc::sigaltstack(&libc::stack_t { ss_sp: stack, ss_flags: 0, ss_size: STACK }, null_mut()))?;
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_tick as extern "C" fn(_, _, _) as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | libc::SA_ONSTACK;
            checked(libc::sigaction(libc::SIGPROF, &action, null_mut()))?;

            // Whoever started the process may have blocked the signal.
            let mut signals: libc::sigset_t = std::mem::zeroed();
            libc::sigaddset(&mut signals, libc::SIGPROF);
            libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, null_mut());

            let (mut event, mut timer): (libc::sigevent, libc::timer_t) = (std::mem::zeroed(), null_mut());
            (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_THREAD_ID, libc::SIGPROF);
            event.sigev_notify_thread_id = libc::syscall(libc::SYS_gettid) as libc::c_int;
            checked(libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut timer))?;

            // A job in the background goes on ignoring Ctrl-C.
            PIPE.store(pipe.as_raw_fd(), Ordering::SeqCst);
            let on_interrupt = libc::signal(libc::SIGINT, on_control_c as extern "C" fn(_) as usize);
            if on_interrupt == libc::SIG_IGN {
                libc::signal(libc::SIGINT, libc::SIG_IGN);
            }

            let sampler = Sampler { timer, on_interrupt, _pipe: pipe };
            let period = libc::timespec { tv_sec: 0, tv_nsec: 1000 * libc::c_long::from(PERIOD_MICROSECONDS) };
            checked(libc::timer_settime(
                timer,
                0,
                &libc::itimerspec { it_interval: period, it_value: period },
                null_mut(),
            ))?;
            Ok(sampler)
        }
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        // SAFETY: the timer is this sampler's, and the other is what the process had. A signal that is still on its
        // way finds no walker.
        unsafe {
            libc::timer_delete(self.timer);
            libc::signal(libc::SIGINT, self.on_interrupt);
        }
        WALKER.set(None);
        PIPE.store(-1, Ordering::SeqCst);
    }
}

fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only fills in `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

extern "C" fn on_tick(_: libc::c_int, _: *mut libc::siginfo_t, context: *mut libc::c_void) {
    let Some(walker) = WALKER.get() else { return };

    // A thread that has hardly run is waiting for input, and has only been woken to come here.
    let now = processor_time();
    let microseconds = now.saturating_sub(LAST.replace(now)).as_micros() as u32;
    if microseconds < PERIOD_MICROSECONDS / 10 {
        return;
    }

    let (mut sample, mut count) = ([0; HEADER + MOST_LINKS], 0);
    // SAFETY: the system gives the context of this thread, which is the walker's and waits for the handler.
    unsafe {
        walker.walk(Registers::of(&*context.cast()), &mut |link| {
            if count < MOST_LINKS {
                sample[HEADER + count] = link.bits();
                count += 1;
            }
        });
    }
    sample[..HEADER].copy_from_slice(&[microseconds, count as u32]);
    send(&sample[..HEADER + count]);
}

/// A second Ctrl-C ends the process at once, which may be waiting to write the report.
extern "C" fn on_control_c(_: libc::c_int) {
    // SAFETY: `signal` is allowed in a handler.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
    send(&[0; HEADER]);
}

fn send(words: &[u32]) {
    // SAFETY: `write` is allowed in a handler, and the interrupted code gets its `errno` back.
    unsafe {
        let errno = *libc::__errno_location();
        libc::write(PIPE.load(Ordering::SeqCst), words.as_ptr().cast(), size_of_val(words));
        *libc::__errno_location() = errno;
    }
}

/// Why there are no more samples.
#[derive(PartialEq)]
pub enum End {
    Finished,
    Interrupted,
}

/// Gives `each` the time and the links of every sample, innermost first. Unpark the thread when the sampler has
/// been dropped.
pub fn receive(pipe: PipeReader, mut each: impl FnMut(Duration, &[Link])) -> End {
    let (mut pipe, mut links) = (BufReader::with_capacity(1 << 16, pipe), Vec::new());
    loop {
        if pipe.buffer().is_empty() && PIPE.load(Ordering::SeqCst) != -1 {
            std::thread::park_timeout(PAUSE);
        }
        let (Some(microseconds), Some(count)) = (word(&mut pipe), word(&mut pipe)) else { return End::Finished };
        if microseconds == 0 {
            return End::Interrupted;
        }
        links.clear();
        links.extend((0..count).map_while(|_| word(&mut pipe)).map(Link::from_bits));
        each(Duration::from_micros(microseconds.into()), &links);
    }
}

fn word(pipe: &mut impl BufRead) -> Option<u32> {
    let mut bytes = [0; size_of::<u32>()];
    Read::read_exact(pipe, &mut bytes).ok().map(|()| u32::from_ne_bytes(bytes))
}
