//! The same jobs in three other languages that Rust programs embed.

use std::cell::RefCell;
use std::collections::HashMap;

use mlua::{Function, Lua, LuaSerdeExt, Table};
use rhai::Scope;
use steel::SteelVal;
use steel::rvals::IntoSteelVal;
use steel::steel_vm::register_fn::RegisterFn;

use crate::timing::measure;
use crate::{Item, Order, measure_jobs};

pub fn measure_all() {
    steel();
    rhai();
    luajit();
}

fn steel() {
    let load = || {
        let mut engine = steel::steel_vm::engine::Engine::new();
        engine.register_fn("host", |n: isize| n);
        engine.run(include_str!("../scripts/steel.scm")).unwrap();
        engine
    };
    let engine = &RefCell::new(load());
    let find = |name: &str| engine.borrow().extract_value(name).unwrap();
    let call = &|function: &SteelVal, argument| match engine
        .borrow_mut()
        .call_function_with_args_from_mut_slice(function.clone(), &mut [argument])
        .unwrap()
    {
        SteelVal::IntV(result) => result as i64,
        other => panic!("{other} is no integer"),
    };

    let function = |name: &str| {
        let function = find(name);
        move |argument: i64| call(&function, SteelVal::IntV(argument as isize))
    };
    let price = find("price");
    measure_jobs("Steel", function, |order| call(&price, steel_order(order)));
    measure("Steel: load and drop", load);
}

/// Steel has no conversion through serde, so this makes the tables that one would.
fn steel_order(order: &Order) -> SteelVal {
    fn table<const N: usize>(fields: [(&str, SteelVal); N]) -> SteelVal {
        HashMap::from(fields.map(|(name, value)| (name.to_owned(), value))).into_steelval().unwrap()
    }
    let (text, integer) = (|text: &str| SteelVal::StringV(text.into()), |number: i64| SteelVal::IntV(number as isize));
    let item =
        |it: &Item| table([("name", text(&it.name)), ("cents", integer(it.cents)), ("count", integer(it.count))]);
    let items = Vec::from_iter(order.items.iter().map(item)).into_steelval().unwrap();
    table([("country", text(&order.country)), ("items", items)])
}

fn rhai() {
    let load = || {
        let mut engine = rhai::Engine::new();
        engine.register_fn("host", |n: i64| n);
        let script = engine.compile(include_str!("../scripts/rhai.rhai")).unwrap();
        (engine, script)
    };
    let (engine, script) = &load();
    let call = &|name: &str, argument: rhai::Dynamic| {
        let options = rhai::CallFnOptions::new().eval_ast(false);
        engine.call_fn_with_options::<i64>(options, &mut Scope::new(), script, name, (argument,)).unwrap()
    };

    let function = |name: &str| {
        let name = name.to_owned();
        move |argument: i64| call(&name, argument.into())
    };
    measure_jobs("Rhai", function, |order| call("price", rhai::serde::to_dynamic(order).unwrap()));
    measure("Rhai: load and drop", load);
}

fn luajit() {
    let load = || {
        let lua = Lua::new();
        lua.globals().set("host", lua.create_function(|_, n: i64| Ok(n)).unwrap()).unwrap();
        (lua.load(include_str!("../scripts/luajit.lua")).eval::<Table>().unwrap(), lua)
    };
    let (jobs, lua) = load();

    let function = |name: &str| {
        let function: Function = jobs.get(name).unwrap();
        move |argument: i64| function.call::<i64>(argument).unwrap()
    };
    let price: Function = jobs.get("price").unwrap();
    measure_jobs("LuaJIT", function, |order| price.call(lua.to_value(order).unwrap()).unwrap());
    measure("LuaJIT: load and drop", load);
}
