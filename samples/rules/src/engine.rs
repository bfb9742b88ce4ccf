//! Runs the rules in a user's file, which may be wrong in any way.

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, fs, io};

use lisp60_runtime::{Error, Lisp, Settings};
use serde::{Deserialize, Serialize};

/// For loading the rules, and again for each decision.
const TIME_LIMIT: Duration = Duration::from_secs(1);

/// The rules get it as `(:CUSTOMER "Ada" :ITEMS (...))`.
#[derive(Deserialize, Serialize)]
pub struct Order {
    customer: String,
    items: Vec<Item>,
}

#[derive(Deserialize, Serialize)]
struct Item {
    name: String,
    cents: u64,
    count: u32,
}

/// The rules give it as `(:ACCEPT :CENTS 100)`, `(:REFUSE :REASON "why")` or `:REVIEW`.
#[derive(Debug, Deserialize)]
#[expect(dead_code, reason = "the sample only prints it")]
pub enum Decision {
    Accept { cents: u64 },
    Refuse { reason: String },
    Review,
}

/// An error of the host's own, which passes through the rules.
#[derive(Debug)]
pub struct UnknownProduct(pub String);

impl fmt::Display for UnknownProduct {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no product called {}", self.0)
    }
}

impl std::error::Error for UnknownProduct {}

fn in_stock(product: String) -> Result<u32, UnknownProduct> {
    match &*product {
        "tea" => Ok(12),
        "cup" => Ok(200),
        _ => Err(UnknownProduct(product)),
    }
}

pub struct Engine {
    path: PathBuf,
    /// What the file held when it was last looked at, whether or not that could be loaded.
    text: String,
    /// The last rules that could.
    rules: Lisp,
}

impl Engine {
    pub fn new(path: PathBuf) -> Result<Engine, Error> {
        let text = fs::read_to_string(&path).map_err(Error::wrap)?;
        Ok(Engine { rules: load(&path.to_string_lossy(), &text)?, path, text })
    }

    /// Loads the file again if it has changed, and gives whether it had. After an error the old rules stay in force.
    pub fn reload(&mut self) -> Result<bool, Error> {
        let text = fs::read_to_string(&self.path).map_err(Error::wrap)?;
        if text == self.text {
            return Ok(false);
        }
        self.text = text;
        self.rules = load(&self.path.to_string_lossy(), &self.text)?;
        Ok(true)
    }

    pub fn decide(&self, order: &Order) -> Result<Decision, Error> {
        let rules = &self.rules;
        rules.within(TIME_LIMIT, || rules.call("DECIDE", &[&rules.serialize(order)?])?.deserialize())
    }
}

/// A new system for each version of the rules, so that nothing is left of the old ones, or of half a broken file.
fn load(name: &str, text: &str) -> Result<Lisp, Error> {
    let settings = Settings::new().dialect("common").compiler(lisp60::compiler());
    let limited = settings.heap_limit(16 << 20).stack_limit(4 << 20).input(io::empty()).output(io::stderr());
    let lisp = Lisp::with(limited)?;
    lisp.register("IN-STOCK", |lisp, [product]| lisp.value(in_stock(product.to()?).map_err(Error::wrap)?))?;

    lisp.within(TIME_LIMIT, || lisp.load_text(name, text))?;
    lisp.function("DECIDE")?;
    Ok(lisp)
}
