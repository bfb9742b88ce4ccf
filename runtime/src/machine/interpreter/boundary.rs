//! A-lists that cross into the interpreter or out of it: to and from a program's data, and from compiled code.
//!
//! No program sees the spine of the interpreter's a-list, which is copied on the way in and on the way out. Markers
//! may stand among the pairs:
//!
//! | marker | meaning |
//! |---|---|
//! | `(BOUNDARY . NIL)` | the local bindings end here; only in an a-list that has become data |
//! | `(BOUNDARY . T)` | compiled frames lie here, and they may bind any name that is `hidden` |
//! | `(BOUNDARY . F)` | the same, but behind an explicit a-list, through which only declared names are seen |

use super::Scope;
use super::scope::ROOM;
use crate::machine::{Machine, check, faults};
use crate::storage::{Assumed, Outcome, Value};

/// Compiled code adds this to its count of local bindings if neither it nor its compiled callers keep any variable from
/// the interpreter. Its a-list then needs no marker.
pub const HIDES_NOTHING: usize = 1 << 30;

impl Machine {
    /// The bindings of `scope` as a list that a program may have.
    pub(super) fn alist_as_data(&mut self, scope: &Scope) -> Outcome {
        let mark = self.store.push_down_list.mark();
        for (index, binding) in scope.alist.elements().enumerate() {
            if index == scope.locals as usize && binding.car() != Some(Value::BOUNDARY) {
                let marker = self.store.cons(Value::BOUNDARY, Value::NIL)?;
                self.store.push_down_list.save(marker);
            }
            self.store.save_checked(binding)?;
        }
        self.store.list_saved(mark, Value::NIL)
    }

    /// The scope of the rooted `alist` that a program gave to `function`. Of the `current` bindings, only those of
    /// declared variables stay. The new a-list is saved.
    pub(crate) fn explicit_scope(&mut self, function: &str, alist: Value, current: &Scope) -> Outcome<Scope<'static>> {
        let (mark, length) = (self.store.push_down_list.mark(), check::length(&self.store, function, alist)?);

        // The given bindings are local up to the first boundary. One that says nothing else has then done its job.
        let mut locals = length;
        for (index, binding) in alist.elements().enumerate() {
            match binding.as_pair() {
                None => {
                    return Err(faults::wrong_kind(&self.store, function, "a list of pairs for its bindings", alist));
                }
                Some((Value::BOUNDARY, Value::NIL)) => locals = locals.min(index),
                Some((name, _)) => {
                    locals = if name == Value::BOUNDARY { locals.min(index) } else { locals };
                    self.store.save_checked(binding)?;
                }
            }
        }

        // Behind them go the declared variables, and a boundary for those that compiled frames may hold.
        for binding in current.alist.elements() {
            match binding.car() {
                Some(Value::BOUNDARY) => {
                    let marker = self.store.cons(Value::BOUNDARY, Value::F)?;
                    self.store.save_checked(marker)?;
                }
                Some(name) if name.is_symbol() && self.store.symbols[name].special => {
                    self.store.save_checked(binding)?
                }
                _ => {}
            }
        }

        let scope = self.rebuild(mark, locals)?;
        self.store.push_down_list.save(scope.alist);
        Ok(scope)
    }

    /// The scope of an a-list from compiled code, whose first `locals` bindings are local. The a-list is saved.
    pub(super) fn compiled_scope(&mut self, alist: Value, locals: usize) -> Outcome<Scope<'static>> {
        let (hides, locals) = (self.hides_variables && locals < HIDES_NOTHING, locals % HIDES_NOTHING);
        let mut scope = Scope { alist, locals: locals as u32, ..Scope::EMPTY };
        self.store.push_down_list.save(alist);

        // Compiled code does not mark the names that it binds. Only so many are marked here, to keep a call cheap; past
        // that, every name must be searched for.
        let mut bindings = alist.elements();
        for name in bindings.by_ref().take(ROOM as usize + locals).filter_map(Value::car) {
            if name.is_symbol() {
                self.store.symbols.note_binding(name);
            }
            scope.room -= 1;
        }
        if bindings.rest != Value::NIL {
            (self.interpreter.has_unmarked_bindings, scope.room) = (true, -1);
        }

        if hides {
            (scope.alist, scope.room) = (self.with_boundary(alist, locals)?, scope.room - 1);
            self.store.push_down_list.save(scope.alist);
        }
        Ok(scope)
    }

    /// The rooted `alist` with a boundary behind its `locals`, for the variables that compiled frames keep in registers.
    fn with_boundary(&mut self, alist: Value, locals: usize) -> Outcome {
        let is_boundary = |binding: Value| binding.as_pair() == Some((Value::BOUNDARY, Value::T));
        let older = alist.elements().skip(locals).take(ROOM as usize).position(is_boundary);
        if older == Some(0) {
            return Ok(alist);
        }

        let (mark, mut bindings) = (self.store.push_down_list.mark(), alist.elements());
        bindings.by_ref().take(locals).try_for_each(|binding| self.store.save_checked(binding))?;
        let marker = self.store.cons(Value::BOUNDARY, Value::T)?;
        self.store.push_down_list.save(marker);

        // It takes the place of an older one, or a loop of tail calls through the interpreter would pile them up.
        if let Some(between) = older {
            bindings.by_ref().take(between).try_for_each(|binding| self.store.save_checked(binding))?;
            bindings.next();
        }
        self.store.list_saved(mark, bindings.rest)
    }

    /// Compiled code is about to run without `alist`, so any use of its bindings from there must be an error.
    pub(crate) fn hide_bindings(&mut self, alist: Value) -> Outcome<()> {
        for name in alist.elements().filter_map(Value::car).filter(|&name| name.is_symbol() && name != Value::BOUNDARY)
        {
            if self.store.symbols.assumptions.is_unguarded((Assumed::Unbound, name)) {
                return Err(faults::hidden_variable(&self.store, name));
            }
            (self.store.symbols[name].hidden, self.hides_variables) = (true, true);
        }
        Ok(())
    }
}
