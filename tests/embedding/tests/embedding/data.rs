//! The host's own data: what serde knows, opaque objects, and errors.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::num::ParseIntError;
use std::rc::Rc;

use lisp60_runtime::{Error, ErrorKind, Lisp, Settings};
use serde::{Deserialize, Serialize};

use crate::{DIALECTS, kind_of, settings_for};

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct Order {
    customer_name: String,
    tier: Tier,
    lines: Vec<Line>,
    note: Option<String>,
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
struct Line {
    unit_price: u32,
    #[serde(default)]
    is_gift: bool,
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
enum Tier {
    SuperGold,
    Level(u8),
    Between(u8, u8),
    Trial { days: u16 },
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
#[serde(tag = "type")]
enum Tagged {
    Move { by_steps: i32, fast: bool, names: Vec<String> },
}

/// Runs `test` in each dialect, and in one that collects at every allocation.
fn everywhere(test: impl Fn(&Lisp) -> Result<(), Error>) {
    let all = DIALECTS.map(settings_for).into_iter().chain([Settings::new().gc_stress(true)]);
    all.for_each(|settings| test(&Lisp::with(settings).unwrap()).unwrap());
}

fn order(tier: Tier) -> Order {
    Order { customer_name: "Ada".into(), tier, lines: vec![Line { unit_price: 5, is_gift: true }], note: None }
}

#[test]
fn a_struct_is_the_list_that_the_dialect_expects() -> Result<(), Error> {
    let shown =
        |dialect| Lisp::with(settings_for(dialect))?.serialize(&order(Tier::SuperGold)).map(|it| it.to_string());
    assert_eq!(
        shown("common")?,
        r#"(:CUSTOMER-NAME "Ada" :TIER :SUPER-GOLD :LINES ((:UNIT-PRICE 5 :IS-GIFT T)) :NOTE NIL)"#
    );
    assert_eq!(
        shown("1.5")?,
        "((CUSTOMER-NAME . Ada) (TIER . SUPER-GOLD) (LINES ((UNIT-PRICE . 5) (IS-GIFT . T))) (NOTE))"
    );
    Ok(())
}

#[test]
fn what_serde_knows_goes_there_and_back() {
    everywhere(|lisp| {
        for order in [Tier::SuperGold, Tier::Level(3), Tier::Between(1, 2), Tier::Trial { days: 7 }].map(order) {
            assert_eq!(lisp.serialize(&order)?.deserialize::<Order>()?, order);
        }
        let mixed = (BTreeMap::from([("a".to_owned(), (1.5, 'é'))]), u128::MAX, Some(-1), (), 0.25f32);
        assert_eq!(mixed, lisp.serialize(&mixed)?.deserialize()?);
        let tagged = Tagged::Move { by_steps: -2, fast: true, names: vec!["x".into()] };
        assert_eq!(tagged, lisp.serialize(&tagged)?.deserialize()?);
        Ok(())
    });
}

#[test]
fn a_struct_may_come_in_any_usual_form() -> Result<(), Error> {
    let lisp = Lisp::with(settings_for("common"))?;
    lisp.load_text("types", "(defstruct line unit-price extra) (defclass row () ((unit-price :initform 5) unbound))")?;
    for form in [
        "'(:unit-price 5 :unit-price 6)",
        "'((unit-price . 5))",
        "(let ((table (make-hash-table))) (setf (gethash \"unit_price\" table) 5) table)",
        "(make-line :unit-price 5)",
        "(make-instance 'row)",
    ] {
        assert_eq!(lisp.eval(form)?.deserialize::<Line>()?, Line { unit_price: 5, is_gift: false }, "{form}");
    }
    Ok(())
}

#[test]
fn a_mismatch_names_the_field() -> Result<(), Error> {
    let lisp = Lisp::with(settings_for("common"))?;
    for (text, message) in [
        (
            "(:lines ((:unit-price 1) (:unit-price -1)))",
            "in `lines[1].unitPrice`: -1 is not an integer that fits `u32`",
        ),
        ("(:lines ((:is-gift t)))", "in `lines[0]`: missing field `unitPrice`"),
        ("(:tier (:between 1 2 3))", "in `tier.Between`: (1 2 3) is not a list of 2 elements"),
        ("(:customer-name 5)", "in `customer_name`: 5 is not a text or a symbol"),
        ("(:tier)", "(:TIER) is not a property list, an a-list or a hash table"),
    ] {
        let error = lisp.read(text)?.deserialize::<Order>().unwrap_err();
        assert_eq!((error.kind(), error.message()), (ErrorKind::Conversion, message));
    }
    let error = lisp.serialize(&BTreeMap::from([("x", [f64::NAN])])).unwrap_err();
    assert_eq!(error.message(), "in `[\"x\"][0]`: NaN is not a finite float");

    #[derive(Debug, Deserialize)]
    struct Tree(#[expect(dead_code)] Vec<Tree>);
    assert!(lisp.read("#1=(#1#)")?.deserialize::<Tree>().unwrap_err().message().contains("circular"));
    Ok(())
}

/// Counts the drops of its kind.
struct Counted(Rc<Cell<usize>>);

impl Drop for Counted {
    fn drop(&mut self) {
        self.0.update(|drops| drops + 1);
    }
}

#[test]
fn an_object_comes_back_by_its_type_and_is_dropped_when_it_is_collected() {
    everywhere(|lisp| {
        let drops = Rc::new(Cell::new(0));
        let list = lisp.call("CONS", &[&lisp.object(Counted(drops.clone()))?, &()])?;
        lisp.collect();
        assert!(Rc::ptr_eq(&list.car()?.object::<Counted>()?.0, &drops));
        assert_eq!(list.to_string(), "(#<HOST-OBJECT>)");
        assert_eq!(kind_of(list.car()?.object::<String>()), ErrorKind::Conversion);
        assert_eq!(kind_of(list.object::<String>()), ErrorKind::Conversion);

        assert_eq!(drops.get(), 0);
        drop(list);
        lisp.collect();
        assert_eq!(drops.get(), 1);
        Ok(())
    });
}

#[test]
fn objects_are_dropped_while_a_call_runs_and_with_the_system() -> Result<(), Error> {
    let (lisp, drops) = (Lisp::with(settings_for("common"))?, Rc::new(Cell::new(0)));
    let counter = drops.clone();
    lisp.register("NEW", move |lisp, []| lisp.object(Counted(counter.clone())))?;
    lisp.eval("(dotimes (i 20000) (new))")?;
    assert!(drops.get() > 18_000);
    drop(lisp);
    assert_eq!(drops.get(), 20_000);
    Ok(())
}

#[test]
fn a_host_function_may_take_any_number_of_arguments() {
    everywhere(|lisp| {
        lisp.register_variadic("SUM", |lisp, all| {
            lisp.value(all.iter().map(|it| it.to::<i32>()).sum::<Result<i32, _>>()?)
        })?;
        assert_eq!(lisp.eval("(LIST (SUM) (SUM 1) (SUM 1 2 3 4 5 6 7))")?.to::<Vec<i32>>()?, [0, 1, 28]);
        Ok(())
    });
}

#[test]
fn the_hosts_own_error_comes_back_whole() {
    everywhere(|lisp| {
        lisp.register("PARSE", |lisp, [text]| lisp.value(text.to::<String>()?.parse::<u8>().map_err(Error::wrap)?))?;
        lisp.register("THROUGH", |lisp, [text]| lisp.call("PARSE", &[&text]))?;
        for form in ["(LIST (PARSE (QUOTE X)))", "(THROUGH (QUOTE X))"] {
            assert_eq!(lisp.eval(form).unwrap_err().downcast_ref(), "x".parse::<u8>().err().as_ref());
        }
        assert!(lisp.eval("(NONE)").unwrap_err().downcast_ref::<ParseIntError>().is_none());
        Ok(())
    });
}
