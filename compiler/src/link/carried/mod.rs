//! The runtime that a program is linked with: the one that the command carries, or one that it builds for another
//! system from the source that it carries.

mod cargo;
mod cross;
mod prelink;

use std::borrow::Cow;

pub use cross::Cross;
pub use prelink::Object;

use super::Error;

macro_rules! built {
    ($file:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $file))
    };
}

/// The bytes of `object`, for the system of `cross` or else for this one.
pub fn runtime(object: Object, cross: Option<&Cross>) -> Result<Cow<'static, [u8]>, Error> {
    Ok(match (cross, object) {
        (Some(cross), _) => Cow::Owned(cross.runtime(object)?),
        (None, Object::Lean) => Cow::Borrowed(built!("main.o")),
        (None, Object::Ibm) => Cow::Borrowed(built!("1962.o")),
        (None, Object::Common) => Cow::Borrowed(built!("common.o")),
        (None, Object::Snapshot) => Cow::Borrowed(built!("snapshot.o")),
        (None, Object::Named) => Cow::Borrowed(built!("named.o")),
        (None, Object::Interface) => Cow::Borrowed(built!("interface.o")),
        (None, Object::CommonInterface) => Cow::Borrowed(built!("common-interface.o")),
    })
}
