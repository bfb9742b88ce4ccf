//! Printing a real program's IR and reading it gives the same IR, and bad text is refused.

use std::collections::HashMap;
use std::path::Path;

use lisp60_runtime::internal::{Limits, Machine, Value};
use lisp60_syntax::source::Source;

use crate::compile::{Options, Passes, Tool, Unit};
use crate::ir::{Function, Module, print, read};
use crate::program::{Program, Reading};
use crate::{passes, testing};

/// The programs in `folder`, which is named from the top of the repository.
fn programs(folder: &str) -> Vec<Source> {
    let paths = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder).read_dir().unwrap();
    let paths = paths.map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|extension| extension != "md"));
    sources.map(|path| Source::new(path.to_str().unwrap(), std::fs::read_to_string(&path).unwrap())).collect()
}

/// Checks each program as it is lowered, and again after the passes.
fn check_all(sources: Vec<Source>, options: Options) {
    assert!(!sources.is_empty());
    for source in sources {
        let name = source.name.clone();
        let reading = Reading { limits: Limits::IDLE, ..Reading::default() };
        let mut program = Program::load(vec![source], &reading).unwrap_or_else(|_| panic!("{name}"));
        let mut module = Unit::lower(&mut program, &options).unwrap_or_else(|_| panic!("{name}")).module;
        check(&name, &module, &mut program.machine);

        passes::run(&mut module, options.passes, options.library).unwrap();
        check(&name, &module, &mut program.machine);
    }
}

fn check(name: &str, module: &Module, machine: &mut Machine) {
    let text = print::module(module, machine);
    let copy = read::module(&text, machine).unwrap_or_else(|error| panic!("{name}: {error}"));
    assert!(print::module(&copy, machine) == text, "{name} prints differently once it is read");

    // That would also hold of a printer that left something out, so compare the structures themselves.
    let (original, copy) = (outline(module, machine), outline(&copy, machine));
    assert_eq!(original.len(), copy.len(), "{name}");
    for (original, copy) in original.iter().zip(&copy) {
        assert_eq!(original, copy, "{name}");
    }
}

/// The derived `Debug` of `module`, a function at a time. Sites are left out, and whatever has an identity is numbered
/// in the order of its first mention.
fn outline(module: &Module, machine: &Machine) -> Vec<String> {
    let mut functions = module.reachable();
    functions.sort_unstable();
    let mut values = HashMap::new();

    let mut renumber = |debug: String, function: &Function| {
        let (mut text, mut registers) = (String::new(), HashMap::new());
        for piece in debug.split_inclusive(')') {
            let numbered = piece.trim_end_matches(')').rsplit_once('(');
            let Some((before, Ok(number))) = numbered.map(|(before, number)| (before, number.parse::<u64>())) else {
                text += piece;
                continue;
            };
            let first_mention = |seen: &mut HashMap<u64, usize>| {
                let next = seen.len();
                *seen.entry(number).or_insert(next)
            };

            text += before;
            text += &match before.rsplit([' ', '(', '[']).next().unwrap() {
                "Site" => String::new(),
                "Register" => {
                    format!("({} {:?})", first_mention(&mut registers), function.registers[number as usize].0)
                }
                "FunctionRef" => format!("({:?})", functions.iter().position(|one| u64::from(one.0) == number)),
                "Value" => {
                    // SAFETY: these are the bits of a constant, which the machine keeps.
                    let value = unsafe { Value::from_bits(number) };
                    format!("({} {})", first_mention(&mut values), shown(machine, value))
                }
                _ => format!("({number})"),
            };
        }
        text
    };

    let whole = format!("{:?}", (&module.entries, module.notes_calls));
    let mut outline = vec![renumber(whole, &Function::default())];
    for function in functions.iter().map(|&function| &module[function]) {
        let in_text = Function { origin: None, shown: Default::default(), registers: Vec::new(), ..function.clone() };
        outline.push(renumber(format!("{in_text:?}"), function));
    }
    outline
}

/// A list is compared by its kind and its identity here, and by its text in [`check`].
fn shown(machine: &Machine, value: Value) -> String {
    let kinds = crate::ir::Kinds::of(value);
    format!("{kinds:?} {}", if value.is_pair() { String::new() } else { machine.show(value) })
}

#[test]
fn the_benchmarks_read_back() {
    check_all(programs("benches/programs"), Options::default());
}

#[test]
fn the_samples_read_back() {
    check_all(programs("samples"), Options { library: true, ..Options::default() });
}

#[test]
fn the_other_dialects_read_back() {
    let sources = [programs("samples/paper"), programs("tests/cases/1962")].into_iter().flatten().collect();
    check_all(sources, Options { passes: Passes::NONE, tool: Tool::Debugger, ..Options::default() });
}

#[test]
fn constants_that_look_alike_stay_apart() {
    let text = r#"(DEFUN F (G) (G '(A) '(A) "A" 'A '$$/A, B)/ "x ; y)" 1E30 -123456789012345678901234567890))
                  (DEFUN $$/odd (name/ (X) (LIST (LAMBDA () X) (LAMBDA () (CAR X))))"#;
    check_all(vec![Source::new("constants.lisp", text)], Options { open: true, ..Options::default() });
}

#[test]
fn bad_text_is_refused_with_its_place() {
    let refusal = |body: &str| testing::transform(&format!("function F(r0)\nb0:\n{body}"), &[]).unwrap_err();
    assert_eq!(refusal("r1 = cadr r0\nreturn r1"), "line 3: cannot read `r1 = cadr r0`");
    assert_eq!(refusal("return r0 r0"), "line 3: cannot read `return r0 r0`");
    assert_eq!(refusal("return '(A"), "line 3: cannot read `return '(A`");
    assert_eq!(refusal("tail_call G(r0)"), "line 3: cannot read `tail_call G(r0)`");
    assert_eq!(refusal("jump b2\nb2:\nreturn r0"), "line 4: cannot read `b2:`");
    assert_eq!(refusal("r1 = car r0"), "line 3: the text ends too soon");
    assert_eq!(refusal("return r0\nfunction F()\nb0:\nreturn 1"), "line 4: cannot read `function F()`");

    // What is read is verified.
    assert_eq!(refusal("jump b1"), "F, block 0: block 1 cannot be a target");
    assert_eq!(refusal("return r1"), "F: r1 can be used before it is set");
    assert!(refusal("tail_call F(r0, r0)").ends_with("has the wrong operands"));
    assert!(refusal("f1 = car r0\nreturn r0").ends_with("has the wrong operands or result"));
}
