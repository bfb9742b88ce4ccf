//! Arrays. `(ARRAY '((GRID (2 3) LIST)))` makes `GRID` a function: `(GRID 1 2)` reads and `(GRID 'SET X 1 2)` writes.

use crate::error::{Fault, Outcome};
use crate::machine::Machine;
use crate::storage::{Definition, Value};

pub fn array(machine: &mut Machine, values: &[Value]) -> Outcome {
    for declaration in machine.elements_of("ARRAY", values[0])? {
        let wrong =
            |machine: &Machine| machine.wrong_kind("ARRAY", "a declaration such as (GRID (2 3) LIST)", declaration);
        let mut parts = declaration.elements();
        let (Some(name), Some(dimensions)) = (parts.next(), parts.next()) else { return Err(wrong(machine)) };
        let dimensions =
            if dimensions.is_number() { vec![dimensions] } else { machine.elements_of("ARRAY", dimensions)? };
        let mut cells = 1usize;
        for dimension in &dimensions {
            let size = dimension.as_small().and_then(|size| usize::try_from(size).ok());
            cells = cells.saturating_mul(size.ok_or_else(|| wrong(machine))?);
        }
        machine.check_definable(name)?;
        let dimensions = machine.list(&dimensions)?;
        let array = machine.keeping(dimensions, |machine| {
            let cells = machine.contiguous_list(cells.min(machine.heap.cap())).map_err(|fault| fault.code("I1"))?;
            machine.cons(dimensions, cells)
        })?;
        machine.define(name, Definition::Array(array), None)?;
    }
    Ok(Value::NIL)
}

impl Machine {
    /// Applies the array called `name`.
    pub(crate) fn access_array(&mut self, name: Value, array: Value, values: &[Value]) -> Outcome {
        let (new, indices) = match *values {
            [Value::SET, new, ref indices @ ..] => (Some(new), indices),
            _ => (None, values),
        };
        let (dimensions, cells) = array.as_pair().ok_or_else(|| self.not_a_function(name))?;
        let rank = dimensions.elements().count();
        if indices.len() != rank {
            return Err(self.wrong_count(Some(name), values.len() - indices.len() + rank, values.len()));
        }
        let mut offset = 0usize;
        for (index, size) in indices.iter().zip(dimensions.elements().filter_map(Value::as_small)) {
            let Some(index) = index.as_small().filter(|index| (0..size).contains(index)) else {
                let (name, index) = (self.show(name), self.show(*index));
                return Err(Fault::program(format!("{index} is not an index of the array {name}"))
                    .help(format!("this index must be an integer from 0 to {}", size - 1)));
            };
            // Only an array with no cells can overflow, and then a later index is out of range.
            offset = offset.wrapping_mul(size as usize).wrapping_add(index as usize);
        }
        let cell = Machine::cell_of(cells, offset);
        if let Some(new) = new {
            self.set_car(cell, new);
        }
        Ok(cell.car().unwrap_or(Value::NIL))
    }
}
