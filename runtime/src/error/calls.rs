//! The calls that an error has ended, with their arguments. Only an interactive session asks for them.

/// How many of the latest calls are shown.
const LATEST: usize = 8;
/// How many of the earliest are.
const EARLIEST: usize = 3;

/// The text of each call that is shown, the latest first, and how many calls before it are not.
#[derive(Debug, Default)]
pub struct Calls(Vec<(String, usize)>);

impl Calls {
    /// Whether a call that is added now will be shown however many follow.
    pub(crate) fn has_room(&self) -> bool {
        self.0.len() < LATEST
    }

    /// Adds the caller of all that are here.
    pub(crate) fn add(&mut self, call: String) {
        if self.0.len() == LATEST + EARLIEST {
            self.0[LATEST - 1].1 += 1 + self.0.remove(LATEST).1;
        }
        self.0.push((call, 0));
    }

    /// Adds `count` callers that will not be shown.
    pub(crate) fn omit(&mut self, count: usize) {
        if let Some((_, omitted)) = self.0.last_mut() {
            *omitted += count;
        }
    }

    /// The lines of a report.
    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        let gap = |count: usize| (count > 0).then(|| format!("... {count} more"));
        self.0.iter().flat_map(move |(call, omitted)| [call.clone()].into_iter().chain(gap(*omitted)))
    }
}
