//! Runs a program in this process, in one way, and keeps what it writes.

pub use lisp60::testing::Ran;
use lisp60::testing::{self, Mode, Options, Passes, Sabotage, Tool};
use lisp60_runtime::internal::Limits;
use lisp60_syntax::source::Source;

use crate::chance::Chance;
use crate::form::{CRAMPED, INPUT, is_cramped};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Interpreted,
    Optimised,
    /// Optimised, with a collection at every allocation and the heap verifier.
    Stressed,
    Unoptimised,
    /// With one pass switched off; for some seeds also `--open`, interruptible, profiled or under stress.
    Varied,
    /// Interpreted, with its parts compiled at random moments; for some seeds under stress.
    Hot,
    /// The same for a program that reads and evaluates each item, so that its macros are yet to be expanded.
    Read,
    /// Stressed, with the saves of one value left out of each function.
    WithoutSave,
    /// Stressed, with no write barriers.
    WithoutBarrier,
}

impl Way {
    pub const COMPILED: [Way; 6] = [Way::Stressed, Way::Unoptimised, Way::Optimised, Way::Varied, Way::Hot, Way::Read];

    pub fn named(name: &str) -> Option<Way> {
        let others = [Way::Interpreted, Way::WithoutSave, Way::WithoutBarrier];
        Way::COMPILED.into_iter().chain(others).find(|way| format!("{way:?}") == name)
    }

    /// The options, whether the collector is stressed, and both in words.
    pub fn settings(self, seed: u64) -> (Options, bool, String) {
        let (mut options, mut words) = (Options::default(), format!("{self:?}"));
        let mut stress = matches!(self, Way::Stressed | Way::WithoutSave | Way::WithoutBarrier);
        match self {
            Way::Unoptimised => options.passes = Passes::NONE,
            Way::WithoutSave => options.sabotage = Some(Sabotage::DropSave),
            Way::WithoutBarrier => options.sabotage = Some(Sabotage::DropBarrier),
            Way::Varied => {
                let mut chance = Chance::new(!seed);
                let pass = chance.pick(Passes::NAMES).0;
                options.passes = Passes::ALL.without(pass).unwrap();
                (options.open, options.library, stress) = (chance.percent(50), chance.percent(15), chance.percent(30));
                options.tool = if chance.percent(15) { Tool::Profiler } else { Tool::None };
                let Options { open, library, tool, .. } = options;
                words += &format!(" (without {pass}, open {open}, polls {library}, tool {tool:?}, stress {stress})");
            }
            Way::Hot | Way::Read => stress = Chance::new(!seed).percent(40),
            Way::Interpreted | Way::Optimised | Way::Stressed => {}
        }
        (options, stress, words)
    }

    /// The program that this way runs in place of `text`, if it is another.
    pub fn rewritten(self, text: &str) -> Option<String> {
        let read = |line: &str| match line.starts_with(';') {
            true => format!("{line}\n"),
            false => format!("(EVAL (READ-FROM-STRING \"{}\"))\n", line.replace('\\', "\\\\").replace('"', "\\\"")),
        };
        (self == Way::Read && text.starts_with("; dialect: 1.5")).then(|| text.lines().map(read).collect())
    }

    /// Every item is run, even after an error, as a deck's would be. Fails if the program cannot be read or compiled.
    pub fn run(self, text: &str, seed: u64) -> Result<Ran, String> {
        self.run_in(CRAMPED, text, seed)
    }

    /// Whether the program is compiled while it runs.
    pub fn is_hot(self) -> bool {
        matches!(self, Way::Hot | Way::Read)
    }

    /// Like [`Way::run`], with this heap and stack if the program is `cramped`.
    pub fn run_in(self, cramped: (usize, usize), text: &str, seed: u64) -> Result<Ran, String> {
        let (options, stress, _) = self.settings(seed);
        // To collect at each allocation in a heap that is being filled would take too long.
        let ((heap, stack), stress) = if is_cramped(text) { (cramped, false) } else { ((16 << 20, 1 << 20), stress) };
        let limits = Limits {
            heap: Some(heap),
            stack: Some(stack),
            stress,
            verify: true,
            has_host: seed % 2 == 1,
            ..Limits::default()
        };
        let mode = match self {
            Way::Interpreted => Mode::Interpreted,
            Way::Hot | Way::Read => Mode::Hot(options, seed / 2),
            _ => Mode::Compiled(options),
        };
        // SAFETY: the sabotaged ways run only in child processes, which exist to crash.
        unsafe { testing::run(Source::new("random.lisp", text), INPUT, limits, mode) }
    }
}

/// The text of the IR after `passes`.
pub fn ir(text: &str, passes: Passes) -> Result<String, String> {
    testing::ir(Source::new("random.lisp", text), passes)
}
