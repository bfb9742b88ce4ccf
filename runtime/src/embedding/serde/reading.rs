//! S-expressions to Rust data.

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Visitor};

use super::{Failure, lisp_name};
use crate::embedding::{Kind, Value, Word};

/// How deeply values may nest. Serde recurses on the host's stack, and a value may be circular.
const DEEPEST: usize = 128;

/// One value that is being read.
pub(super) struct Reader<'lisp> {
    value: Value<'lisp>,
    depth: usize,
}

type Entry<'lisp> = (Value<'lisp>, Value<'lisp>);
type Names = &'static [&'static str];

impl<'lisp> Reader<'lisp> {
    pub fn new(value: Value<'lisp>) -> Reader<'lisp> {
        Reader { value, depth: 0 }
    }

    /// The reader of a `part` of this value.
    fn inner(&self, part: Value<'lisp>) -> Result<Reader<'lisp>, Failure> {
        if self.depth == DEEPEST {
            return Err(Failure::custom(format_args!("the value is circular, or nested more than {DEEPEST} deep")));
        }
        // A small value that shares its parts can stand for a huge one, which a deadline must be able to stop.
        part.lisp().attempt(|machine| machine.store.interrupt.poll())?;
        Ok(Reader { value: part, depth: self.depth + 1 })
    }

    fn mismatch(&self, wanted: &str) -> Failure {
        self.value.is_not(wanted).into()
    }

    fn visit_elements<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let elements = self.value.sequence()?.ok_or_else(|| self.mismatch("a list that ends in NIL, or a vector"))?;
        let count = elements.len();
        let mut elements = Elements { whole: self, rest: elements.into_iter().enumerate() };
        let read = visitor.visit_seq(&mut elements)?;
        match elements.rest.len() {
            0 => Ok(read),
            left => Err(elements.whole.mismatch(&format!("a list of {} elements", count - left))),
        }
    }

    /// The names and the values of this, if it has any of the forms of a struct or a map.
    fn entries(&self) -> Result<Option<Vec<Entry<'lisp>>>, Failure> {
        let value = &self.value;
        if let Some(common) = value.lisp().common()
            && let Some(slots) = common.inspect("HOST-SLOTS", value)?
        {
            return Ok(Some(slots.to()?));
        }
        if !value.is_nil() && !value.word().is_pair() {
            return Ok(value.entries()?);
        }

        let Some(elements) = value.sequence()? else { return Ok(None) };
        if elements.iter().all(|element| element.word().is_pair()) {
            return Ok(Some(elements.iter().map(Value::to).collect::<Result<_, _>>()?));
        }
        let (pairs, []) = elements.as_chunks() else { return Ok(None) };
        Ok(Some(pairs.iter().map(|[name, value]| (name.clone(), value.clone())).collect()))
    }

    /// `fields` are those of a struct, whose keys are names.
    fn visit_entries<'de, V: Visitor<'de>>(self, fields: Option<Names>, visitor: V) -> Result<V::Value, Failure> {
        let entries = self.entries()?.ok_or_else(|| self.mismatch("a property list, an a-list or a hash table"))?;
        visitor.visit_map(Entries { whole: self, fields, rest: entries.into_iter(), current: None, seen: Vec::new() })
    }

    /// Whether this list is written as a struct is.
    fn looks_like_struct(&self) -> Result<bool, Failure> {
        let elements = self.value.sequence()?.unwrap_or_default();
        let is_field = |pair: &Value<'_>| pair.word().car().is_some_and(|name| name.is_symbol() && name != Word::NIL);
        Ok(match self.value.lisp().common() {
            Some(_) => elements.len().is_multiple_of(2) && elements.iter().step_by(2).all(Value::is_keyword),
            None => elements.iter().all(is_field),
        })
    }
}

/// The one of `names` that the symbol or the text `value` stands for. Any other name is spelled as Rust spells a field.
fn rust_name(value: &Value<'_>, names: Names) -> Result<String, Failure> {
    let written = value.to::<String>()?;
    let is_symbol = value.word().is_symbol();
    let written = written.strip_prefix(':').filter(|_| is_symbol).unwrap_or(&written);

    let letters = |name: &str| name.replace(['-', '_'], "").to_uppercase();
    let find = |is_meant: &dyn Fn(&str) -> bool| names.iter().find(|name| is_meant(name));
    let known = find(&|name| name == written)
        .or_else(|| find(&|name| lisp_name(name) == written))
        .or_else(|| find(&|name| letters(name) == letters(written)));
    Ok(match known {
        Some(&name) => name.to_owned(),
        None if is_symbol => written.to_lowercase().replace('-', "_"),
        None => written.to_owned(),
    })
}

