//! A compiled program that is linked into the host, and the macros that bring it into a crate.

use super::{Error, Lisp, Settings, Word};
use crate::image::{Extras, Image};
use crate::machine::run_item;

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

    /// Makes a system, and runs the program's top level in it without printing values.
    pub fn load(self, settings: Settings) -> Result<Lisp, Error> {
        let limits = settings.limits()?;
        // SAFETY: the promise made to `at`; and the machine stays inside a `Lisp`.
        let loaded =
            unsafe { Image::load(self.0, limits, Extras::ALL) }.map_err(|fault| Error::from_fault(fault, None))?;
        let lisp = settings.apply(Lisp::owning(loaded.machine, Some(self)))?;
        lisp.run(|machine| {
            for mut item in loaded.items {
                item.prints = false;
                run_item(machine, &item)?;
            }
            Ok(Word::NIL)
        })?;
        Ok(lisp)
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
    ($library:literal, $tag:literal) => {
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
                Program::linked().load(settings).map(Program)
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
