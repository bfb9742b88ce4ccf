//! Reads the text that `print.rs` writes, so that a pass can be tested on a small file of IR.
//!
//! An instruction is read by trying each row of the table in `spelling.rs`, and taking the one that gets furthest.
//! Blank lines, indentation and comments after `;` are ignored. Within a line, spaces must be as they are printed.

mod fields;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use lisp60_runtime::internal::{AlistUse, Arity, Machine, Value};

use super::{
    Block, Callee, Class, Closure, Entry, Exit, Function, Generic, Instruction, Module, Op, Operand, Register, Site,
    Terminator, Test, verify,
};

/// The module that `text` spells, with its constants in `machine`; or what is wrong with it.
pub fn module(text: &str, machine: &mut Machine) -> Result<Module, String> {
    // A call may come before its function, so the names are found first. `_` is a function that the text leaves out.
    let header = |line| Some(str::trim_start(line).strip_prefix("function ")?.split(" ;").next()?.rsplit_once('(')?.0);
    let names = text.lines().filter_map(header).chain(["_"]).collect();
    let mut reader = Reader {
        rest: text,
        line_start: text,
        machine,
        names,
        constants: HashMap::new(),
        function: Function::default(),
        registers: HashMap::new(),
        operands: Vec::new(),
    };

    let module = reader.module().ok_or_else(|| {
        let number = text[..text.len() - reader.line_start.len()].matches('\n').count() + 1;
        match reader.line_start.lines().next() {
            Some(line) => format!("line {number}: cannot read `{line}`"),
            None => format!("line {number}: the text ends too soon"),
        }
    })?;

    module.functions.iter().try_for_each(|function| verify::verify(&module, function))?;
    Ok(module)
}

struct Reader<'a> {
    /// The text that is still to be read.
    rest: &'a str,
    /// The same from the start of the line, for a message.
    line_start: &'a str,
    machine: &'a mut Machine,
    /// Those of the functions, in order.
    names: Vec<&'a str>,
    /// A spelling always stands for the same constant.
    constants: HashMap<&'a str, Value>,
    /// The function that is being read, and its registers by name.
    function: Function,
    registers: HashMap<(char, u32), Register>,
    /// Those of the instruction that is being read.
    operands: Vec<Operand>,
}

