//! Which functions are compiled together with one that is hot.
//!
//! A call of a function outside the batch goes through the runtime, and needs all its callers' variables on the a-list.
//! So a batch takes all that the hot code can call, even what has not run, if that is not too much.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use lisp60_runtime::internal::{Action, Definition, Dialect, Item, Machine, Value};

use super::heat::{Heat, OVERHEAD, Unit, samples_for};
use crate::resolve::{LARGEST_SOURCE, pairs_of, source_of};

/// A program of no more pairs than this is compiled whole, in about a tenth of a second.
const SMALL_PROGRAM: usize = 4000;
/// A larger batch takes too long to pay for, so the hot functions go ahead without those that they call.
const WORTH_WAITING_FOR: usize = 15_000;
/// Any batch may take so many pairs more, of its callers or of what has not run.
const SMALL: usize = 300;
/// A callee that reaches no more than this joins even a quick batch.
const TINY: usize = 40;
/// The samples of calls between batches that take as long as it does to optimise a pair.
const CROSSINGS_FOR_A_PAIR: usize = 3;

/// Whether the program `items` is better compiled before it starts. That takes little time, and gives the best code.
pub fn is_small(items: &[Item]) -> bool {
    let mut sources = items.iter().flat_map(|item| match &item.action {
        Action::Evaluate(form) => vec![*form],
        Action::Define(all, _) => all.iter().filter_map(|one| one.definition.function()).collect(),
        Action::Run(_) | Action::Cards(_) => Vec::new(),
    });
    sources.try_fold(SMALL_PROGRAM, |left, source| left.checked_sub(Text::of(source).size)).is_some()
}

pub enum Choice {
    Compile(Batch),
    /// Nothing, for so many more samples.
    Wait(usize),
}

/// What is to be compiled beside a unit.
#[derive(Default)]
pub struct Batch {
    pub names: Vec<Value>,
    pub cost: usize,
    /// It is one part of a large tangle of functions, and gets only the quick passes for now.
    pub is_quick: bool,
}

/// What one source shows.
#[derive(Default)]
struct Text {
    /// Its pairs, but for those of quoted data.
    size: usize,
    /// The symbols in those, and those that are quoted alone.
    mentions: Vec<Value>,
}

impl Text {
    fn of(source: Value) -> Text {
        let mut text = Text { mentions: Vec::from_iter(source.is_symbol().then_some(source)), ..Text::default() };
        for pair in pairs_of(source).take(LARGEST_SOURCE) {
            text.size += 1;
            text.mentions.extend(pair.car().filter(|&first| first.is_symbol() && first != Value::NIL));
        }
        text.mentions.sort_unstable();
        text.mentions.dedup();
        text
    }
}

/// What the source of each name showed when it was first looked at. If it has been changed in place, or collected and
/// its address used again, the batch is only chosen less well.
#[derive(Default)]
pub struct Texts {
    by_name: HashMap<Value, (Value, Rc<Text>)>,
    /// Together they have been found to be more than is worth waiting for.
    are_many: bool,
}

/// Sets of names are ordered, so that a program always gets the same code.
type Functions = BTreeSet<Value>;

pub struct Chooser<'a> {
    machine: &'a Machine,
    heat: &'a Heat,
    /// The text of the unit, if it is a fragment.
    fragment: Option<Value>,
    /// The function whose text holds that.
    pub owner: Option<Value>,
    texts: &'a mut Texts,
}

