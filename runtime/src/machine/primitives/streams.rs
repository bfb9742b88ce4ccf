//! Reading and printing, on the standard streams and on files.

use super::Audience::All;
use super::Effect::{MakesNames, UsesState};
use super::row::{Row, row, today};
use super::texts::{build, with_scratch};
use crate::error::Fault;
use crate::io::files::{Files, standard};
use crate::io::read::{Spelling, Text};
use crate::io::{self, Input, read_from, text_of};
use crate::machine::{Machine, check, faults};
use crate::storage::{Outcome, Store, Value};

pub const ROWS: &[Row] = &[
    row(
        "READ [stream] [fails] [at-end]",
        read,
        &[UsesState, MakesNames],
        "the next S-expression of `stream`, or of a deck's data cards and then standard input. At the end it is the \
         value of `EOF`, unless `fails` is given, as for `READ-LINE`",
    )
    .named_by(All),
    today(
        "READ-LINE [stream] [fails] [at-end]",
        read_line,
        &[UsesState],
        "the next line, without its line break. The end is an error, unless `fails` is `NIL`: then it gives `at-end` \
         or `NIL`",
    ),
    today("READ-CHAR [stream] [fails] [at-end]", read_char, &[UsesState], "the next character, in the same way"),
    today(
        "READ-FROM-STRING text [fails] [at-end]",
        read_from_string,
        &[UsesState, MakesNames],
        "the first S-expression of `text`, in the same way",
    ),
    row("PRINT x [stream]", print::<true>, &[UsesState], "`x`, printed with a line break after it")
        .silent()
        .named_by(All),
    row("PUNCH x", print::<true>, &[UsesState], "as `PRINT`").silent(),
    row("PRIN1 x [stream]", print::<false>, &[UsesState], "`x`, printed without a line break")
        .also(&["PRINC"])
        .silent()
        .named_by(All),
    row("TERPRI [stream]", terpri, &[UsesState], "`NIL`; prints a line break").silent().named_by(All),
    today("WRITE-STRING text [stream]", write_text::<false>, &[UsesState], "`text`, which is printed").silent(),
    today("WRITE-LINE text [stream]", write_text::<true>, &[UsesState], "the same, with a line break after it")
        .silent(),
    today(
        "FORMAT to control x ...",
        format,
        &[UsesState],
        "the text that the [directives](#directives-of-format) of `control` make, if `to` is `NIL`. Else it is \
         `NIL`, and the text is printed to the stream, or for `T` to standard output",
    )
    .silent(),
];

/// The number of the stream that `function` was given. `T`, `NIL` and none at all stand for `default`.
#[inline]
fn number_of(store: &Store, function: &str, stream: Option<&Value>, default: u64) -> Outcome<u64> {
    match stream {
        None | Some(&(Value::NIL | Value::T)) => Ok(default),
        Some(&stream) => stream.as_stream().ok_or_else(|| faults::wrong_kind(store, function, "a stream", stream)),
    }
}

#[cold]
fn not_open(function: &str, purpose: &str) -> Fault {
    Fault::program(format!("{function} was given a stream that is not open for {purpose}"))
}

/// The input that `function` was given as its first argument.
#[inline]
fn input<'a>(
    store: &Store,
    own: &'a mut Input,
    files: &'a mut Files,
    function: &str,
    values: &[Value],
) -> Outcome<&'a mut Input> {
    match number_of(store, function, values.first(), standard::INPUT)? {
        standard::INPUT => Ok(own),
        number => files.input(number).ok_or_else(|| not_open(function, "reading")),
    }
}

/// What a function that reads does at the end of its input.
#[cold]
fn at_end(store: &Store, function: &str, values: &[Value]) -> Outcome {
    if values.get(1).is_some_and(|&fails| !store.is_true(fails)) {
        return Ok(values.get(2).copied().unwrap_or(Value::NIL));
    }
    let help = format!("to get NIL at the end, give NIL as its second argument, as in ({function} input NIL)");
    Err(Fault::program(format!("{function} has come to the end of its input")).help(help))
}

