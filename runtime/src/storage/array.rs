//! The arrays of `ARRAY`, and of `MAKE-ARRAY` if the rank is not 1: vectors that hold a shape, and then the elements,
//! last index fastest.
//!
//! The shape is `[first dimension if the rank is 1, else 0] ... [if it is OPEN_RANKS] [rank] [dimensions...]`. So
//! when compiled code tests a first index, it tests the rank too; and with [`NO_ARRAY`], that there is an array.

use crate::storage::{Outcome, Store, Type, Value, Vector, tag};

/// The highest rank that has open code.
pub const OPEN_RANKS: usize = 4;

/// What compiled code finds for a name that is no array: a shape that no index fits. The code may load any bound
/// before it tests the first.
pub(super) static NO_ARRAY: [Value; Array::elements_at(OPEN_RANKS)] = [Value::count(0); _];

/// An array. No program can use it as a vector, so the shape always agrees with the length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array(pub(super) Vector);

impl Value {
    /// This, if it is an array.
    #[inline]
    pub fn as_array(self) -> Option<Array> {
        self.has_tag(tag::ARRAY).then_some(Array(Vector(self)))
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        array.0.0
    }
}

/// Why indices choose no element of an array.
pub enum BadIndices {
    /// There must be so many.
    Rank(usize),
    /// This one must be an integer from 0 up to that size.
    Range(Value, usize),
}

impl Array {
    /// Where an array of `rank` has the bound of the index at `position`, if it is of that rank.
    pub const fn bound_at(rank: usize, position: usize) -> usize {
        if position == 0 { rank - 1 } else { OPEN_RANKS + 1 + position }
    }

    /// Where it has its first element.
    pub const fn elements_at(rank: usize) -> usize {
        OPEN_RANKS + 1 + rank
    }

    /// The count of its dimensions.
    pub fn rank(self) -> usize {
        self.count_at(OPEN_RANKS)
    }

    /// The size of the dimension at `position`.
    pub(crate) fn size(self, position: usize) -> usize {
        self.count_at(OPEN_RANKS + 1 + position)
    }

    /// The element that is `offset` from the first.
    pub fn element(self, offset: usize) -> Option<Value> {
        self.0.get(Array::elements_at(self.rank()) + offset)
    }

    /// `index` as a number, if it fits the dimension at `position`.
    pub(crate) fn fit(self, position: usize, index: Value) -> Result<usize, BadIndices> {
        let size = self.size(position);
        index.as_index().filter(|&index| index < size).ok_or(BadIndices::Range(index, size))
    }

    /// The vector, and the place in it of the element at `indices`.
    pub(crate) fn place(self, indices: &[Value]) -> Result<(Vector, usize), BadIndices> {
        let rank = self.rank();
        if indices.len() != rank {
            return Err(BadIndices::Rank(rank));
        }

        let mut offset = 0usize;
        for (position, &index) in indices.iter().enumerate() {
            // Only an array with no elements can overflow, and then a later index is out of range.
            offset = offset.wrapping_mul(self.size(position));
            offset = offset.wrapping_add(self.fit(position, index)?);
        }
        Ok((self.0, Array::elements_at(rank) + offset))
    }

    fn count_at(self, place: usize) -> usize {
        self.0.get(place).and_then(Value::as_small).expect("a part of the shape") as usize
    }
}

impl Store {
    /// A new array whose elements are all `fill`. Each of `dimensions` must be a small integer.
    pub(crate) fn array(&mut self, dimensions: &[usize], fill: Value) -> Outcome<Array> {
        let rank = dimensions.len();
        let length = dimensions.iter().fold(1usize, |length, &size| length.saturating_mul(size));
        let vector = self
            .row(Type::Array, length.saturating_add(Array::elements_at(rank)), fill)
            .map_err(|fault| fault.code("I1"))?;

        let firsts = (1..=OPEN_RANKS).map(|open| if open == rank { dimensions[0] } else { 0 });
        for (place, count) in firsts.chain([rank]).chain(dimensions.iter().copied()).enumerate() {
            vector.initialise(place, Value::count(count));
        }
        Ok(Array(vector))
    }

    /// A new array of `elements`, row after row. They must be rooted, and as many as it holds.
    pub(crate) fn array_of(&mut self, dimensions: &[usize], elements: &[Value]) -> Outcome {
        let array = self.array(dimensions, Value::NIL)?;
        let first = Array::elements_at(dimensions.len());
        elements.iter().enumerate().for_each(|(index, &element)| array.0.initialise(first + index, element));
        Ok(array.into())
    }
}
