//! Random programs as executables, whose constants, symbols and sites have been through an image.

use libtest_mimic::Failed;

use crate::compare::agree;
use crate::each_seed;
use crate::form::{CRAMPED, INPUT};
use crate::generate::generate;
use crate::support::{Folder, Way};
use crate::ways::Ran;

pub fn executables_agree_with_the_interpreter() -> Result<(), Failed> {
    let (heap, stack) = (CRAMPED.0.to_string(), CRAMPED.1.to_string());
    let cramped = [("LISP60_HEAP", &*heap), ("LISP60_STACK", &*stack)];
    each_seed("LISP60_RANDOM_BUILDS", 25, |seed| {
        let sample = generate(seed);
        let (text, settings) = (sample.text(), if sample.is_cramped { &cramped[..] } else { &[] });
        let folder = Folder::with(&[("random.lisp", &text)]);
        let way = if seed % 4 == 3 { Way::Debuggable } else { Way::Built };
        let [reference, built] = [Way::Interpreted, way].map(|way| {
            let ran = way.run(&folder.path("random.lisp"), INPUT, settings);
            Ran { output: ran.stdout, messages: ran.stderr, status: ran.status.unwrap_or(-1) }
        });
        (!agree(&text, &reference, &built)).then(|| format!("\n{text}Interpreted: {reference:#?}\n{way:?}: {built:#?}"))
    })
}
