//! Making and walking lists from Rust, without recursion and without running round a circle.

use crate::storage::{Mark, Outcome, Store, Value};

/// Notices when a depth-first walk has entered a cycle. It keeps the steps of the current path whose depths are
/// powers of two (Brent's method), so it costs a few words and nothing at all on short paths.
pub(crate) struct Path<T>(Vec<T>);

impl<T: Copy + PartialEq> Path<T> {
    const UNWATCHED: usize = 256;

    pub fn new() -> Path<T> {
        Path(Vec::new())
    }

    /// Notes that the path is at `step` after `depth` steps, and says whether it has been there before.
    #[inline]
    pub fn repeats(&mut self, step: T, depth: usize) -> bool {
        if depth < Self::UNWATCHED {
            return false;
        }
        let level = (depth / Self::UNWATCHED).ilog2() as usize;
        if depth.is_power_of_two() {
            self.0.truncate(level);
            self.0.push(step);
            return false;
        }
        self.0[level] == step
    }
}

/// The count of pairs along the CDRs of `list`, and the atom that ends it; `None` if nothing ends it.
pub fn spine(mut list: Value) -> Option<(usize, Value)> {
    let (mut path, mut length) = (Path::new(), 0);
    while let Some(rest) = list.cdr() {
        if path.repeats(list, length) {
            return None;
        }
        (list, length) = (rest, length + 1);
    }
    Some((length, list))
}

/// The elements of `list`, if it is a proper list of exactly `N`.
#[inline]
pub(crate) fn exactly<const N: usize>(mut list: Value) -> Option<[Value; N]> {
    let mut elements = [Value::NIL; N];
    for element in &mut elements {
        (*element, list) = list.as_pair()?;
    }
    (list == Value::NIL).then_some(elements)
}

impl Store {
    /// Whether `value` holds no cycle of pairs, nor if it is `printed` one through vectors and arrays.
    pub(crate) fn is_finite(&self, value: Value, printed: bool) -> Outcome<bool> {
        let has_parts =
            |value: Value| value.is_pair() || printed && (value.as_vector().is_some() || value.as_array().is_some());
        let (mut path, mut pending) = (Path::new(), Vec::new());
        let mut next = Some((value, 0));
        while let Some((mut cell, mut depth)) = next {
            while has_parts(cell) {
                if path.repeats(cell, depth) {
                    return Ok(false);
                }
                depth += 1;
                let Some((first, rest)) = cell.as_pair() else {
                    pending.extend(cell.parts().filter(|&element| has_parts(element)).map(|element| (element, depth)));
                    break;
                };
                if has_parts(first) && has_parts(rest) {
                    pending.push((rest, depth));
                }
                cell = if has_parts(first) { first } else { rest };
            }
            self.interrupt.poll()?;
            next = pending.pop();
        }
        Ok(true)
    }

    /// A list of `elements`, which must be rooted. The cons counter does not see it.
    pub fn list(&mut self, elements: &[Value]) -> Outcome {
        elements.iter().rev().try_fold(Value::NIL, |rest, &element| self.cons(element, rest))
    }

    /// Like [`Store::list`], for a list that the program will see.
    pub(crate) fn counted_list(&mut self, elements: &[Value]) -> Outcome {
        self.counter.add(elements.len())?;
        self.list(elements)
    }

    /// A copy of the first `length` pairs of the rooted `list`, which has at least so many. The cons counter does not see it.
    pub(crate) fn list_from(&mut self, length: usize, list: Value) -> Outcome {
        let before = self.cons(Value::NIL, Value::NIL)?;
        self.keeping(before, |store| {
            let mut last = before;
            for element in list.elements().take(length) {
                let pair = store.cons(element, Value::NIL)?;
                store.set_cdr(std::mem::replace(&mut last, pair), pair);
            }
            Ok(before.cdr().unwrap_or(Value::NIL))
        })
    }

    /// Unsaves what was saved since `mark`, and gives it as a list that ends in `end`.
    pub(crate) fn list_saved(&mut self, mark: Mark, mut end: Value) -> Outcome {
        for index in (0..self.push_down_list.since(mark).len()).rev() {
            let element = self.push_down_list.since(mark)[index];
            end = self.cons(element, end)?;
        }
        self.push_down_list.unsave(mark);
        Ok(end)
    }

    /// Saves one of an unbounded number of values.
    #[inline]
    pub(crate) fn save_checked(&mut self, value: Value) -> Outcome<()> {
        self.push_down_list.save(value);
        self.push_down_list.check()
    }

    /// Runs `work` with `value` kept from the collector, and then drops whatever it has saved.
    #[inline]
    pub(crate) fn keeping<T>(&mut self, value: Value, work: impl FnOnce(&mut Store) -> T) -> T {
        let mark = self.push_down_list.save(value);
        let result = work(self);
        self.push_down_list.unsave(mark);
        result
    }
}
