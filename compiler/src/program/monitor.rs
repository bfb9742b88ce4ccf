//! The items for what a deck holds beside its doublets.

use lisp60_runtime::internal::{Action, Item, Outcome, Value};
use lisp60_syntax::Monitor;

use super::cells::Cells;

/// Data cards are an action of their own. Any other step is a call of a primitive that no program can name.
pub(super) fn item(step: &Monitor, cells: &mut Cells) -> Outcome<Item> {
    let (name, arguments, place) = match step {
        Monitor::Cards(text) => {
            return Ok(Item { action: Action::Cards(text.clone()), prints: false, continues: true, place: None });
        }
        &Monitor::Packet(memory) => ("%PACKET", vec![Value::count(memory as usize)], None),
        Monitor::Misread(error) => {
            let texts = [error.message(), error.error_code().unwrap_or_default(), &error.cures().join("\n")];
            let store = &mut cells.machine.store;
            let kept = texts.map(|text| store.text(text).inspect(|&text| _ = store.constants.add(text)));
            let place = error.place().map(|span| cells.place(span, Value::NIL));
            ("%MISREAD", kept.into_iter().collect::<Outcome<_>>()?, place)
        }
    };

    let store = &mut cells.machine.store;
    let call = [&[store.symbols.private(name.into())], &arguments[..]].concat();
    let form = store.list(&call)?;
    store.constants.add(form);
    Ok(Item { action: Action::Evaluate(form), prints: false, continues: true, place })
}
