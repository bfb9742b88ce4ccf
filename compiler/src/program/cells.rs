//! Turns nodes into cells of the machine, and tells it where each list that could be a form was written.

use std::collections::HashMap;
use std::sync::Arc;

use lisp60_runtime::internal::read::Atom;
use lisp60_runtime::internal::{
    Builtin, Dialect, Machine, Outcome, Place, PlaceId, PrintName, Special, Value, atom_value,
};
use lisp60_syntax::definition::Definition;
use lisp60_syntax::source::{Source, Span};
use lisp60_syntax::{Form, Item, Kind, Node, PRIVATE};

/// The parts of a program that building changes.
pub(super) struct Cells<'a> {
    pub machine: &'a mut Machine,
    pub sources: &'a [Source],
    pub spans: &'a mut Vec<Span>,
    /// The macro that made the lists which have each of these spans.
    pub made_by: &'a HashMap<Span, Arc<str>>,
    /// An atom that does not start a list gives its place to the pair that holds it.
    pub places_atoms: bool,
}

/// A list that is being built from its end.
struct Open<'a> {
    node: Option<&'a Node>,
    unbuilt: &'a [Node],
}

impl Cells<'_> {
    /// Records that `span` is in the definition of `owner`.
    pub fn place(&mut self, span: Span, owner: Value) -> PlaceId {
        let (line, column) = self.sources[span.file as usize].line_column(span.start);
        let owner = (owner != Value::NIL).then(|| owner.name());
        let made_by = self.made_by.get(&span).map(|name| self.machine.store.symbols.intern(name).name());
        self.spans.push(span);
        self.machine.places.add(Place { file: span.file, line: line as u32, column: column as u32, owner, made_by })
    }

    /// Says of the places after `first` that lie in one of `definitions`, which are in order, that they are in it.
    pub fn give_owners(&mut self, first: PlaceId, definitions: &[Definition]) {
        for index in first.0 as usize + 1..self.spans.len() {
            let span = self.spans[index];
            let later = definitions.partition_point(|one| one.function.span().start <= span.start);
            if let Some(one) = definitions[..later].last().filter(|one| one.function.span().contains(span)) {
                self.machine.places.list[index].owner = Some(self.symbol(one.name.as_symbol().unwrap_or("NIL")).name());
            }
        }
    }

    /// The form of an item that is written at `place`. The machine keeps it.
    pub fn form(&mut self, item: &Item, place: PlaceId) -> Outcome {
        match item {
            Item::Form(node) => self.datum(node, Value::NIL),
            Item::Doublet { function, arguments, .. } => {
                let function = self.datum(function, Value::NIL)?;
                let arguments = self.list(arguments, Value::NIL)?;
                let form = self.machine.store.list(&[Value::DOUBLET, function, arguments])?;
                Ok(self.keep(form, place))
            }
            Item::Monitor(_) => Ok(Value::NIL),
        }
    }

    /// Keeps `form`, which was written at `place`.
    pub fn keep(&mut self, form: Value, place: PlaceId) -> Value {
        self.machine.store.constants.add(form);
        self.machine.store.origins.attach(form, place);
        self.note_variables(form);
        form
    }

    /// The value of `node`, which the machine keeps.
    pub fn datum(&mut self, node: &Node, owner: Value) -> Outcome {
        let value = self.list(std::slice::from_ref(node), owner)?.car().unwrap_or(Value::NIL);
        self.machine.store.constants.add(value);
        Ok(value)
    }

    /// The list of the values of `nodes`, which is not rooted.
    pub fn list(&mut self, nodes: &[Node], owner: Value) -> Outcome {
        // The unfinished lists are kept in a list on the heap, as the push-down list may be set far smaller.
        let holder = self.machine.store.cons(Value::NIL, Value::NIL)?;
        let mark = self.machine.store.push_down_list.save(holder);
        let built = self.build(nodes, owner, holder);
        self.machine.store.push_down_list.unsave(mark);
        built
    }

    /// The CAR of `holder` is the built part of the innermost open list. Its CDR is like it, for the next one out.
    fn build(&mut self, nodes: &[Node], owner: Value, holder: Value) -> Outcome {
        let parts = |pair: Value| pair.as_pair().unwrap_or((Value::NIL, Value::NIL));
        let mut open = vec![Open { node: None, unbuilt: nodes }];
        while let Some(Open { node, unbuilt }) = open.last_mut() {
            let next = unbuilt.split_off_last();
            let placed_atom = next.filter(|_| self.places_atoms && !unbuilt.is_empty());
            let element = match (next, *node) {
                // A list opens: what is built so far waits in the holder.
                (Some(next @ Node { kind: Kind::List(elements, end), .. }), _) => {
                    let (built, outer) = parts(holder);
                    let outer = self.machine.store.cons(built, outer)?;
                    self.machine.store.set_cdr(holder, outer);
                    let end = end.as_ref().map_or(Ok(Value::NIL), |end| self.atom(end))?;
                    self.machine.store.set_car(holder, end);
                    open.push(Open { node: Some(next), unbuilt: elements });
                    continue;
                }

                (Some(atom), list) => {
                    let value = self.atom(atom)?;
                    // A string of linear LISP is made of pairs, which must not be taken for a form.
                    let needs_quote = matches!(atom.kind, Kind::Text(_))
                        && self.machine.store.dialect == Dialect::Linear
                        && list.is_none_or(|list| list.as_quoted().is_none());
                    if needs_quote { self.machine.store.list(&[Value::QUOTE, value])? } else { value }
                }

                (None, None) => break,

                // A list is finished, and is an element of the one that was waiting.
                (None, Some(node)) => {
                    open.pop();
                    let (list, outer) = parts(holder);
                    self.machine.store.set_car(holder, parts(outer).0);
                    self.machine.store.set_cdr(holder, parts(outer).1);
                    if list.is_pair() {
                        let place = self.place(node.span, owner);
                        self.machine.store.origins.attach(list, place);
                        self.note_variables(list);
                    }
                    list
                }
            };

            let built = self.machine.store.cons(element, parts(holder).0)?;
            self.machine.store.set_car(holder, built);
            if let Some(atom) = placed_atom {
                let place = self.place(atom.span, owner);
                self.machine.store.origins.attach(built, place);
            }
        }
        Ok(parts(holder).0)
    }

    /// Marks the names that `form` binds, so that an error can suggest them for a misspelt variable, and those that it
    /// assigns if they rank last.
    fn note_variables(&mut self, form: Value) {
        let Some((head, operands)) = form.as_pair() else { return };
        let Builtin::Special(special) = self.machine.store.builtin(head) else { return };
        // A LABEL binds the name of a function, and a definition is noted when its LAMBDA is built.
        if matches!(special, Special::Label | Special::Defun | Special::Df) {
            return;
        }
        let form = Form::new(special, operands.elements());
        if let Form::Setq { variable, .. } | Form::Csetq { variable, .. } = form
            && variable.is_symbol()
        {
            let symbol = &mut self.machine.store.symbols[variable];
            symbol.is_variable |= symbol.is_late;
        }
        for written in form.bound_variables() {
            let name = written.car().unwrap_or(written);
            if name.is_symbol() {
                self.machine.store.symbols[name].is_variable = true;
            }
        }
    }

    /// The symbol that a node calls `name`.
    pub fn symbol(&mut self, name: &str) -> Value {
        match name.strip_prefix(PRIVATE) {
            Some(name) => self.machine.store.symbols.private(PrintName::new(name)),
            None => self.machine.store.symbols.intern(name),
        }
    }

    fn atom(&mut self, node: &Node) -> Outcome {
        let atom = match &node.kind {
            Kind::Symbol(name) if name.starts_with(PRIVATE) => return Ok(self.symbol(name)),
            Kind::Symbol(name) => Atom::Symbol(name),
            Kind::Text(text) => Atom::Text(text),
            Kind::Integer(integer) => Atom::Big(integer.clone()),
            Kind::Float(float) => Atom::Float(*float),
            Kind::List(..) => Atom::Symbol("NIL"),
        };
        atom_value(&mut self.machine.store, atom)
    }
}
