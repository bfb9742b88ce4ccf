//! Values as bytes, to be loaded into a new store at other addresses.
//!
//! Pairs and closures are written as the words of their cells, with each address replaced by an offset. Loading them is
//! one pass that adds the address of the heap. Objects are written by their type word and their layout, and a value
//! refers to one by its number. So a new [type](super::types) needs nothing here.
//!
//! | file | job |
//! |---|---|
//! | `stream.rs` | numbers, texts and lists as bytes |
//! | `write.rs`, `load.rs` | the cells and the objects |
//! | `symbols.rs` | all that a run can do to the symbols |
//! | `state/` | a machine of Common Lisp, which is far larger, and has a form of its own that is read only as needed |

mod load;
pub(crate) mod state;
mod stream;
mod symbols;
mod write;

pub(crate) use stream::{Reader, Writer};
pub(crate) use write::Dump;

use super::tag;

/// A word of a cell takes four bytes if it fits in them. These two are no values, and say that eight bytes follow.
mod escape {
    /// They are a value.
    pub const VALUE: i32 = super::tag::FORWARDED as i32;
    /// They are to be taken as they are.
    pub const RAW: i32 = super::tag::HEADER as i32;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::storage::{Limits, Store, Type, Value};

    #[test]
    fn an_object_of_any_size_comes_back_by_its_layout() {
        for count in [1, 2, 1023, 1024] {
            // SAFETY: nothing here fills the first run of cells, so nothing is collected until the object is a constant.
            let [mut old, mut new] = [(); 2]
                .map(|()| unsafe { Store::new(Default::default(), Limits { verify: true, ..Limits::IDLE }) }.unwrap());
            let pair = old.cons(Value::T, Value::NIL).unwrap();
            let object = old.row(Type::Array, count, pair).unwrap().into();
            old.set_cdr(pair, object);

            let (mut dump, mut root) = (Dump::of(&mut old), Writer::default());
            dump.value(&mut root, object);
            let mut reader = Reader::new([dump.finish().bytes, root.bytes].concat().leak());
            reader.heap(&mut new).unwrap();
            let object = reader.value();
            new.constants.add(object);

            for is_full in [false, true] {
                new.reclaim(is_full);
                assert!(object.parts().map(Value::as_pair).eq(vec![Some((Value::T, object)); count]));
            }
        }
    }
}
