//! Why a computation stopped early.

use crate::error::{Calls, Name, PlaceId};

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// An error in the program.
    Program,
    /// The push-down list reached its cap.
    Stack,
    /// The heap reached its cap.
    Heap,
    /// Another thread, or Ctrl-C, asked the machine to stop.
    Interrupt,
    /// The time that a host has allowed is over, or is too short for what was asked.
    Deadline,
    /// The program called `EXIT` with this status.
    Exit(i32),
    /// `THROW` is on its way to the `CATCH` that has so many around it. It never leaves the machine.
    Throw(usize),
    /// Output could not be written.
    Output(std::io::ErrorKind),
}

/// One step of a backtrace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Frame {
    /// A form of the program.
    Source(PlaceId),
    /// Somewhere in the library function with this name.
    Library(Name),
    /// Somewhere in a function that was made at run time, and so has no places. Its name is `NIL` if it has none.
    Unplaced(Name),
}

/// What a [`Fault`] holds.
#[derive(Debug)]
pub struct Details {
    /// The kind.
    pub cause: Cause,
    /// The manual's code, such as `A8`.
    pub code: Option<&'static str>,
    /// One line that names the operation and the offending value.
    pub message: String,
    /// The cure, where one is known. Each line is another.
    pub help: Option<String>,
    /// Where it happened, innermost first.
    pub trace: Vec<Frame>,
    /// The interpreted calls that it has ended, if the machine shows those.
    pub(crate) calls: Calls,
    /// The addresses of some of the interpreted forms that it has left, as a direct-mapped cache.
    pub(crate) forms_left: Vec<u64>,
    /// It is no error, but a `GO` or a `RETURN` on its way to its `PROG`. These never leave the interpreter.
    pub(crate) is_jump: bool,
    /// The IBM 7090 would have gone on, so a deck that fails this way may run in the `1962` dialect.
    pub(crate) is_unlike_1962: bool,
    /// If it ends a call that the interpreter made for compiled code: whether the caller's frame was still needed.
    pub(crate) keeps_caller: Option<bool>,
    /// The handlers of Common Lisp have had their say.
    pub(crate) is_signalled: bool,
    /// A debugger has had its chance to stop at it.
    pub(crate) has_stopped: bool,
}

/// An error on its way out. It is one word, so that a `Result` of a value is returned in registers.
#[derive(Debug)]
pub struct Fault(Box<Details>);

impl Fault {
    /// A fault that has not yet been given a place.
    #[cold]
    pub fn new(cause: Cause, message: String) -> Fault {
        Fault(Box::new(Details {
            cause,
            code: None,
            message,
            help: None,
            trace: Vec::new(),
            calls: Calls::default(),
            forms_left: Vec::new(),
            is_jump: false,
            is_unlike_1962: false,
            keeps_caller: None,
            is_signalled: false,
            has_stopped: false,
        }))
    }

    /// An error in the program.
    #[cold]
    pub fn program(message: String) -> Fault {
        Fault::new(Cause::Program, message)
    }

    /// Whether `ERRORSET` catches it, and a deck goes on after it.
    pub fn is_catchable(&self) -> bool {
        matches!(self.cause, Cause::Program | Cause::Stack | Cause::Heap)
    }

    /// Whether it is no error, and so needs no backtrace.
    #[inline]
    pub(crate) fn is_transfer(&self) -> bool {
        self.is_jump || matches!(self.cause, Cause::Throw(_))
    }

    /// Adds the manual's code.
    pub fn code(mut self, code: &'static str) -> Fault {
        self.code = Some(code);
        self
    }

    /// Adds the cure.
    #[cold]
    #[inline(never)]
    pub fn help(mut self, help: String) -> Fault {
        self.help = Some(help);
        self
    }

    /// Adds another cure.
    #[cold]
    pub(crate) fn also_help(mut self, help: &str) -> Fault {
        let all = self.help.take().map_or(help.to_owned(), |first| format!("{first}\n{help}"));
        self.help(all)
    }

    /// Says that the IBM 7090 would have gone on, if that `holds`.
    pub(crate) fn unlike_1962(mut self, holds: bool) -> Fault {
        self.is_unlike_1962 = holds;
        self
    }
}

impl std::ops::Deref for Fault {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Fault {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}
