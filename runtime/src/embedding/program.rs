//! A compiled program that is linked into the host, and the macros that bring it into a crate.

use super::lisp::misuse;
use super::{Error, Lisp, Settings, Word};
use crate::image::{Extras, Image, Loaded, common};
use crate::language::Dialect;
use crate::machine::common::host::HOSTING;
use crate::machine::{Item, Machine, run_item};
use crate::storage::Outcome;

/// What a program does when it is loaded.
pub(super) type TopLevel = Box<dyn FnOnce(&mut Machine) -> Outcome<()>>;

/// The image of a compiled program in this process.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Linked(*const Image);

impl Linked {
    /// # Safety
    /// `image` must be the address of an image that lisp60 compiled, and stay so for as long as the process lives.
    #[inline]
    pub unsafe fn at(image: *const u8) -> Linked {
        Linked(image.cast())
    }

    /// Makes a system for a program of an older dialect, and leaves its top level to [`Lisp::__start`].
    pub fn prepare(self, settings: Settings) -> Result<Lisp, Error> {
        if self.is_common() {
            return Err(misuse("this runtime has no Common Lisp: link the library that has it before the others"));
        }

        // SAFETY: the promise made to `at`; and the machine stays inside a `Lisp`.
        let loaded = unsafe { Image::load(self.0, settings.limits()?, Extras::ALL) };
        let Loaded { machine, items, .. } = loaded.map_err(|fault| Error::from_fault(fault, None))?;
        let lisp = Lisp::owning(machine, Some(self), None);
        lisp.0.top_level.set(Some(Box::new(|machine| {
            items.into_iter().try_for_each(|item| run_item(machine, &Item { prints: false, ..item }).map(drop))
        })));
        settings.apply(lisp)
    }

    /// The same for a program of any dialect. Only a host that names this holds the core of Common Lisp.
    pub fn prepare_any(self, settings: Settings) -> Result<Lisp, Error> {
        if !self.is_common() {
            return self.prepare(settings);
        }

        // SAFETY: as in `prepare`, and the image is of this form.
        let loaded = unsafe { common::load_program(self.0, settings.limits()?) };
        let (machine, sources) = loaded.map_err(|fault| Error::from_fault(fault, None))?;
        let lisp = Lisp::owning(machine, Some(self), Some(&HOSTING));
        lisp.0.top_level.set(Some(Box::new(move |machine| (HOSTING.start)(machine, &sources))));
        settings.apply(lisp)
    }

    fn is_common(self) -> bool {
        // SAFETY: the promise made to `at`.
        unsafe { Image::dialect(self.0) }.is_ok_and(|dialect| dialect == Dialect::Common)
    }
}

impl Lisp {
    /// Runs the program's top level without printing values, unless that has been done.
    #[doc(hidden)]
    pub fn __start(&self) -> Result<(), Error> {
        let Some(top_level) = self.0.top_level.take() else { return Ok(()) };
        self.run(|machine| top_level(machine).map(|()| Word::NIL)).map(drop)
    }
}

/// Declares the module `name`, for the program that `lisp60::Build` compiled under that name in `build.rs`.
///
/// The module holds `Program`, whose `load()` and `load_with(settings)` make a [`Lisp`], and one function for each
/// LISP function. It is public unless a visibility is given, as in `include_lisp!(pub(crate) algebra)`.
/// The documentation of `lisp60::Build` has an example.
#[macro_export]
macro_rules! include_lisp {
    ($name:ident) => {
        $crate::include_lisp!(pub $name);
    };
    ($visibility:vis $name:ident) => {
        /// A compiled LISP program.
        #[allow(dead_code, non_snake_case, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        $visibility mod $name {
            use $crate as runtime;
            ::core::include!(::core::concat!(
                ::core::env!("OUT_DIR", "include_lisp! needs a build.rs that calls lisp60::Build"),
                "/",
                ::core::stringify!($name),
                ".lisp60.rs"
            ));
        }
    };
}

/// The part of a generated module that is the same for every program.
#[doc(hidden)]
#[macro_export]
macro_rules! __program {
    ($library:literal, $tag:literal, $prepare:ident) => {
        /// A LISP system that holds this program.
        #[derive(Debug)]
        pub struct Program($crate::Lisp);

        impl Program {
            /// Makes a system and runs the program's top level in it.
            pub fn load() -> ::core::result::Result<Program, $crate::Error> {
                Program::load_with($crate::Settings::new())
            }

            /// Like [`Program::load`], with limits, streams or host functions.
            pub fn load_with(settings: $crate::Settings) -> ::core::result::Result<Program, $crate::Error> {
                let lisp = Program::linked().$prepare(settings)?;
                lisp.__start().map(|()| Program(lisp))
            }

            #[inline]
            fn linked() -> $crate::internal::Linked {
                #[link(name = $library, kind = "static")]
                unsafe extern "C" {
                    #[link_name = ::core::concat!("lisp60_image_", $tag)]
                    static IMAGE: u8;
                }
                // SAFETY: lisp60 defines symbols with this prefix only as images. Anything else that exports one
                // has made an unsafe promise of its own, as `no_mangle` is.
                unsafe { $crate::internal::Linked::at(&raw const IMAGE) }
            }
        }

        impl ::core::ops::Deref for Program {
            type Target = $crate::Lisp;

            #[inline]
            fn deref(&self) -> &$crate::Lisp {
                &self.0
            }
        }
    };
}
