//! Errors: what they hold, where they happened, and how they are reported.

mod fault;
mod places;
mod report;
mod suggest;

pub use fault::{Cause, Fault, Frame, Outcome};
pub use places::{Place, PlaceId, Places};
pub use suggest::closest;
