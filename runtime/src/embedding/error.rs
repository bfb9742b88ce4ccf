//! Errors as the host sees them: plain data that outlives the machine and crosses threads.

use std::sync::Arc;
use std::{fmt, io};

use crate::error::{Cause, Fault, Frame};
use crate::machine::Machine;

/// Why something failed. The [`Lisp`](crate::Lisp) that gave it can still be used.
///
/// It prints as its message and the places in the LISP source, with `{:?}` too, so `main` can return one.
#[derive(Clone)]
pub struct Error(Box<Parts>);

#[derive(Clone)]
struct Parts {
    kind: ErrorKind,
    message: String,
    code: Option<&'static str>,
    help: Option<String>,
    report: String,
    /// The backtrace, and the identity of the only machine to which it means anything.
    trace: Option<(u64, Vec<Frame>)>,
    /// The host's own error that this stands for.
    wrapped: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An error in the LISP program, text that cannot be read, or the failure or panic of a host function.
    Program,
    /// The stack reached its limit.
    StackOverflow,
    /// The heap reached its limit, or memory could not be reserved.
    HeapExhausted,
    /// An [`Interrupter`](crate::Interrupter) stopped the call.
    Interrupted,
    /// The time that [`Lisp::within`](crate::Lisp::within) allowed is over.
    TimedOut,
    /// The program called `EXIT` with this status.
    Exit(i32),
    /// What the program printed could not be written.
    Output(io::ErrorKind),
    /// A value does not fit the type that was asked for.
    Conversion,
    /// The host's mistake, such as a value or a function of another [`Lisp`](crate::Lisp).
    Misuse,
}

impl Error {
    /// An error for a host function to give. LISP sees it as any other, so `ERRORSET` catches it.
    pub fn new(message: impl fmt::Display) -> Error {
        Error::of_kind(ErrorKind::Program, message.to_string())
    }

    /// Like [`Error::new`], and keeps `error` itself. If LISP does not handle it, the caller gets it back from
    /// [`Error::downcast_ref`].
    ///
    /// ```
    /// # use lisp60_runtime::{Error, Lisp};
    /// use std::num::ParseIntError;
    ///
    /// let lisp = Lisp::new()?;
    /// lisp.register("PARSE", |lisp, [text]| lisp.value(text.to::<String>()?.parse::<u8>().map_err(Error::wrap)?))?;
    /// let error = lisp.eval(r#"(PARSE "many")"#).unwrap_err();
    /// assert_eq!(error.downcast_ref::<ParseIntError>(), "many".parse::<u8>().err().as_ref());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn wrap(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Error {
        let wrapped = error.into();
        let mut error = Error::new(&wrapped);
        error.0.wrapped = Some(wrapped.into());
        error
    }

    /// What [`Error::wrap`] was given, if that is an `E`.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.0.wrapped.as_ref()?.downcast_ref()
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// One line that names the operation and the offending value.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The LISP 1.5 manual's code for the error, such as `A8`, if it has one.
    pub fn code(&self) -> Option<&'static str> {
        self.0.code
    }

    #[cold]
    pub(super) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Error {
        let message = message.into();
        let report = message.clone();
        Error(Box::new(Parts { kind, report, message, code: None, help: None, trace: None, wrapped: None }))
    }

    /// `origin` is the machine that failed and its identity, unless none could be made.
    #[cold]
    pub(super) fn from_fault(mut fault: Fault, origin: Option<(&Machine, u64)>) -> Error {
        let kind = match fault.cause {
            Cause::Program | Cause::Throw(_) => ErrorKind::Program,
            Cause::Stack => ErrorKind::StackOverflow,
            Cause::Heap => ErrorKind::HeapExhausted,
            Cause::Interrupt => ErrorKind::Interrupted,
            Cause::Deadline => ErrorKind::TimedOut,
            Cause::Exit(status) => ErrorKind::Exit(status),
            Cause::Output(kind) => ErrorKind::Output(kind),
        };
        if let Cause::Exit(status) = fault.cause {
            fault.message = format!("the program called EXIT with status {status}");
        }

        // The host prints its own word for an error, and can ask for the code.
        let code = fault.code.take();
        let report = match (origin, &fault.help) {
            (Some((machine, _)), _) => machine.report(&fault, false).replacen("error: ", "", 1),
            (None, Some(help)) => format!("{}\n  help: {help}", fault.message),
            (None, None) => fault.message.clone(),
        };

        let trace = origin.map(|(_, identity)| (identity, std::mem::take(&mut fault.trace)));
        let (message, help) = (fault.message.clone(), fault.help.take());
        Error(Box::new(Parts { kind, message, code, help, report, trace, wrapped: None }))
    }

    /// The error as it goes back into the machine with this `identity`. One that came out of it keeps its backtrace.
    pub(super) fn into_fault(self, identity: u64) -> Fault {
        let Parts { kind, message, code, help, trace, .. } = *self.0;
        let cause = match kind {
            ErrorKind::Program | ErrorKind::Conversion | ErrorKind::Misuse => Cause::Program,
            ErrorKind::StackOverflow => Cause::Stack,
            ErrorKind::HeapExhausted => Cause::Heap,
            ErrorKind::Interrupted => Cause::Interrupt,
            ErrorKind::TimedOut => Cause::Deadline,
            ErrorKind::Exit(status) => Cause::Exit(status),
            ErrorKind::Output(kind) => Cause::Output(kind),
        };
        let mut fault = Fault::new(cause, message);
        (fault.code, fault.help) = (code, help);
        fault.trace = trace.filter(|(origin, _)| *origin == identity).map_or(Vec::new(), |(_, frames)| frames);
        fault
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.report)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    /// The message of a wrapped error is part of this one's, so the chain goes on with what caused that.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.wrapped.as_ref()?.source()
    }
}

/// The wrapped errors that host functions have lately given.
///
/// LISP gets only a message, which it may keep and signal again. So an error that comes out is known by its message.
#[derive(Default)]
pub(super) struct Given(Vec<Error>);

impl Given {
    /// While one error is on its way out, a handler or a cleanup may meet others.
    const MOST: usize = 16;

    pub fn note(&mut self, error: &Error) {
        if error.0.wrapped.is_some() {
            self.0.retain(|earlier| earlier.message() != error.message());
            self.0.truncate(Self::MOST - 1);
            self.0.insert(0, error.clone());
        }
    }

    /// Gives `error` the wrapped one that it came from, if any.
    pub fn restore(&mut self, error: &mut Error) {
        if let Some(index) = self.0.iter().position(|given| given.message() == error.message()) {
            error.0.wrapped = self.0.remove(index).0.wrapped;
        }
    }
}
