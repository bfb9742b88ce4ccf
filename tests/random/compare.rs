//! Says whether compiled code did what the interpreter did, allowing for the differences that the language permits.

use crate::form::is_cramped;
use crate::ways::Ran;

/// Where a program runs out of room depends on how it is run.
pub fn is_exhausted(messages: &str) -> bool {
    messages.contains("error[G2]") || messages.contains("error[GC2]")
}

/// A word for how the interpreter's run went.
pub fn outcome(reference: &Ran) -> &'static str {
    match reference.messages.contains("error") {
        true if is_exhausted(&reference.messages) => "Exhausted",
        true => "Erred",
        false => "Clean",
    }
}

/// The errors that name `SPECIAL` or `--open` are not excused, since the generator gives no cause for them. Where the
/// interpreter ran out of room, compiled code need only end in an ordinary way.
pub fn agree(text: &str, reference: &Ran, ran: &Ran) -> bool {
    if is_exhausted(&reference.messages) {
        return matches!(ran.status, 0 | 1) && !ran.messages.contains("internal");
    }
    let (wanted, got) = (reference.messages.lines(), ran.messages.lines());
    (&reference.output, reference.status) == (&ran.output, ran.status)
        && wanted.clone().count() == got.clone().count()
        && wanted
            .zip(got)
            .all(|(wanted, got)| wanted == got || are_calls_alike(text, wanted, got) || are_mappings_alike(wanted, got))
}

/// Whether a heap that filled only in `ran` may have had its free cells in pieces. In `1962`, where the interpreter and
/// compiled code take turns in the loop that makes the ballast, no survivor is moved into the holes between its pairs.
pub fn may_be_fragmented(text: &str, reference: &Ran, ran: &Ran) -> bool {
    text.starts_with("; dialect: 1962")
        && is_cramped(text)
        && text.contains("(GO MORE)")
        && ran.messages.contains("error[GC2]")
        && !is_exhausted(&reference.messages)
}

/// An error in a loop that was compiled while it ran may leave out its function. This puts that back into `ran`, if the
/// function has a loop.
pub fn with_functions_of_loops(text: &str, reference: &Ran, ran: Ran) -> Ran {
    // Each definition is on a line of its own.
    let has_loop = |name: &str| {
        let starts = [format!("({name} (LAMBDA"), format!("(DEFUN {name} ")];
        let mut definitions = text.lines().filter(|line| starts.iter().any(|start| line.contains(start)));
        definitions
            .any(|line| ["(GO ", "(DOLIST ", "(DOTIMES ", "(LOOP ", "(WHILE "].iter().any(|one| line.contains(one)))
    };
    let mut wanted = reference.messages.split_inclusive('\n');
    let lines = ran.messages.split_inclusive('\n').map(|got| {
        let function =
            |wanted: &&str| wanted.trim_end().strip_prefix(got.trim_end())?.strip_prefix(", in ").map(has_loop);
        wanted.next().filter(|wanted| got.starts_with("error") && function(wanted) == Some(true)).unwrap_or(got)
    });
    Ran { messages: lines.collect(), ..ran }
}

/// A mapping that is given a function and a name, and so no list, may blame either.
fn are_mappings_alike(one: &str, other: &str) -> bool {
    let blames = |report: &str, atom: &str| report == format!("error: CAR of the atom {atom}, in MAPCAR");
    blames(one, "OOPS") && blames(other, "#<FUNCTION>")
}

/// A recursion that has become a loop does not know which of its recursive calls it made.
fn are_calls_alike(text: &str, one: &str, other: &str) -> bool {
    let call = |report: &str| {
        let mut place =
            report.trim_start().strip_prefix("called from ")?.split_once("random.lisp:")?.1.split([':', ' ']);
        let (line, column): (usize, usize) = (place.next()?.parse().ok()?, place.next()?.parse().ok()?);
        let callee = text.lines().nth(line - 1)?.get(column..)?.split([' ', ',']).next()?;
        Some((line, callee.to_owned(), place.next_back().map(str::to_owned)))
    };
    // Each definition is on a line of its own.
    let calls_back = |callee: &str, owner: &str| {
        let defines = |line: &&str| [" ", ", "].iter().any(|gap| line.contains(&format!("({callee}{gap}(LAMBDA")));
        text.lines().filter(defines).any(|line| line.contains(&format!("({owner}")))
    };
    let is_recursive = |(_, callee, owner): &(usize, String, Option<String>)| {
        owner.as_ref().is_some_and(|owner| owner == callee || calls_back(callee, owner))
            || text.contains(&format!("LABEL {callee}"))
            || text.contains(&format!("LABEL, {callee}"))
    };
    call(one).is_some_and(|call| is_recursive(&call)) && call(one) == call(other)
}
