//! Which functions are compiled together with one that is hot.
//!
//! A call of a function outside the batch goes through the runtime, and needs all its callers' variables on the a-list.
//! So a batch takes all that the hot code can call, even what has not run, if that is not too much.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use lisp60_runtime::internal::{Action, Definition, Item, Machine, Value};

use super::heat::{Heat, OVERHEAD, Unit, samples_for};
use crate::resolve::source_of;

/// A program of no more pairs than this is compiled whole, in about a tenth of a second.
const SMALL_PROGRAM: usize = 4000;
/// A larger batch takes too long to pay for, so the hot functions go ahead without those that they call.
const WORTH_WAITING_FOR: usize = 15_000;
/// Such functions still take each callee that reaches no more than this, and any batch takes so much of its callers.
const SMALL: usize = 300;
/// A source is not followed beyond this, as it may be circular.
const LARGEST: usize = 1 << 20;

/// Whether the program `items` is better compiled before it starts. That takes little time, and gives the best code.
pub fn is_small(items: &[Item]) -> bool {
    let mut sources = items.iter().flat_map(|item| match &item.action {
        Action::Evaluate(form) => vec![*form],
        Action::Define(all, _) => all.iter().filter_map(|one| one.definition.function()).collect(),
        Action::Run(_) | Action::Cards(_) => Vec::new(),
    });
    sources.try_fold(SMALL_PROGRAM, |left, source| left.checked_sub(Text::of(source, None).size)).is_some()
}

pub enum Choice {
    /// These functions, and the cost of the batch.
    Batch(Vec<Value>, usize),
    /// Nothing, for so many more samples.
    Wait(usize),
}

/// What one source shows.
#[derive(Default)]
struct Text {
    /// Its pairs, but for those of quoted data.
    size: usize,
    /// The symbols in those, and those that are quoted alone.
    mentions: Vec<Value>,
    holds_fragment: bool,
}

impl Text {
    fn of(source: Value, fragment: Option<Value>) -> Text {
        let (mut text, mut pending) = (Text::default(), vec![source]);
        while let Some(value) = pending.pop().filter(|_| text.size < LARGEST) {
            let Some((first, rest)) = value.as_pair() else {
                text.mentions.extend((value.is_symbol() && value != Value::NIL).then_some(value));
                continue;
            };
            text.size += 1;
            text.holds_fragment |= Some(value) == fragment;
            match rest.car().filter(|_| first == Value::QUOTE) {
                Some(datum) if datum.is_pair() => {}
                _ => pending.extend([rest, first]),
            }
        }
        text
    }
}

/// Sets of names are ordered, so that a program always gets the same code.
type Functions = BTreeSet<Value>;

pub struct Chooser<'a> {
    machine: &'a mut Machine,
    heat: &'a Heat,
    /// The text of the unit, if it is a fragment.
    fragment: Option<Value>,
    texts: HashMap<Value, Rc<Text>>,
}

impl<'a> Chooser<'a> {
    pub fn new(machine: &'a mut Machine, heat: &'a Heat, fragment: Option<Value>) -> Chooser<'a> {
        Chooser { machine, heat, fragment, texts: HashMap::new() }
    }

    /// The batch for `unit`, if it is hot and the batch can be paid for.
    pub fn choose(&mut self, unit: Unit) -> Choice {
        let (own, mut hot, called) = self.start(unit);
        let (needed, samples) = (samples_for(own + self.size(&hot)), self.heat.samples(unit));
        if samples < needed {
            return Choice::Wait(needed - samples);
        }

        let room = self.heat.credit.saturating_sub(own);
        let reached = self.reach(&called, WORTH_WAITING_FOR.max(room));
        let batch = match (unit, reached) {
            (Unit::Library(_), _) => hot,
            (_, Some(reached)) => self.widened(reached, room),
            (_, None) => {
                hot.extend(self.warm_functions());
                self.with_small_callees(hot, &called)
            }
        };

        let cost = own + self.size(&batch);
        match cost.checked_sub(self.heat.credit) {
            None | Some(0) => Choice::Batch(batch.into_iter().collect(), cost),
            // Other units earn too, so it may take fewer samples of this one.
            Some(lacking) => Choice::Wait(samples_for(lacking).div_ceil(4)),
        }
    }

    /// For tests: `unit` with all that it reaches if it `is_whole`, and otherwise alone.
    pub fn choose_anyhow(&mut self, unit: Unit, is_whole: bool) -> Choice {
        let (_, hot, called) = self.start(unit);
        let batch = self.reach(&called, WORTH_WAITING_FOR).filter(|_| is_whole).unwrap_or(hot);
        Choice::Batch(batch.into_iter().collect(), 0)
    }

    /// The cost of a batch of `unit` beside its functions; the function that it is; and the names to search from.
    fn start(&mut self, unit: Unit) -> (usize, Functions, Vec<Value>) {
        match unit {
            Unit::Function(name) => (OVERHEAD, Functions::from([name]), vec![name]),
            Unit::Library(_) => (2 * OVERHEAD, Functions::new(), Vec::new()),
            Unit::Fragment(_) => {
                let text = Text::of(self.fragment.unwrap_or(Value::NIL), None);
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
        Some(self.texts.entry(name).or_insert_with(|| Rc::new(Text::of(source, self.fragment))).clone())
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
            |this: &mut Self, name, samples| this.text(name).is_some_and(|text| 4 * samples >= samples_for(text.size));
        self.heat.functions().filter(|&(name, samples)| is_warm(self, name, samples)).map(|(name, _)| name).collect()
    }

    /// `batch` with the functions that are warm and with its callers, as far as it can take all that those reach.
    ///
    /// A caller may run too seldom ever to get hot, and yet make the closures or the bindings that hot code uses.
    fn widened(&mut self, mut batch: Functions, room: usize) -> Functions {
        let warm = self.warm_functions();
        batch = self.reach(&Vec::from_iter(batch.union(&warm).copied()), room).unwrap_or(batch);

        let most = room.min(2 * self.size(&batch) + SMALL);
        if self.size(&batch) >= most {
            return batch;
        }
        let all = (0..self.machine.store.symbols.all().len()).map(Value::symbol);
        let texts: Vec<(Value, Rc<Text>)> = all.filter_map(|name| Some((name, self.text(name)?))).collect();
        loop {
            let calls = |text: &Text| text.holds_fragment || text.mentions.iter().any(|name| batch.contains(name));
            let callers = texts.iter().filter(|(name, text)| batch.contains(name) || calls(text)).map(|one| one.0);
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
            batch.extend(self.reach(&[callee], SMALL).unwrap_or_default());
        }
        batch
    }
}
