//! Carries out the commands of a session.

use std::path::PathBuf;

use lisp60_runtime::internal::{Dialect, Instant, Value, closest, parse_size, size_text};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::command::{COMMANDS, Command, Verb};
use super::evaluator::{Recorder, Refusal, Stepping};
use super::{Ended, Repl, help};
use crate::draw::{self, Format};

type Done = Result<(), Refusal>;

impl Repl {
    /// The command that `text` is. A pipe may hold a program, so there a command is in lower case.
    pub(super) fn command_of<'a>(&mut self, text: &'a str) -> Option<(&'static Command, &'a str)> {
        Command::of(text).filter(|(command, _)| {
            (self.is_interactive || text.trim_start().starts_with(command.name)) && !self.evaluator.is_own(command.name)
        })
    }

    /// What to say in place of running `text`, if that is a newcomer's guess at a command.
    pub(super) fn pointer(&mut self, text: &str) -> Option<String> {
        let text = text.trim().to_lowercase();
        let mut words = text.split(|c: char| c.is_whitespace() || "()[]".contains(c)).filter(|word| !word.is_empty());
        let word = words.next().filter(|word| !self.evaluator.is_own(word) && !text.contains('='))?;
        match (word, words.next()) {
            ("help", Some(name)) => Some(format!("For help on a name, type :help {}", name.trim_matches(['\'', '"']))),
            ("help" | "?", None) => Some("Type :help for the commands, or :help NAME for a function.".to_owned()),
            ("quit" | "exit", None) if text == word || word == "quit" && self.dialect() != Dialect::Common => {
                Some("To leave, type :quit or press Ctrl-D.".to_owned())
            }
            _ => None,
        }
    }

    /// The command that the keyword at the start of `text` may be a slip for.
    pub(super) fn misspelt_command(&mut self, text: &str) -> Option<&'static str> {
        let word =
            text.split_whitespace().next().filter(|word| word.len() > 1 && word.starts_with(':'))?.to_lowercase();
        let names = || COMMANDS.iter().map(|command| command.name);
        names()
            .find(|name| name.starts_with(&word))
            .or_else(|| closest(&word, names()))
            .filter(|_| !self.evaluator.is_own(&word))
    }

    pub(super) fn obey(&mut self, command: &Command, operand: &str) -> Result<(), Ended> {
        self.carry_out(command, operand.trim_end()).or_else(|refusal| self.report(refusal))
    }

    fn carry_out(&mut self, command: &Command, operand: &str) -> Done {
        let misuse = || Diagnostic::error(format!("write {}", command.usage())).note(format!("to {}", command.doc));
        if operand.is_empty() != command.operand.is_empty() && !command.operand.starts_with('[') {
            return Err(misuse().into());
        }

        let width = self.width();
        let text = match command.verb {
            Verb::Quit => return Err(Ended(self.final_status()).into()),
            Verb::Load => return self.load(vec![path_of(operand)]),
            Verb::Reload if self.loaded.is_empty() => {
                return Err(Diagnostic::error("no file has been loaded").help("use :load FILE first").into());
            }
            Verb::Reload => return self.load(self.loaded.clone()),
            Verb::Step => return self.step(operand, None),
            Verb::Time => return self.time(operand),
            Verb::Draw => match self.drawing(operand, Format::Text)? {
                Some(drawing) => drawing,
                None => return Ok(()),
            },
            Verb::Stack => self.stack(operand)?,
            Verb::Dialect => self.choose_dialect(operand)?,

            Verb::Help if operand.is_empty() => help::overview(self.dialect(), self.is_interactive),
            Verb::Help => help::about(&mut *self.evaluator, operand, width)?,
            Verb::Apropos => self.evaluator.apropos(operand, width),
            Verb::Show => {
                let (name, notation) = match operand.to_lowercase().rsplit_once(char::is_whitespace) {
                    Some((name, "forms" | "form")) => (name.to_owned(), Notation::Forms),
                    Some((name, "mexpr" | "m")) => (name.to_owned(), Notation::MExpression),
                    _ => (operand.to_owned(), self.notations.last()),
                };
                self.evaluator.definition(name.trim(), notation, width)?
            }
            Verb::Asm => self.evaluator.assembly(operand)?,
        };
        Ok(self.print(&text)?)
    }

    /// Runs the files up to any error. One that could be opened is loaded again by `:reload`, whatever was in it.
    fn load(&mut self, paths: Vec<PathBuf>) -> Done {
        let sources: Vec<Source> = paths.iter().map(Source::open).collect::<Result<_, _>>()?;
        for source in &sources {
            self.heed_dialect(source)?;
            self.check_dialect(source)?;
        }
        let is_same = |one: &PathBuf, other: &PathBuf| one.canonicalize().ok() == other.canonicalize().ok();
        let new: Vec<_> =
            paths.iter().filter(|path| !self.loaded.iter().any(|old| is_same(old, path))).cloned().collect();
        self.loaded.extend(new);

        if self.read(sources, self.reading.notation) && self.run_waiting(false)? && self.is_interactive {
            let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            self.print(&format!("; loaded {}", names.join(", ")))?;
        }
        Ok(())
    }

    pub(super) fn step(&mut self, expression: &str, recorder: Option<Recorder>) -> Done {
        self.read_entry(expression);
        let (notation, width, terminal) = (self.notations.last(), self.width(), self.terminal.clone());
        self.evaluator.step(Stepping { notation, width, terminal, recorder })
    }

    fn time(&mut self, expression: &str) -> Done {
        self.read_entry(expression);
        let (before, start) = (self.machine().store.statistics(), Instant::now());
        let Some(result) = self.run_quietly()? else { return Ok(()) };
        let (time, after) = (start.elapsed(), self.machine().store.statistics());

        self.evaluator.print(result).or_else(|fault| self.survive(fault))?;
        let mut report = format!("; {time:.2?}, {} cells allocated", after.cells.saturating_sub(before.cells));
        if after.collections > before.collections {
            report += &format!(", {:.2?} collecting", after.time - before.time);
        }
        Ok(self.print(&report)?)
    }

    /// The value of `expression` as boxes and arrows, if it has one.
    pub(super) fn drawing(&mut self, expression: &str, format: Format) -> Result<Option<String>, Refusal> {
        self.read_entry(expression);
        Ok(self.run_quietly()?.map(|result| draw::cells(&self.evaluator.structure(result), format)))
    }

    /// Runs the items that are waiting without printing, and gives the result of the last.
    fn run_quietly(&mut self) -> Result<Option<Value>, Refusal> {
        let mut last = None;
        while let Some(result) = self.evaluator.run_next(true)? {
            last = Some(result);
        }
        Ok(last)
    }

    fn choose_dialect(&mut self, name: &str) -> Result<String, Refusal> {
        let (last, was_used) = (self.dialect(), !self.evaluator.sources().is_empty());
        if !name.is_empty() {
            let names = Dialect::ALL.map(Dialect::name).join(", ");
            let unknown =
                || Diagnostic::error(format!("`{name}` is not a dialect")).help(format!("write one of {names}"));
            self.change_dialect(Dialect::named(name).ok_or_else(unknown)?)?;
        }

        let mut text = format!("; the dialect is {}", self.dialect().name());
        if was_used && last != self.dialect() {
            text += &format!("; what you defined in {0} comes back with :dialect {0}", last.name());
        }
        Ok(text)
    }

    fn stack(&mut self, size: &str) -> Result<String, Diagnostic> {
        let list = &mut self.machine().store.push_down_list;
        let most = list.caps().1;
        match parse_size(size) {
            _ if size.is_empty() => {}
            Some(bytes) if bytes <= most => list.set_cap(bytes),
            Some(_) => {
                let error = Diagnostic::error(format!("this session has room for a stack of {}", size_text(most)));
                return Err(error.help(format!("for more, start another: LISP60_STACK={size} lisp60")));
            }
            None => {
                return Err(Diagnostic::error(format!("`{size}` is not a size")).help("write one such as 64M or 2G"));
            }
        }
        Ok(format!("; the stack may take {}", size_text(list.caps().0)))
    }
}

/// The path that is typed as `text`: perhaps in quotes, or from `~/`.
pub(super) fn path_of(text: &str) -> PathBuf {
    let unquoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let text = unquoted.unwrap_or(text);
    text.strip_prefix("~/").zip(std::env::home_dir()).map_or(text.into(), |(rest, home)| home.join(rest))
}
