//! The rows of a profile, and which of them each link of a sample stands for.

use std::collections::HashMap;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Frame, Machine, Name, PRIMITIVES, Request, Routine, Value};

use super::walk::Link;
use crate::compile::{Installed, Placed};
use crate::ir::{Site, Step};

/// An index into the names of the rows.
pub type Row = usize;

/// The rows that are no function. No name of one that the reader takes without `$$` is like them.
const FIXED: [&str; 4] = ["[top level]", "[collector]", "[big integers]", "[interpreter]"];
pub const TOP_LEVEL: Row = 0;
const COLLECTOR: Row = 1;
const BIG_INTEGERS: Row = 2;
const INTERPRETER: Row = 3;

pub fn is_function(row: Row) -> bool {
    row >= FIXED.len()
}

pub struct Rows {
    names: Vec<String>,
    pieces: Vec<Placed>,
    /// For each return address, the function that was called.
    callees: HashMap<usize, Site>,
    /// For each site, its rows, innermost first.
    sites: Vec<Vec<Row>>,
    /// For each primitive, its row, unless its time is its caller's.
    primitives: Vec<Option<Row>>,
    /// The rows of the functions that have been interpreted, by the indices of their names.
    pub interpreted: HashMap<u32, Row>,
}

impl Rows {
    pub fn new(machine: &Machine, Installed { pieces, sites }: Installed) -> Rows {
        let mut names = Vec::from(FIXED.map(str::to_owned));
        let mut known: HashMap<String, Row> = names.iter().cloned().zip(0..).collect();
        let mut row = |name: String| {
            *known.entry(name).or_insert_with_key(|name| {
                names.push(name.clone());
                names.len() - 1
            })
        };

        let rows = |site| {
            sites.frames(Site(site)).filter_map(|(frame, step)| name_of(machine, frame, step)).map(&mut row).collect()
        };
        let sites = (0..=sites.list.len() as u32).map(rows).collect();
        let primitives = PRIMITIVES.iter().map(|primitive| match primitive.evaluation() {
            Some(_) => Some(INTERPRETER),
            None => public(primitive.name).map(&mut row),
        });
        let callees = pieces.iter().flat_map(|piece| {
            piece
                .references
                .iter()
                .map(|&(offset, callee)| (piece.addresses.start + offset as usize, pieces[callee].origin))
        });
        let (primitives, callees) = (primitives.collect(), callees.collect());
        Rows { primitives, callees, names, pieces, sites, interpreted: HashMap::new() }
    }

    pub fn names(&self) -> Vec<String> {
        self.names.clone()
    }

    /// The rows of a sample, outermost first.
    pub fn of(&self, links: &[Link]) -> Vec<Row> {
        let (mut rows, mut interpreted) = (Vec::new(), None);
        for &link in links {
            match link {
                Link::Code(offset) => {
                    rows.extend(self.at(offset).into_iter().flat_map(|site| &self.sites[site.index()]))
                }
                Link::Site(site) => rows.extend(self.sites.get(site as usize).into_iter().flatten()),
                Link::Routine(request) => rows.extend(match Request::from_bits(request.into()).routine {
                    Routine::Primitive(index) => self.primitives[usize::from(index)],
                    _ => Some(INTERPRETER),
                }),
                Link::Collector => rows.push(COLLECTOR),
                Link::BigIntegers => rows.push(BIG_INTEGERS),
                Link::TopLevel => rows.push(INTERPRETER),
                Link::Interpreted(name) => interpreted = self.interpreted.get(&name).map(|&row| (rows.len(), row)),
            }
        }
        // The runtime may be doing something else, such as running a primitive for compiled code.
        if let Some((place, row)) = interpreted.filter(|&(place, _)| rows.get(place) == Some(&INTERPRETER)) {
            rows.insert(place, row);
        }
        rows.push(TOP_LEVEL);
        rows.reverse();
        rows
    }

    /// The site of the instruction at `offset`, and that of its function. If `offset` is the last byte of a call, these
    /// come after the function that was called, which may since have left the stack by a tail call.
    fn at(&self, offset: u32) -> [Site; 3] {
        let address = self.pieces[0].addresses.start + offset as usize;
        let piece = &self.pieces[self.pieces.partition_point(|piece| piece.addresses.start <= address) - 1];
        let inside = (address - piece.addresses.start) as u32;
        let called = self.callees.get(&(address + 1)).copied().unwrap_or_default();
        let earlier = &piece.stretches[..piece.stretches.partition_point(|stretch| stretch.0 <= inside)];
        [called, earlier.last().map_or(Site::default(), |stretch| stretch.1), piece.origin]
    }
}

/// A `LAMBDA` has no name, so its time is that of the function in which it was written.
fn name_of(machine: &Machine, frame: Frame, step: Step) -> Option<String> {
    let spelled = |name: Name| machine.store.symbols[Value::from(name)].name.to_string();
    match frame {
        Frame::Library(name) | Frame::Unplaced(name) => public(&spelled(name)),
        Frame::Source(place) => Some(match (step.label, machine.places[place].owner) {
            (Some(label), Some(owner)) if label != owner => format!("{} in {}", spelled(label), spelled(owner)),
            (Some(name), _) | (None, Some(name)) => spelled(name),
            (None, None) => FIXED[TOP_LEVEL].to_owned(),
        }),
    }
}

/// `name`, unless it is one of the library's own.
fn public(name: &str) -> Option<String> {
    (!name.starts_with('%')).then(|| name.to_owned())
}
