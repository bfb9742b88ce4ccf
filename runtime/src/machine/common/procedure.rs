//! A procedure: the bytecode of one function, with its constants.
//!
//! It is a vector `[code, name, owner, keyword ..., constant ...]`. Its code is memory that holds a [`Header`], the
//! instructions, and their places. Neither ever moves. An interpreted closure holds what it captures, and then its
//! procedure.
#![expect(unsafe_code, reason = "it lays bytecode out in raw memory")]

use crate::storage::{FunctionId, Outcome, Store, Value, Vector};

const CODE: usize = 0;
const NAME: usize = 1;
const OWNER: usize = 2;
/// The index of the first keyword or constant.
pub(super) const FIRST_CONSTANT: usize = 3;
/// The words that give the index of an instruction, and then the place of the instructions from there on.
const PLACE_WORDS: usize = 6;

/// What a procedure takes. Its parameters are in this order, and one that is not given holds `MISSING`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Shape {
    /// The count of its required parameters.
    pub required: u16,
    /// That of its optional ones.
    pub optional: u16,
    /// It has one for the list of the other arguments.
    pub has_rest: bool,
    /// It has `&KEY`.
    pub has_keys: bool,
    /// It has `&ALLOW-OTHER-KEYS`.
    pub allows_others: bool,
    /// The count of its keyword parameters.
    pub keys: u16,
    /// How many values it captures.
    pub captures: u16,
    /// The size of its frame.
    pub registers: u16,
}

impl Shape {
    /// Whether it has only required parameters.
    #[inline]
    pub fn is_fixed(self) -> bool {
        self.optional == 0 && !self.has_rest && !self.has_keys
    }

    /// The count of its parameters.
    #[inline]
    pub fn parameters(self) -> usize {
        usize::from(self.required + self.optional + self.keys) + usize::from(self.has_rest)
    }

    /// What the header of a compiled closure says of its arguments.
    pub fn arity(self) -> u32 {
        if self.is_fixed() { self.required.into() } else { crate::storage::Header::variadic(self.range()) }
    }

    /// The fewest and the most arguments.
    #[inline]
    pub fn range(self) -> (usize, usize) {
        let named = usize::from(self.required + self.optional);
        (self.required.into(), if self.has_rest || self.has_keys { usize::MAX } else { named })
    }
}

/// The compiled code of a procedure.
#[derive(Clone, Copy, Default)]
pub struct Code {
    /// It takes the captured values, and then the parameters.
    pub body: Option<FunctionId>,
    /// It takes a closure, and then the arguments as [`Shape::arity`] says.
    pub entry: Option<FunctionId>,
}

#[repr(C)]
pub(super) struct Header {
    pub shape: Shape,
    /// No other procedure of its machine has this number, which is never 0.
    pub number: u32,
    /// How often it has been called or has jumped back.
    pub heat: u32,
    /// One more than the number of each function of its [`Code`], or 0.
    pub body: u32,
    pub entry: u32,
    pub instruction_words: u32,
    pub place_words: u32,
}

/// A value that is a procedure. What it gives is good while it is reachable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Procedure(Vector);

impl std::hash::Hash for Procedure {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Value::from(self.0).hash(state);
    }
}

impl From<Procedure> for Value {
    fn from(procedure: Procedure) -> Value {
        procedure.0.into()
    }
}

impl Procedure {
    /// `value`, if it is a procedure.
    #[inline]
    pub fn of(value: Value) -> Option<Procedure> {
        value.as_vector().filter(|vector| vector.get(CODE).and_then(Value::as_code).is_some()).map(Procedure)
    }

    /// A procedure with room for so many `constants`, which are yet to be [set](Procedure::set_constant). `places` are in
    /// order. `name` and `owner` must be rooted.
    pub(super) fn new(
        store: &mut Store,
        (name, owner): (Value, Value),
        (shape, number): (Shape, u32),
        (instructions, places): (&[u16], &[(usize, u64)]),
        constants: usize,
    ) -> Outcome<Procedure> {
        let mut words = instructions.to_vec();
        for &(index, place) in places {
            words.extend([0, 16].map(|shift| (index >> shift) as u16));
            words.extend([0, 16, 32, 48].map(|shift| (place >> shift) as u16));
        }

        let code = store.code(size_of::<Header>() + size_of_val(&words[..]))?;
        let vector = store.vector(FIRST_CONSTANT + constants, code)?;
        store.set_element(vector, NAME, name);
        store.set_element(vector, OWNER, owner);

        // The fields are written one by one, so that the bytes between them stay 0 in an image.
        let header = Procedure(vector).header();
        // SAFETY: the memory has room for a header and the words, and zeros are a header.
        unsafe {
            let own = &mut (*header).shape;
            (own.required, own.optional, own.keys) = (shape.required, shape.optional, shape.keys);
            (own.has_rest, own.has_keys, own.allows_others) = (shape.has_rest, shape.has_keys, shape.allows_others);
            (own.captures, own.registers, (*header).number) = (shape.captures, shape.registers, number);
            (*header).instruction_words = instructions.len() as u32;
            (*header).place_words = (words.len() - instructions.len()) as u32;
            header.add(1).cast::<u16>().copy_from_nonoverlapping(words.as_ptr(), words.len());
        }
        Ok(Procedure(vector))
    }

