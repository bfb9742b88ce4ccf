//! Texts, vectors, tables and macros across the boundary, and what a program may reach outside itself.

use std::collections::{BTreeMap, HashMap};

use embedding_tests::tools::{self, Program};
use lisp60_runtime::{Error, ErrorKind, Settings};

use crate::kind_of;

#[test]
fn vectors_and_maps_go_there_and_back() -> Result<(), Error> {
    for stress in [false, true] {
        let lisp = Program::load_with(Settings::new().gc_stress(stress))?;
        let words = lisp.vector(["café au lait", "tea", "Café au lait"])?;
        assert_eq!(words.to::<Vec<String>>()?, ["café au lait", "tea", "Café au lait"]);

        let counts = tools::tally(&lisp, &words)?;
        assert!(counts.is_table() && words.is_vector() && !counts.is_vector());
        let expected = BTreeMap::from([("CAFÉ AU LAIT".to_owned(), 2), ("TEA".to_owned(), 1)]);
        assert_eq!(counts.to::<BTreeMap<String, i32>>()?, expected);
        assert_eq!(kind_of(words.to::<HashMap<String, i32>>()), ErrorKind::Conversion);

        let places = lisp.value(HashMap::from([((1, 2), vec!["here"])]))?;
        assert_eq!(tools::look_up(&lisp, (1, 2), &places)?.to::<Vec<String>>()?, ["here"]);
        assert_eq!(lisp.call("LOOK-UP", &[&lisp.value(0)?, &places, &lisp.value(7)?])?.to::<i32>()?, 7);
    }
    Ok(())
}

#[test]
fn a_million_different_strings_fit_a_small_heap() -> Result<(), Error> {
    let lisp = Program::load_with(Settings::new().heap_limit(4 << 20))?;
    let before = lisp.collect();
    for number in 0..1_000_000 {
        assert_eq!(tools::size_of(&lisp, format!("string {number:07}"))?.to::<usize>()?, 14);
    }
    assert_eq!(lisp.collect(), before);
    Ok(())
}

#[test]
fn a_function_that_a_loaded_macro_defines_is_exported() -> Result<(), Error> {
    let lisp = Program::load()?;
    assert_eq!(tools::triple(&lisp, 14)?.to::<i32>()?, 42);
    Ok(())
}

#[test]
fn files_environment_and_arguments_are_for_the_host_to_give() -> Result<(), Error> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/lisp/tools.lisp");
    let shut = Program::load()?;
    assert!(tools::first_line(&shut, path).unwrap_err().to_string().contains("may not use files"));
    assert_eq!(tools::surroundings(&shut)?.to_string(), "(NIL NIL)");

    let open = Program::load_with(Settings::new().files(true).environment(true).arguments(["a b", "-c"]))?;
    assert_eq!(tools::first_line(&open, path)?.to::<String>()?, "(LOAD \"scaling.lisp\")");
    assert_eq!(tools::surroundings(&open)?.to_string(), "((a b -c) T)");
    Ok(())
}