impl<'a> Chooser<'a> {
    pub fn new(machine: &'a Machine, heat: &'a Heat, texts: &'a mut Texts, fragment: Option<Value>) -> Chooser<'a> {
        Chooser { machine, heat, fragment, owner: None, texts }
    }

    /// The batch for `unit`, if it is hot and the batch can be paid for.
    pub fn choose(&mut self, unit: Unit) -> Choice {
        let (own, hot, called) = self.start(unit);
        let (needed, samples) = (samples_for(own + self.size(&hot)), self.heat.samples(unit));
        if samples < needed {
            return Choice::Wait(needed - samples);
        }

        // In 1962 variables are on the a-list in any case, so a large program gains little by what has not run.
        let (room, warm) = (self.heat.credit.saturating_sub(own), &self.warm_functions() | &hot);
        let is_sparing = self.machine.store.dialect == Dialect::Ibm && self.is_large_program();
        let most = if is_sparing { SMALL } else { WORTH_WAITING_FOR.max(room) };
        let (batch, is_quick) = match (unit, self.reach(&called, most)) {
            (Unit::Library(_), _) => (hot, false),
            (_, Some(reached)) => (self.widened(reached, &warm, room.min(most)), false),
            (_, None) => (self.with_small_callees(warm, &called), matches!(unit, Unit::Function(_))),
        };

        let cost = own + self.size(&batch);
        match cost.checked_sub(self.heat.credit) {
            None | Some(0) => Choice::Compile(Batch { names: Vec::from_iter(batch), cost, is_quick }),
            // Other units earn too, so it may take fewer samples of this one.
            Some(lacking) => Choice::Wait(samples_for(lacking).div_ceil(4)),
        }
    }

    /// One optimised batch of all the functions that have been `compiled`, once the calls between them have cost as much.
    pub fn choose_all(&mut self, compiled: Vec<Value>) -> Choice {
        let batch = self.with_small_callees(Functions::from_iter(compiled), &[]);
        let cost = OVERHEAD + self.size(&batch);
        match (CROSSINGS_FOR_A_PAIR * cost).checked_sub(self.heat.samples(Unit::Crossings)) {
            None | Some(0) => Choice::Compile(Batch { names: Vec::from_iter(batch), cost, is_quick: false }),
            Some(lacking) => Choice::Wait(lacking),
        }
    }

    /// For tests: `unit` with all that it reaches if it `is_whole`, and otherwise alone.
    pub fn choose_anyhow(&mut self, unit: Unit, is_whole: bool) -> Choice {
        let (_, hot, called) = self.start(unit);
        let batch = self.reach(&called, WORTH_WAITING_FOR).filter(|_| is_whole).unwrap_or(hot);
        Choice::Compile(Batch { names: Vec::from_iter(batch), ..Batch::default() })
    }

    /// The cost of a batch of `unit` beside its functions; the function that it is; and the names to search from.
    fn start(&mut self, unit: Unit) -> (usize, Functions, Vec<Value>) {
        match unit {
            Unit::Function(name) => (OVERHEAD, Functions::from([name]), vec![name]),
            Unit::Library(_) | Unit::Crossings => (2 * OVERHEAD, Functions::new(), Vec::new()),
            Unit::Fragment(_) => {
                let text = Text::of(self.fragment.unwrap_or(Value::NIL));
                (OVERHEAD + text.size, Functions::new(), text.mentions)
            }
        }
    }

    /// That of the function or the macro `name`. A macro's shows what its expansions may call.
    fn text(&mut self, name: Value) -> Option<Rc<Text>> {
        let store = &self.machine.store;
        let source = match store.symbols[name].definition {
            Definition::Macro(expander) => expander,
            _ => source_of(store, name)?,
        };
        if self.texts.by_name.get(&name).is_none_or(|known| known.0 != source) {
            self.texts.by_name.insert(name, (source, Rc::new(Text::of(source))));
        }
        Some(self.texts.by_name[&name].1.clone())
    }

    fn is_large_program(&mut self) -> bool {
        self.texts.are_many = self.texts.are_many || self.size(&self.all()) > WORTH_WAITING_FOR;
        self.texts.are_many
    }

    fn all(&self) -> Functions {
        let store = &self.machine.store;
        (0..store.symbols.all().len()).map(Value::symbol).filter(|&name| source_of(store, name).is_some()).collect()
    }

    fn size(&mut self, functions: &Functions) -> usize {
        functions.iter().filter_map(|&name| self.text(name)).map(|text| text.size).sum()
    }

    /// The functions among `names` and all that they can call, unless those have more pairs than the `most`.
    fn reach(&mut self, names: &[Value], mut most: usize) -> Option<Functions> {
        let (mut reached, mut pending) = (Functions::new(), names.to_vec());
        while let Some(name) = pending.pop() {
            if let Some(text) = self.text(name).filter(|_| reached.insert(name)) {
                most = most.checked_sub(text.size)?;
                pending.extend(&text.mentions);
            }
        }
        Some(reached)
    }

    /// The functions that are well on their way to being hot.
    fn warm_functions(&mut self) -> Functions {
        let is_warm =
            |this: &mut Self, name, samples| this.text(name).is_some_and(|text| 2 * samples >= samples_for(text.size));
        self.heat.functions().filter(|&(name, samples)| is_warm(self, name, samples)).map(|(name, _)| name).collect()
    }

    /// `batch` with the functions that are warm and with its callers, as far as it can take all that those reach.
    ///
    /// A caller may run too seldom ever to get hot, and yet make the closures or the bindings that hot code uses.
    fn widened(&mut self, mut batch: Functions, warm: &Functions, room: usize) -> Functions {
        batch = self.reach(&Vec::from_iter(batch.union(warm).copied()), room).unwrap_or(batch);

        let most = room.min(2 * self.size(&batch) + SMALL);
        if self.size(&batch) >= most {
            return batch;
        }
        let texts: Vec<(Value, Rc<Text>)> =
            self.all().into_iter().filter_map(|name| Some((name, self.text(name)?))).collect();
        loop {
            let calls = |text: &Text| text.mentions.iter().any(|name| batch.contains(name));
            let callers = texts
                .iter()
                .filter(|(name, text)| batch.contains(name) || Some(*name) == self.owner || calls(text))
                .map(|one| one.0);
            match self.reach(&Vec::from_iter(callers), most) {
                Some(wider) if wider.len() > batch.len() => batch = wider,
                _ => return batch,
            }
        }
    }

    /// `batch` with each function that it calls, or that is among those `called`, if that reaches little.
    fn with_small_callees(&mut self, mut batch: Functions, called: &[Value]) -> Functions {
        let texts: Vec<Rc<Text>> = batch.iter().filter_map(|&name| self.text(name)).collect();
        let callees: Functions = texts.iter().flat_map(|text| &text.mentions).chain(called).copied().collect();
        for callee in callees {
            batch.extend(self.reach(&[callee], TINY).unwrap_or_default());
        }
        batch
    }
}
