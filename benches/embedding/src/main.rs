//! What embedded LISP costs, when it is built ahead and when it is loaded at run time, beside Steel, Rhai and LuaJIT.
//!
//! Run `cargo run --release` in this folder; `--no-default-features` leaves out those three. Each system has the same
//! functions, in `scripts/`.

#[cfg(feature = "peers")]
mod peers;
mod timing;

use std::hint::black_box;
use std::time::Duration;

use lisp60_runtime::{Error, Lisp, Settings, Value};
use serde::Serialize;

use timing::measure;

lisp60_runtime::include_lisp!(common);
lisp60_runtime::include_lisp!(older);

#[derive(Serialize)]
struct Order {
    country: String,
    items: Vec<Item>,
}

#[derive(Serialize)]
struct Item {
    name: String,
    cents: i64,
    count: i64,
}

/// Each job on an integer: its title, its function, the argument and the right result.
const JOBS: [(&str, &str, i64, i64); 4] = [
    ("call", "next", 1, 2),
    ("call that calls the host", "ask", 1, 1),
    ("numeric function", "fib", 20, 6765),
    ("list job", "squares", 1000, 167_167_000),
];

/// Times the jobs of `system`. `find` gives its function of a name, and `price` converts an order and applies the rule.
fn measure_jobs<F: FnMut(i64) -> i64>(
    system: &str,
    mut find: impl FnMut(&str) -> F,
    mut price: impl FnMut(&Order) -> i64,
) {
    for (title, name, argument, result) in JOBS {
        let mut function = find(name);
        measure(&format!("{system}: {title}"), || assert_eq!(function(black_box(argument)), result));
    }

    let items = [("tea", 450, 2), ("cup", 1200, 1), ("spoon", 150, 4)];
    let items = items.map(|(name, cents, count)| Item { name: name.to_owned(), cents, count });
    let order = Order { country: "NO".to_owned(), items: items.into() };
    measure(&format!("{system}: rule over a struct"), || assert_eq!(price(black_box(&order)), 2600));
}

fn integer(result: Result<Value<'_>, Error>) -> i64 {
    result.unwrap().to().unwrap()
}

fn measure_lisp(system: &str, lisp: &Lisp) {
    let find = |name: &str| {
        let function = lisp.function(&name.to_uppercase()).unwrap();
        move |argument| integer(function.call(&[&argument]))
    };
    let price = lisp.function("PRICE").unwrap();
    measure_jobs(system, find, |order| integer(price.call(&[&lisp.serialize(order).unwrap()])));
}

fn settings() -> Settings {
    Settings::new().function("HOST", |_, [n]| Ok(n))
}

fn loaded(dialect: &str, text: &str) -> Lisp {
    let lisp = Lisp::with(settings().dialect(dialect).compiler(lisp60::compiler())).unwrap();
    lisp.load_text("script", text).unwrap();
    lisp
}

/// Times the program of `$module` through its generated functions, and then by name, built and loaded.
macro_rules! measure_dialect {
    ($dialect:literal, $module:ident) => {{
        let (built, text) = (
            $module::Program::load_with(settings())?,
            include_str!(concat!("../scripts/", stringify!($module), ".lisp")),
        );
        let list = built.read("((A) B)")?;
        let call = || $module::next(&built, black_box(1)).unwrap().to::<i64>().unwrap();
        measure(concat!($dialect, ", generated: call"), call);
        measure(concat!($dialect, ", generated: call, list"), || $module::first_of(&built, &list).unwrap().is_nil());
        measure(concat!($dialect, ", generated: call, deadline"), || {
            built.within(Duration::from_secs(1), || Ok(call()))
        });

        measure_lisp(concat!($dialect, ", built"), &built);
        measure(concat!($dialect, ", built: load and drop"), || $module::Program::load_with(settings()).unwrap());
        measure_lisp(concat!($dialect, ", loaded"), &loaded($dialect, text));
        measure(concat!($dialect, ", loaded: load and drop"), || loaded($dialect, text));
    }};
}

fn main() -> Result<(), Error> {
    println!("{:44} {:>14} {:>14}", "", "best, ns", "median, ns");
    let next: fn(i64) -> i64 = black_box(|n| n + 1);
    measure("Rust: call", || next(black_box(1)));

    measure_dialect!("1.5", older);
    measure_dialect!("common", common);

    #[cfg(feature = "peers")]
    peers::measure_all();
    Ok(())
}
