//! Compiles the programs under test.

use lisp60::Build;

fn main() -> Result<(), lisp60::Error> {
    Build::new().files(["lisp/work.lisp", "lisp/names.lisp"]).host_function("host").compile("work")?;
    Build::new().file("lisp/start.lisp").host_function("GREETING").open(true).compile("start")?;
    Build::new().file("lisp/shop.lisp").host_function("initial-rate").compile("shop")?;
    Build::new().file("lisp/tools.lisp").compile("tools")?;
    Build::new().file("lisp/old.deck").host_function("HOST").compile("old")?;
    Build::new().file("lisp/paper.mexpr").dialect("1960").compile("paper")?;
    Build::new().file("lisp/strings.mexpr").compile("strings")
}
