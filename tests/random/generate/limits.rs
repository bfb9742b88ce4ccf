//! Programs that reach the limits of storage, or come near them.

use super::{Feature, Generator};
use crate::form::CRAMPED;

/// What keeps a call from being a tail call. Nothing in it can be seen, so the depth that is reached does not matter.
const PENDING: [&str; 6] = [
    "(CONS W @)",
    "(LIST @ W)",
    "(CONS @ @)",
    "(PLUS 1.5 (LENGTH (LIST @)))",
    "(PROG (E) (SETQ E (LIST W W)) (RETURN (CONS @ E)))",
    "(LET ((E (LIST W)) (C (LIST W)) (D (LIST W))) (LIST @ E C D))",
];

/// The ways to call a function.
const LINKS: [(Feature, &str); 10] = [
    (Feature::Core, "(@ W)"),
    (Feature::Core, "(@ W)"),
    (Feature::Core, "(@ 1)"),
    (Feature::Core, "(@ (LIST W))"),
    (Feature::Core, "(FUNCALL (CAR '(@)) W)"),
    (Feature::Closures, "((CAR (LIST (FUNCTION @))) W)"),
    (Feature::Closures, "(MAPCAR (LIST W) (FUNCTION @))"),
    (Feature::Eval, "(APPLY '@ (LIST W) NIL)"),
    (Feature::Throws, "(CATCH 'NEVER (@ W))"),
    (Feature::Throws, "(UNWIND-PROTECT (@ W) (LIST W))"),
];

impl Generator {
    /// Functions that call each other without end, an item that calls them, and what is to end the program.
    pub(super) fn runaway(&mut self) -> (String, String, String) {
        let names: Vec<String> = (0..self.chance.between(1, 3)).map(|_| self.unique("DEEP")).collect();
        let links: Vec<&str> = LINKS.iter().filter(|link| self.has(link.0)).map(|link| link.1).collect();
        let (mut definitions, mut ending) = (String::new(), String::new());
        for (index, name) in names.iter().enumerate() {
            let call = self.chance.pick(&links).replace('@', &names[(index + 1) % names.len()]);
            let is_tail = index > 0 && self.chance.percent(50);
            let body = if is_tail { call } else { self.chance.pick(&PENDING).replace('@', &call) };
            definitions += &format!("(DEFINE (({name} (LAMBDA (W) {body}))))");

            // A name that is defined twice is called by name.
            if self.chance.percent(40) {
                ending += &format!("(DEFINE (({name} (LAMBDA (W) W))))");
            }
        }
        let call = format!("({} 1)", names[0]);
        let item = if self.chance.percent(80) { format!("(ERRORSET '{call} NIL NIL NIL)") } else { call };
        (definitions, item, ending)
    }

    /// An item that keeps much of the heap, with dead cells between the live ones.
    pub(super) fn ballast(&mut self) -> String {
        let pairs = CRAMPED.0 / 16 * self.chance.between(30, 70) / 100;
        let dead = self.several(1, 12, |_| "K".to_owned());
        format!(
            "(PROG (K E) (SETQ K {pairs})
               MORE (PUTPROP 'HOLD (LIST {dead}) 'DEAD) (SETQ E (CONS K E))
                    (SETQ K (SUB1 K)) (COND ((GREATERP K 0) (GO MORE)))
               (PUTPROP 'HOLD E 'LIVE))"
        )
    }
}
