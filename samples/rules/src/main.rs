//! Decides on each order of standard input, which is a line of JSON, by the rules in a file of Common Lisp.
//!
//! ```sh
//! cargo run --release -p rules-sample -- samples/rules/rules.lisp < samples/rules/orders.jsonl
//! ```

mod engine;

use std::error::Error;
use std::{env, io};

use engine::{Engine, Order, UnknownProduct};

fn main() -> Result<(), Box<dyn Error>> {
    let path = env::args_os().nth(1).ok_or("name a file of rules")?;
    let mut engine = Engine::new(path.into())?;

    for line in io::stdin().lines() {
        let order: Order = serde_json::from_str(&line?)?;
        match engine.reload() {
            Ok(true) => println!("the rules have been reloaded"),
            Ok(false) => {}
            Err(error) => println!("the old rules stay: {}", error.message()),
        }

        match engine.decide(&order) {
            Ok(decision) => println!("{decision:?}"),
            Err(error) => match error.downcast_ref() {
                Some(UnknownProduct(name)) => println!("we do not sell {name}"),
                None => {
                    println!("the rules have failed: {:?}", error.kind());
                    eprintln!("{error}");
                }
            },
        }
    }
    Ok(())
}
