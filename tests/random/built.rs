//! Random programs as executables, whose constants, symbols and sites have been through an image.

use libtest_mimic::Failed;

use crate::compare::{agree, is_exhausted};
use crate::generate::generate;
use crate::setting;
use crate::support::{Folder, Way};
use crate::ways::Ran;

pub fn executables_agree_with_the_interpreter() -> Result<(), Failed> {
    let first = setting("LISP60_RANDOM_SEED", 0);
    for seed in first..first + setting("LISP60_RANDOM_BUILDS", 25) {
        let text = generate(seed).text();
        let folder = Folder::with(&[("random.lisp", &text)]);
        let [reference, built] = [Way::Interpreted, Way::Built].map(|way| {
            let ran = way.run(&folder.path("random.lisp"), "", &[]);
            Ran { output: ran.stdout, messages: ran.stderr, status: ran.status.unwrap_or(-1) }
        });
        if !is_exhausted(&reference) && !agree(&text, &reference, &built) {
            return Err(format!("seed {seed}:\n{text}interpreted: {reference:#?}\nbuilt: {built:#?}").into());
        }
    }
    Ok(())
}
