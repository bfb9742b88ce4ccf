//! The rows of a profile, and which of them each link of a sample stands for.

use std::collections::HashMap;

use cranelift_entity::EntityRef;
use lisp60_runtime::internal::{Dialect, Machine, PRIMITIVES, Request, Routine};

use super::names::{self, News, Payer};
use super::walk::Link;
use crate::compile::Placed;
use crate::ir::Site;

/// An index into the names of the rows.
pub type Row = usize;

/// The rows that are no function. No name of one that the reader takes without an escape is like them.
pub const FIXED: [&str; 7] =
    ["[top level]", "[collector]", "[big integers]", "[interpreter]", "[compiler]", names::LOADING, "[library]"];
pub const TOP_LEVEL: Row = 0;
const COLLECTOR: Row = 1;
const BIG_INTEGERS: Row = 2;
const INTERPRETER: Row = 3;
const COMPILER: Row = 4;
const LOADING: Row = 5;
const LIBRARY: Row = 6;

pub fn is_function(row: Row) -> bool {
    row >= FIXED.len()
}

#[derive(Default)]
pub struct Rows {
    is_common: bool,
    names: Vec<String>,
    known: HashMap<String, Row>,
    /// The code that was compiled together, in order.
    batches: Vec<Batch>,
    /// For each primitive, its row, unless its time is its caller's.
    primitives: Vec<Option<Row>>,
    /// By the numbers that the interpreter knows them by.
    interpreted: HashMap<u32, Payer<Row>>,
}

struct Batch {
    /// The offset by which a sample knows its first byte.
    offset: u32,
    pieces: Vec<Placed>,
    /// For each return address, the function that was called.
    callees: HashMap<usize, Site>,
    earlier_sites: u32,
    /// For each site, its payers, innermost first.
    sites: Vec<Vec<Payer<Row>>>,
}

impl Rows {
    pub fn new(machine: &Machine) -> Rows {
        let mut rows = Rows { is_common: machine.store.dialect == Dialect::Common, ..Rows::default() };
        FIXED.into_iter().for_each(|name| _ = rows.row(name.to_owned()));
        let primitives = PRIMITIVES.iter().map(|primitive| match primitive.evaluation() {
            Some(_) => Some(INTERPRETER),
            None => names::public(primitive.name).map(|name| rows.row(name)),
        });
        rows.primitives = primitives.collect();
        rows
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    fn row(&mut self, name: String) -> Row {
        *self.known.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() - 1
        })
    }

    pub fn hear(&mut self, news: News) {
        let mut with_row = |payer: Payer<String>| payer.map(|name| self.row(name));
        match news {
            News::Interpreted(number, payer) => {
                let payer = with_row(payer);
                self.interpreted.insert(number, payer);
            }
            News::Compiled { offset, pieces, earlier_sites, sites } => {
                let sites = sites.into_iter().map(|payers| payers.into_iter().map(&mut with_row).collect()).collect();
                let callees = pieces.iter().flat_map(|piece| {
                    let returns = piece.references.iter();
                    returns.map(|&(offset, callee)| (piece.addresses.start + offset as usize, pieces[callee].origin))
                });
                self.batches.push(Batch { offset, callees: callees.collect(), pieces, earlier_sites, sites });
            }
        }
    }

    /// The rows of a sample, outermost first.
    pub fn of(&self, links: &[Link]) -> Vec<Row> {
        let payers = self.payers(links).into_iter().rev();
        let mut rows = vec![TOP_LEVEL];
        if !self.is_common {
            rows.extend(payers.filter_map(|payer| match payer {
                Payer::Function(row) | Payer::Library(row) => Some(row),
                Payer::TopLevel => Some(TOP_LEVEL),
                Payer::Internal => None,
            }));
            return rows;
        }

        // A call of the library pays for all that it does until it comes back to the program. The interpreter has no
        // row, since each call there is known by name.
        let mut is_in_library = false;
        for payer in payers {
            match payer {
                Payer::Function(INTERPRETER) => {}
                Payer::Function(row) if !is_function(row) => rows.push(row),
                Payer::Library(LOADING) => {
                    rows.pop_if(|last| *last == LIBRARY);
                    rows.push(LOADING);
                    is_in_library = true;
                }
                Payer::Library(_) | Payer::Internal if is_in_library => {}
                Payer::Library(_) | Payer::Internal => {
                    rows.push(if let Payer::Library(row) = payer { row } else { LIBRARY });
                    is_in_library = true;
                }

                // What has no name would only come between the program's functions.
                Payer::Function(_) | Payer::TopLevel => {
                    rows.pop_if(|last| [LOADING, LIBRARY].contains(last));
                    rows.extend(if let Payer::Function(row) = payer { Some(row) } else { None });
                    is_in_library = false;
                }
            }
        }
        rows
    }

    /// Those of a sample, innermost first.
    fn payers(&self, links: &[Link]) -> Vec<Payer<Row>> {
        let (mut payers, mut running) = (Vec::new(), None);
        for &link in links {
            match link {
                Link::Code(offset) => {
                    let batch = self.batches.iter().rfind(|batch| batch.offset <= offset);
                    payers.extend(batch.into_iter().flat_map(|batch| batch.at(offset)));
                }
                Link::Site(site) => {
                    let batch = self.batches.iter().rfind(|batch| batch.earlier_sites < site);
                    let found = batch.and_then(|batch| batch.sites.get((site - batch.earlier_sites) as usize));
                    payers.extend(found.into_iter().flatten());
                }
                Link::Routine(request) => {
                    let row = match Request::from_bits(request.into()).routine {
                        Routine::Primitive(index) => self.primitives.get(usize::from(index)).copied().flatten(),
                        _ => Some(INTERPRETER),
                    };
                    payers.extend(row.map(Payer::Function));
                }
                Link::Collector => payers.push(Payer::Function(COLLECTOR)),
                Link::BigIntegers => payers.push(Payer::Function(BIG_INTEGERS)),
                Link::Compiler => payers.push(Payer::Function(COMPILER)),
                Link::TopLevel => payers.push(Payer::Function(INTERPRETER)),
                Link::Call(number) => payers.extend(self.interpreted.get(&number)),
                Link::Interpreted(name) => running = self.interpreted.get(&name).map(|&payer| (payers.len(), payer)),
            }
        }

        // The runtime may be doing something else, such as running a primitive for compiled code.
        if let Some((place, payer)) = running
            && let Some(Payer::Function(INTERPRETER)) = payers.get(place)
        {
            payers.insert(place, payer);
        }
        payers
    }
}

impl Batch {
    /// The payers of the instruction at `offset`, and that of its function. If `offset` is the last byte of a call, these
    /// come after the function that was called, which may since have left the stack by a tail call.
    fn at(&self, offset: u32) -> impl Iterator<Item = &Payer<Row>> {
        let address = self.pieces[0].addresses.start + (offset - self.offset) as usize;
        let piece = &self.pieces[self.pieces.partition_point(|piece| piece.addresses.start <= address) - 1];
        let inside = (address - piece.addresses.start) as u32;
        let called = self.callees.get(&(address + 1)).copied().unwrap_or_default();
        let earlier = &piece.stretches[..piece.stretches.partition_point(|stretch| stretch.0 <= inside)];
        let sites = [called, earlier.last().map_or(Site::default(), |stretch| stretch.1), piece.origin];
        sites.into_iter().flat_map(|site| &self.sites[site.index()])
    }
}
