//! When code is hot, and how much of it may be compiled.
//!
//! Nobody knows how long a program has yet to run, so the compiler spends in proportion to what the interpreter has
//! spent. Costs are counted in pairs of source. To compile one takes about as long as the interpreter takes from one
//! sample to the next. No clock is read, so a program is compiled at the same points in every run.

use std::collections::HashMap;

use lisp60_runtime::internal::Value;

/// The pairs that each sample pays for.
const EARNED: usize = 4;
/// Those that may be compiled from the start.
const ADVANCE: usize = 3000;
/// What a batch costs beside its functions.
pub const OVERHEAD: usize = 100;
/// With more units than this, the fragments are forgotten. A program may evaluate any number of new ones.
const MOST_UNITS: usize = 1 << 14;

/// What gets hot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Unit {
    /// The definition of this name.
    Function(Value),
    /// The function of the library with this index.
    Library(usize),
    /// The loop or the body that starts at this pair. That may have been collected, and is never read.
    Fragment(Value),
    /// The calls of compiled functions that go through the runtime.
    Crossings,
}

impl Unit {
    pub fn name(self) -> Option<Value> {
        if let Unit::Function(name) = self { Some(name) } else { None }
    }
}

#[derive(Default)]
struct Record {
    /// Those since it was last compiled.
    samples: usize,
    /// How many it must have before it is looked at again.
    due: usize,
    /// How often it has been the cause of a batch.
    batches: usize,
}

pub struct Heat {
    records: HashMap<Unit, Record>,
    /// The pairs that may be compiled now.
    pub credit: usize,
}

impl Default for Heat {
    fn default() -> Heat {
        Heat { records: HashMap::new(), credit: ADVANCE }
    }
}

/// The samples that pay for `cost`.
pub fn samples_for(cost: usize) -> usize {
    cost.div_ceil(EARNED)
}

impl Heat {
    pub fn earn(&mut self) {
        self.credit += EARNED;
    }

    /// Forgives what has been spent.
    pub fn refresh(&mut self) {
        self.credit = self.credit.max(ADVANCE);
        self.records.values_mut().for_each(|record| (record.due, record.batches) = (0, 0));
    }

    /// Counts a sample of `unit`, and gives whether that may be hot. If it `is_eager`, one sample may be enough.
    pub fn count(&mut self, unit: Unit, is_eager: bool) -> bool {
        if self.records.len() > MOST_UNITS {
            self.records.retain(|unit, _| !matches!(unit, Unit::Fragment(_)));
        }
        let record = self.records.entry(unit).or_default();
        record.samples += 1;
        match is_eager {
            true => record.samples >> record.batches.min(20) > 0,
            false => record.samples >= record.due.max(samples_for(OVERHEAD)),
        }
    }

    pub fn samples(&self, unit: Unit) -> usize {
        self.records.get(&unit).map_or(0, |record| record.samples)
    }

    /// The functions that have had samples since they were last compiled, with the count of those.
    pub fn functions(&self) -> impl Iterator<Item = (Value, usize)> {
        self.records.iter().filter_map(|(unit, record)| Some((unit.name()?, record.samples))).filter(|one| one.1 > 0)
    }

    /// Does not look at `unit` again for so many of its `samples`.
    pub fn put_off(&mut self, unit: Unit, samples: usize) {
        let record = self.records.entry(unit).or_default();
        record.due = record.samples.saturating_add(samples);
    }

    /// Pays the `cost` of a batch of `unit` and the functions `names`.
    pub fn spend(&mut self, unit: Unit, names: &[Value], cost: usize) {
        self.credit = self.credit.saturating_sub(cost);
        for &name in names {
            self.records.entry(Unit::Function(name)).and_modify(|record| (record.samples, record.due) = (0, 0));
        }

        // If it comes back, its code was retired or could not be made. Each time it must wait longer, until the
        // interpreter takes most of the time of a program that keeps undoing the compiler's work.
        let record = self.records.entry(unit).or_default();
        let due = samples_for(cost) * (record.batches * record.batches).min(64);
        *record = Record { samples: 0, due, batches: record.batches + 1 };
    }
}