    pub(super) fn set_constant(self, store: &mut Store, index: usize, value: Value) {
        store.set_element(self.0, index, value);
    }

    #[inline(always)]
    pub(super) fn header(self) -> *mut Header {
        self.constant(CODE).as_code().expect("a procedure has its code").cast()
    }

    /// The address of its element 0, from which the indices of its constants count.
    #[inline(always)]
    pub(super) fn elements(self) -> *const Value {
        self.0.row().0
    }

    /// The constant at `index`.
    #[inline(always)]
    pub fn constant(self, index: usize) -> Value {
        self.0.get(index).expect("the resolver gave the index")
    }

    /// Its keywords and its constants, each with its index.
    pub fn constants(self) -> impl Iterator<Item = (usize, Value)> {
        self.0.elements().enumerate().skip(FIRST_CONSTANT)
    }

    /// The keyword of each keyword parameter.
    pub fn keywords(self) -> impl Iterator<Item = Value> {
        self.constants().map(|(_, keyword)| keyword).take(self.shape().keys.into())
    }

    /// Its name, or `NIL`.
    pub fn name(self) -> Value {
        self.constant(NAME)
    }

    /// The symbol of the outermost named function that it is or is in, or `NIL`.
    pub fn owner(self) -> Value {
        self.constant(OWNER)
    }

    #[inline(always)]
    fn read<T>(self, field: impl FnOnce(&Header) -> T) -> T {
        // SAFETY: its code starts with a header, which nothing changes meanwhile.
        field(unsafe { &*self.header() })
    }

    pub(super) fn change(self, change: impl FnOnce(&mut Header)) {
        // SAFETY: the same.
        change(unsafe { &mut *self.header() })
    }

    /// What it takes.
    #[inline(always)]
    pub fn shape(self) -> Shape {
        self.read(|header| header.shape)
    }

    /// Its number, which is the stamp of a symbol that is defined as it.
    #[inline]
    pub fn number(self) -> u32 {
        self.read(|header| header.number)
    }

    /// How often the interpreter has called it or has gone round a loop in it.
    pub fn heat(self) -> u32 {
        self.read(|header| header.heat)
    }

    /// Forgets that.
    pub fn cool(self) {
        self.change(|header| header.heat = 0);
    }

    /// Gives it the functions that `code` has.
    pub(crate) fn add_code(self, Code { body, entry }: Code) {
        let word = |function: Option<FunctionId>, old: u32| function.map_or(old, |function| function.0 + 1);
        self.change(|header| (header.body, header.entry) = (word(body, header.body), word(entry, header.entry)));
    }

    /// Takes away any of these `functions` that it has.
    pub(super) fn remove_code(self, functions: &std::ops::Range<usize>) {
        let word = |old: u32| if old > 0 && functions.contains(&(old as usize - 1)) { 0 } else { old };
        self.change(|header| (header.body, header.entry) = (word(header.body), word(header.entry)));
    }

    /// The object that holds its header and its words.
    pub(super) fn bytecode(self) -> Value {
        self.constant(CODE)
    }

    /// The compiled function that takes its captured values and then its parameters.
    pub fn body(self) -> Option<FunctionId> {
        self.read(|header| header.body.checked_sub(1).map(FunctionId))
    }

    /// The code of its closures.
    #[inline(always)]
    pub fn entry(self) -> Option<FunctionId> {
        self.read(|header| header.entry.checked_sub(1).map(FunctionId))
    }

    /// Its instructions, and then their places.
    #[inline(always)]
    pub(super) fn words(&self) -> (&[u16], &[u16]) {
        let (first, count) = self.read(|header| (header.instruction_words as usize, header.place_words as usize));
        // SAFETY: `new` put so many words after the header.
        unsafe { std::slice::from_raw_parts(self.header().add(1).cast::<u16>(), first + count) }.split_at(first)
    }

    /// Its instructions.
    #[inline(always)]
    pub fn code(&self) -> &[u16] {
        self.words().0
    }

    /// Whether it is a form of the top level, or a function in one that has neither a name nor any input.
    pub fn is_top_level(self) -> bool {
        (self.name(), self.owner(), self.shape().parameters()) == (Value::NIL, Value::NIL, 0)
    }

    /// Whether any of its instructions came from a source file.
    pub fn has_places(self) -> bool {
        !self.words().1.is_empty()
    }

    /// The packed place of the instruction at `index`, or 0.
    pub(super) fn place(self, index: usize) -> u64 {
        let join = |words: &[u16]| words.iter().rfold(0, |number, &word| number << 16 | u64::from(word));
        let places = self.words().1.as_chunks::<PLACE_WORDS>().0;
        let earlier = &places[..places.partition_point(|entry| join(&entry[..2]) as usize <= index)];
        earlier.last().map_or(0, |entry| join(&entry[2..]))
    }
}
