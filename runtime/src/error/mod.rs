//! Errors: what they hold, where they happened, and how they are reported.

mod calls;
mod fault;
mod habits;
mod interrupt;
mod places;
mod report;
mod suggest;

pub use calls::Calls;
pub use fault::{Cause, Fault, Frame};
pub use habits::{foreign_spelling, function_habit, is_common_lisp, variable_habit};
pub use interrupt::Interrupt;
pub use places::{Name, Place, PlaceId, Places};
pub use suggest::closest;