macro_rules! atoms {
    ($($method:ident $visit:ident,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
            visitor.$visit(self.value.to()?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Failure;

    atoms! {
        deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32, deserialize_i64 visit_i64,
        deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32, deserialize_u64 visit_u64,
        deserialize_i128 visit_i128, deserialize_u128 visit_u128, deserialize_f32 visit_f32, deserialize_f64 visit_f64,
        deserialize_bool visit_bool, deserialize_char visit_char, deserialize_str visit_string,
        deserialize_string visit_string, deserialize_bytes visit_byte_buf, deserialize_byte_buf visit_byte_buf,
    }

    /// For a type that goes by what it finds, such as an untagged enum.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        let value = &self.value;
        match value.kind() {
            Kind::Nil => visitor.visit_unit(),
            Kind::Symbol(_) if value.word() == Word::T || !value.to::<bool>()? => self.deserialize_bool(visitor),
            Kind::Symbol(_) => self.deserialize_identifier(visitor),
            Kind::Text(text) => visitor.visit_string(text),
            Kind::Integer(number) => visitor.visit_i64(number),
            Kind::BigInteger(_) if let Ok(number) = value.to() => visitor.visit_u64(number),
            Kind::BigInteger(_) => self.deserialize_i128(visitor),
            Kind::Float(number) => visitor.visit_f64(number),
            Kind::Pair(..) if self.looks_like_struct()? && value.sequence()?.is_some() => {
                self.visit_entries(Some(&[]), visitor)
            }
            Kind::Pair(..) => self.visit_elements(visitor),
            Kind::Function if value.is_character() => self.deserialize_char(visitor),
            Kind::Function if value.is_number() => self.deserialize_f64(visitor),
            Kind::Function if value.is_vector() => self.visit_elements(visitor),
            Kind::Function => self.visit_entries(None, visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if self.value.is_nil() { visitor.visit_none() } else { visitor.visit_some(self.inner(self.value.clone())?) }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        if self.value.is_nil() { visitor.visit_unit() } else { Err(self.mismatch("NIL")) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Failure> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.visit_elements(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Failure> {
        self.visit_elements(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, _: &str, _: usize, visitor: V) -> Result<V::Value, Failure> {
        self.visit_elements(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        self.visit_entries(None, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, fields: Names, visitor: V) -> Result<V::Value, Failure> {
        self.visit_entries(Some(fields), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, variants: Names, visitor: V) -> Result<V::Value, Failure> {
        let (name, contents) = match self.value.kind() {
            Kind::Pair(name, contents) => (name, contents),
            _ => (self.value.clone(), self.value.lisp().nil()),
        };
        visitor.visit_enum(Variant { name: rust_name(&name, variants)?, contents: self.inner(contents)? })
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_string(rust_name(&self.value, &[])?)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Failure> {
        visitor.visit_unit()
    }
}

/// The elements of a list or a vector that have yet to be read.
struct Elements<'lisp> {
    whole: Reader<'lisp>,
    rest: std::iter::Enumerate<std::vec::IntoIter<Value<'lisp>>>,
}

impl<'de> de::SeqAccess<'de> for Elements<'_> {
    type Error = Failure;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        let Some((index, element)) = self.rest.next() else { return Ok(None) };
        let read = seed.deserialize(self.whole.inner(element)?);
        read.map(Some).map_err(|failure| failure.inside(format_args!("[{index}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

/// The same for a struct or a map.
struct Entries<'lisp> {
    whole: Reader<'lisp>,
    fields: Option<Names>,
    rest: std::vec::IntoIter<Entry<'lisp>>,
    /// The entry whose key has been read.
    current: Option<Entry<'lisp>>,
    /// The fields that have been read. As for `GETF` and `ASSOC`, the first of a name hides any others.
    seen: Vec<String>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Failure;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Failure> {
        for entry in self.rest.by_ref() {
            let (key, _) = self.current.insert(entry);
            let Some(fields) = self.fields else { return seed.deserialize(self.whole.inner(key.clone())?).map(Some) };

            let name = rust_name(key, fields)?;
            if !self.seen.contains(&name) {
                self.seen.extend(fields.contains(&&*name).then(|| name.clone()));
                return seed.deserialize(StrDeserializer::new(&name)).map(Some);
            }
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Failure> {
        let (key, value) =
            self.current.take().ok_or_else(|| Failure::custom("a value was asked for before its key"))?;
        seed.deserialize(self.whole.inner(value)?).map_err(|failure| {
            match self.fields.map(|all| rust_name(&key, all)) {
                Some(Ok(name)) => failure.inside(format_args!(".{name}")),
                _ => failure.inside(format_args!("[{}]", key.shown())),
            }
        })
    }
}

/// A variant of an enum, and what follows its name.
struct Variant<'lisp> {
    name: String,
    contents: Reader<'lisp>,
}

impl<'lisp> Variant<'lisp> {
    fn read<T>(self, read: impl FnOnce(Reader<'lisp>) -> Result<T, Failure>) -> Result<T, Failure> {
        read(self.contents).map_err(|failure| failure.inside(format_args!(".{}", self.name)))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_> {
    type Error = Failure;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Failure> {
        Ok((seed.deserialize(StrDeserializer::<Failure>::new(&self.name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_> {
    type Error = Failure;

    fn unit_variant(self) -> Result<(), Failure> {
        self.read(de::Deserialize::deserialize)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Failure> {
        self.read(|contents| match contents.value.kind() {
            Kind::Pair(value, rest) if rest.is_nil() => seed.deserialize(Reader { value, ..contents }),
            _ => Err(contents.mismatch("a list of one element")),
        })
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Failure> {
        self.read(|contents| contents.visit_elements(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value, Failure> {
        self.read(|contents| contents.visit_entries(Some(fields), visitor))
    }
}