fn read(Machine { store, input: own, output, files, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let spelling = if values.is_empty() { Spelling::of(store.dialect) } else { Spelling::of_data(store.dialect) };
    let input = input(store, own, files, function, values)?;
    match input.reading(store, output, |store, stream| read_from(store, stream, spelling))?? {
        Some((value, pairs)) => {
            input.follows_datum = true;
            store.counter.add(pairs).map(|()| value)
        }
        None if values.len() < 2 => Ok(Value::END_OF_FILE),
        None => at_end(store, function, values),
    }
}

fn read_line(
    Machine { store, input: own, output, files, .. }: &mut Machine,
    function: &str,
    values: &[Value],
) -> Outcome {
    match input(store, own, files, function, values)?.line(store, output)? {
        Some(line) => store.text(line),
        None => at_end(store, function, values),
    }
}

fn read_char(
    Machine { store, input: own, output, files, .. }: &mut Machine,
    function: &str,
    values: &[Value],
) -> Outcome {
    match input(store, own, files, function, values)?.character(store, output)? {
        Some(character) => store.character(character),
        None => at_end(store, function, values),
    }
}

fn read_from_string(Machine { store, .. }: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    let text = check::text(store, function, &values[0])?;
    match read_from(store, &mut Text::new(text.string), Spelling::of_data(store.dialect))? {
        Some((value, pairs)) => store.counter.add(pairs).map(|()| value),
        None => at_end(store, function, values),
    }
}

/// Prints `text` to the `stream` that `function` was given.
#[inline]
fn write(machine: &mut Machine, function: &str, stream: Option<&Value>, text: &str) -> Outcome<()> {
    match number_of(&machine.store, function, stream, standard::OUTPUT)? {
        standard::OUTPUT => machine.output.write(text),
        standard::ERRORS => machine.output.write_error_output(text),
        number => machine.files.output(number).ok_or_else(|| not_open(function, "writing"))?.write(text),
    }
}

fn print<const ENDS_LINE: bool>(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values.len() == 1 {
        machine.output.print(&machine.store, values[0])?;
    } else {
        write(machine, function, values.get(1), &text_of(&machine.store, values[0])?)?;
    }
    write(machine, function, values.get(1), if ENDS_LINE { "\n" } else { "" }).map(|()| values[0])
}

fn terpri(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    write(machine, function, values.first(), "\n").map(|()| Value::NIL)
}

fn write_text<const ENDS_LINE: bool>(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    write(machine, function, values.get(1), check::text(&machine.store, function, &values[0])?.string)?;
    write(machine, function, values.get(1), if ENDS_LINE { "\n" } else { "" }).map(|()| values[0])
}

fn format(machine: &mut Machine, function: &str, values: &[Value]) -> Outcome {
    if values[0].is_text() {
        let fault = faults::wrong_kind(&machine.store, function, "a destination first", values[0]);
        return Err(fault.help("write (FORMAT T ...) to print, or (FORMAT NIL ...) to make a text".to_owned()));
    }
    let control = check::text(&machine.store, function, &values[1])?.string;
    if values[0] == Value::NIL {
        return build(machine, |machine, text| io::format(&machine.store, control, &values[2..], false, text));
    }

    let is_mid_line = match number_of(&machine.store, function, values.first(), standard::OUTPUT)? {
        standard::OUTPUT => machine.output.is_mid_line(),
        standard::ERRORS => machine.output.is_mid_message(),
        number => machine.files.output(number).is_some_and(|output| output.is_mid_line()),
    };
    with_scratch(
        machine,
        |machine, text| io::format(&machine.store, control, &values[2..], is_mid_line, text),
        |machine, text| write(machine, function, values.first(), text).map(|()| Value::NIL),
    )
}