/// Something that can be read from the start of the text. After a failure, the reader may be anywhere on the line.
trait Read: Sized {
    fn read(reader: &mut Reader<'_>) -> Option<Self>;
}

/// One way to read a `T`.
type Row<T> = fn(&mut Reader<'_>) -> Option<T>;

/// Implements [`Read`] by the rows of the table.
macro_rules! read_by_rows {
    ($type:ty: $(($($value:tt)*) [$($piece:tt)*])*) => {
        impl Read for $type {
            fn read(reader: &mut Reader<'_>) -> Option<Self> {
                reader.longest(&[$(|reader| {
                    $(read_by_rows!($piece reader);)*
                    Some($($value)*)
                }),*])
            }
        }
    };
    (_ $reader:ident) => { $reader.operands = $reader.read()? };
    ($text:literal $reader:ident) => { $reader.expect($text)? };
    ($field:ident $reader:ident) => { let $field = $reader.read()?; };
}

super::spelling::spellings!(read_by_rows);

impl Reader<'_> {
    fn module(&mut self) -> Option<Module> {
        let mut module = Module::default();
        self.next_line();
        while !self.rest.is_empty() {
            if self.takes("function ") {
                module.add(self.function(module.functions.len())?);
                continue;
            }

            if self.takes("notes_calls") {
                module.notes_calls = true;
            } else {
                module.entries.push(self.read()?);
            }
            self.end_line()?;
        }

        module.add(Function::new("_".to_owned(), 0));
        (module.functions.len() == self.names.len()).then_some(module)
    }

    /// The function with this `index`, from its name on.
    fn function(&mut self, index: usize) -> Option<Function> {
        let name = *self.names.get(index).filter(|name| !self.names[..index].contains(name))?;
        self.expect(name)?;

        // A name such as `F#2` is that of the second function called `F`.
        let shared = name.rsplit_once('#').map(|parts| parts.0).filter(|first| self.names[..index].contains(first));
        self.function = Function { name: shared.unwrap_or(name).to_owned(), ..Function::default() };
        self.registers.clear();

        self.expect("(")?;
        self.function.parameters = self.read()?;
        self.expect(")")?;
        self.function.is_plain = self.takes(" plain");
        self.function.hides_its_frame = self.takes(" hides_its_frame");
        self.function.returns_by_jump = self.takes(" returns_by_jump");
        self.function.runs_once = self.takes(" runs_once");
        self.end_line()?;

        while self.takes(&format!("b{}:", self.function.blocks.len())) {
            let block = self.block()?;
            self.function.add(block);
        }
        if self.takes("bindings ") {
            self.function.bindings = self.read()?;
            self.end_line()?;
        }
        (!self.function.blocks.is_empty()).then(|| std::mem::take(&mut self.function))
    }

    /// A block, from just after its label.
    fn block(&mut self) -> Option<Block> {
        let (cold, mut body) = (self.takes(" cold"), Vec::new());
        self.end_line()?;
        while !self.rest.is_empty() {
            self.operands.clear();
            if let Some(exit) = self.read() {
                let end = Terminator::new(exit, &self.operands, Site::default());
                return self.end_line().map(|()| Block { body, end, cold });
            }

            let to = self.attempt(|reader| reader.read::<Register>().filter(|_| reader.takes(" = ")));
            body.push(Instruction::new(to, self.read()?, &self.operands, Site::default()));
            self.end_line()?;
        }
        None
    }

    fn read<T: Read>(&mut self) -> Option<T> {
        T::read(self)
    }

    /// Reads by `row`, and goes back if that fails.
    fn attempt<T>(&mut self, row: Row<T>) -> Option<T> {
        self.longest(&[row])
    }

    /// Reads by whichever of `rows` gets furthest. If two get as far the text is ambiguous, and nothing is read.
    fn longest<T>(&mut self, rows: &[Row<T>]) -> Option<T> {
        let (start, operands) = (self.rest, self.operands.clone());
        let mut found = Vec::new();
        for row in rows {
            if let Some(value) = row(self) {
                found.push((self.rest, std::mem::replace(&mut self.operands, operands.clone()), value));
            }
            self.rest = start;
            self.operands.clone_from(&operands);
        }

        found.sort_by_key(|(rest, ..)| std::cmp::Reverse(rest.len()));
        let (rest, operands, value) = found.pop()?;
        if found.last().is_some_and(|next| next.0.len() == rest.len()) {
            return None;
        }
        (self.rest, self.operands) = (rest, operands);
        Some(value)
    }

    /// Passes `text`, if that is next.
    fn expect(&mut self, text: &str) -> Option<()> {
        self.rest = self.rest.strip_prefix(text)?;
        Some(())
    }

    fn takes(&mut self, text: &str) -> bool {
        self.expect(text).is_some()
    }

    fn end_line(&mut self) -> Option<()> {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\r']);
        (self.rest.is_empty() || self.rest.starts_with(['\n', ';'])).then(|| self.next_line())
    }

    /// Passes white space and comments.
    fn next_line(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with(';') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, below)| below).trim_start();
        }
        self.line_start = self.rest;
    }

    /// The register with this name, which is made at its first mention.
    fn register(&mut self, letter: char, number: u32) -> Register {
        let class = match letter {
            'f' => Class::Float,
            's' => Class::Single,
            'w' => Class::Word,
            _ => Class::Value,
        };
        *self.registers.entry((letter, number)).or_insert_with(|| self.function.register_of(class))
    }
}
