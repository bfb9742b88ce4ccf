//! Rust data to S-expressions.

use serde::Serialize;
use serde::ser::{self, Serializer};

use super::Failure;
use crate::embedding::convert::table_of;
use crate::embedding::{Lisp, Value, Word};
use crate::language::Dialect;

/// Makes values in one system.
#[derive(Clone, Copy)]
pub(super) struct Writer<'lisp>(pub &'lisp Lisp);

/// The elements of a list that is being made, or the keys and values of a map in turn.
pub(super) struct Parts<'lisp> {
    lisp: &'lisp Lisp,
    values: Vec<Value<'lisp>>,
    /// How many of those come before the elements: 1 for the name of a variant.
    first: usize,
}

type Written<'lisp> = Result<Value<'lisp>, Failure>;

impl<'lisp> Writer<'lisp> {
    fn parts(self, count: usize) -> Result<Parts<'lisp>, Failure> {
        Ok(Parts { lisp: self.0, values: Vec::with_capacity(count), first: 0 })
    }

    fn variant(self, name: &'static str) -> Result<Parts<'lisp>, Failure> {
        Ok(Parts { lisp: self.0, values: vec![self.0.field_name(name)?], first: 1 })
    }
}

macro_rules! atoms {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, atom: $type) -> Written<'lisp> {
            Ok(self.0.value(atom)?)
        }
    )*};
}

impl<'lisp> Serializer for Writer<'lisp> {
    type Ok = Value<'lisp>;
    type Error = Failure;
    type SerializeSeq = Parts<'lisp>;
    type SerializeTuple = Parts<'lisp>;
    type SerializeTupleStruct = Parts<'lisp>;
    type SerializeTupleVariant = Parts<'lisp>;
    type SerializeMap = Parts<'lisp>;
    type SerializeStruct = Parts<'lisp>;
    type SerializeStructVariant = Parts<'lisp>;

    atoms! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128,
        serialize_f32 f32, serialize_f64 f64, serialize_bool bool, serialize_char char, serialize_str &str,
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written<'lisp> {
        Ok(self.0.vector(bytes)?)
    }

    fn serialize_none(self) -> Written<'lisp> {
        Ok(self.0.nil())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written<'lisp> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Written<'lisp> {
        Ok(self.0.nil())
    }

    fn serialize_unit_struct(self, _: &'static str) -> Written<'lisp> {
        Ok(self.0.nil())
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Written<'lisp> {
        Ok(self.0.field_name(variant)?)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Written<'lisp> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Written<'lisp> {
        let mut parts = self.variant(variant)?;
        parts.element(value)?;
        parts.list()
    }

    fn serialize_seq(self, count: Option<usize>) -> Result<Parts<'lisp>, Failure> {
        self.parts(count.unwrap_or(0))
    }

    fn serialize_tuple(self, count: usize) -> Result<Parts<'lisp>, Failure> {
        self.parts(count)
    }

    fn serialize_tuple_struct(self, _: &'static str, count: usize) -> Result<Parts<'lisp>, Failure> {
        self.parts(count)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, name: &'static str, _: usize) -> Result<Parts<'lisp>, Failure> {
        self.variant(name)
    }

    fn serialize_map(self, count: Option<usize>) -> Result<Parts<'lisp>, Failure> {
        self.parts(2 * count.unwrap_or(0))
    }

    fn serialize_struct(self, _: &'static str, count: usize) -> Result<Parts<'lisp>, Failure> {
        self.parts(2 * count)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, name: &'static str, _: usize) -> Result<Parts<'lisp>, Failure> {
        self.variant(name)
    }
}

impl<'lisp> Parts<'lisp> {
    fn element<T: Serialize + ?Sized>(&mut self, element: &T) -> Result<(), Failure> {
        let index = self.values.len() - self.first;
        let value =
            element.serialize(Writer(self.lisp)).map_err(|failure| failure.inside(format_args!("[{index}]")))?;
        self.values.push(value);
        Ok(())
    }

    fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, field: &T) -> Result<(), Failure> {
        let value = field.serialize(Writer(self.lisp)).map_err(|failure| failure.inside(format_args!(".{name}")))?;
        let name = self.lisp.field_name(name)?;
        match self.lisp.common() {
            Some(_) => self.values.extend([name, value]),
            None => self.values.push(self.lisp.value((name, value))?),
        }
        Ok(())
    }

    fn list(self) -> Written<'lisp> {
        if self.lisp.0.dialect == Dialect::Linear {
            return Ok(self.lisp.value(self.values)?);
        }

        // The parts are held, so the pairs can all be made at once.
        let mut words = self.values.iter().map(Value::word);
        Ok(self.lisp.make(|machine| words.try_rfold(Word::NIL, |rest, first| machine.store.cons(first, rest)))?)
    }
}

/// Implements the traits for what becomes a list. `$method` adds a part, and may be given its `$name`.
macro_rules! lists {
    ($($trait:ident: $method:ident($($name:ident)?) by $add:ident,)*) => {$(
        impl<'lisp> ser::$trait for Parts<'lisp> {
            type Ok = Value<'lisp>;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? part: &T) -> Result<(), Failure> {
                self.$add($($name,)? part)
            }

            fn end(self) -> Written<'lisp> {
                self.list()
            }
        }
    )*};
}

lists! {
    SerializeSeq: serialize_element() by element,
    SerializeTuple: serialize_element() by element,
    SerializeTupleStruct: serialize_field() by element,
    SerializeTupleVariant: serialize_field() by element,
    SerializeStruct: serialize_field(name) by field,
    SerializeStructVariant: serialize_field(name) by field,
}

impl<'lisp> ser::SerializeMap for Parts<'lisp> {
    type Ok = Value<'lisp>;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        key.serialize(Writer(self.lisp)).map(|key| self.values.push(key))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        let key = || self.values.last().map(Value::shown).unwrap_or_default();
        let value =
            value.serialize(Writer(self.lisp)).map_err(|failure| failure.inside(format_args!("[{}]", key())))?;
        self.values.push(value);
        Ok(())
    }

    fn end(self) -> Written<'lisp> {
        Ok(table_of(self.lisp, self.values.as_chunks().0.iter().map(|[key, value]| (key, value)))?)
    }
}
