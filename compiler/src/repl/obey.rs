//! Carries out the commands of a session.

use std::path::PathBuf;
use std::rc::Rc;
use std::time::Instant;

use lisp60_runtime::internal::{Action, Dialect, Item, Value, closest, parse_size, size_text};
use lisp60_syntax::Notation;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;

use super::command::{COMMANDS, Command, Verb};
use super::meaning::Meaning;
use super::step::Tutor;
use super::{Ended, Repl, help, show};
use crate::draw::{self, Format, Structure};
use crate::session;

/// Why a command was not carried out.
enum Refusal {
    Error(Diagnostic),
    Ended(Ended),
}

impl From<Diagnostic> for Refusal {
    fn from(error: Diagnostic) -> Refusal {
        Refusal::Error(error)
    }
}

impl From<Ended> for Refusal {
    fn from(ended: Ended) -> Refusal {
        Refusal::Ended(ended)
    }
}

type Done = Result<(), Refusal>;

impl Repl {
    /// The command that `text` is. A pipe may hold a program, so there a command is in lower case.
    pub(super) fn command_of<'a>(&self, text: &'a str) -> Option<(&'static Command, &'a str)> {
        let is_meant = |command: &Command| {
            (self.terminal.is_some() || text.trim_start().starts_with(command.name)) && !self.is_own(command.name)
        };
        Command::of(text).filter(|(command, _)| is_meant(command))
    }

    /// Whether the program has given the name `word` a definition or a value.
    fn is_own(&self, word: &str) -> bool {
        let store = &self.program.machine.store;
        store.symbols.find(&word.to_uppercase()).is_some_and(|name| Meaning::of(store, name).is_own(name))
    }

    /// What to say in place of running `text`, if that is a newcomer's guess at a command.
    pub(super) fn pointer(&self, text: &str) -> Option<String> {
        let text = text.trim().to_lowercase();
        let mut words = text.split(|c: char| c.is_whitespace() || "()[]".contains(c)).filter(|word| !word.is_empty());
        let word = words.next().filter(|word| !self.is_own(word) && !text.contains('='))?;
        match (word, words.next()) {
            ("help", Some(name)) => Some(format!("For help on a name, type :help {}", name.trim_matches(['\'', '"']))),
            ("help" | "?", None) => Some("Type :help for the commands, or :help NAME for a function.".to_owned()),
            ("quit" | "exit", None) if word == "quit" || text == word => {
                Some("To leave, type :quit or press Ctrl-D.".to_owned())
            }
            _ => None,
        }
    }

    /// The command that the keyword at the start of `text` may be a slip for.
    pub(super) fn misspelt_command(&self, text: &str) -> Option<&'static str> {
        let word =
            text.split_whitespace().next().filter(|word| word.len() > 1 && word.starts_with(':'))?.to_lowercase();
        let names = || COMMANDS.iter().map(|command| command.name);
        names().find(|name| name.starts_with(&word)).or_else(|| closest(&word, names())).filter(|_| !self.is_own(&word))
    }

    pub(super) fn obey(&mut self, command: &Command, operand: &str) -> Result<(), Ended> {
        match self.carry_out(command, operand.trim_end()) {
            Ok(()) => {}
            Err(Refusal::Error(error)) => self.show_diagnostics(&[error]),
            Err(Refusal::Ended(ended)) => return Err(ended),
        }
        Ok(())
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
            Verb::Step => return self.step(operand),
            Verb::Time => return self.time(operand),
            Verb::Draw => return self.draw(operand),
            Verb::Stack => self.stack(operand)?,
            Verb::Dialect => self.choose_dialect(operand)?,

            Verb::Help if operand.is_empty() => help::overview(self.terminal.is_some()),
            Verb::Help => help::about(&mut self.program, operand, width)?,
            Verb::Apropos => help::apropos(&mut self.program, operand, width),
            Verb::Show => {
                let (name, notation) = match operand.to_lowercase().rsplit_once(char::is_whitespace) {
                    Some((name, "forms" | "form")) => (name.to_owned(), Notation::Forms),
                    Some((name, "mexpr" | "m")) => (name.to_owned(), Notation::MExpression),
                    _ => (operand.to_owned(), self.notations.last()),
                };
                show::definition(&mut self.program, name.trim(), notation, width)?
            }
            Verb::Asm => {
                let name = help::find(&mut self.program, operand)?;
                session::assembly(&mut self.program.machine, name, self.session.options())?
            }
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

        let Some(items) = self.read(sources, self.reading.notation) else { return Ok(()) };
        if self.run_items(&items, false)? && self.terminal.is_some() {
            let names: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
            self.print(&format!("; loaded {}", names.join(", ")))?;
        }
        Ok(())
    }

    fn step(&mut self, expression: &str) -> Done {
        for item in self.read_entry(expression) {
            let Action::Evaluate(form) = item.action else {
                self.run_items(&[item], true)?;
                continue;
            };
            let tutor = Rc::new(Tutor::new(form, self.notations.last(), self.width(), self.terminal.clone()));
            self.program.machine.set_stepper(Some(tutor.clone()));
            let outcome = self.run_item(&Item { prints: false, ..item });
            self.program.machine.set_stepper(None);

            let machine = &mut *self.program.machine;
            let printed = outcome.and_then(|value| {
                self.last_value.set(machine, value);
                machine.output.fresh_line()?;
                machine.output.write("= ")?;
                machine.output.print_with_tables(&machine.store, value)?;
                machine.output.write("\n")
            });
            if let Err(fault) = printed {
                return Ok(if tutor.was_quit() { Ok(()) } else { self.survive(fault) }?);
            }
        }
        Ok(())
    }

    fn time(&mut self, expression: &str) -> Done {
        let items = self.read_entry(expression);
        let (before, start) = (self.program.machine.store.statistics(), Instant::now());
        let Some(value) = self.value_of(&items)? else { return Ok(()) };
        let (time, machine) = (start.elapsed(), &mut *self.program.machine);
        let after = machine.store.statistics();

        let output = &mut machine.output;
        let printed = output.fresh_line().and_then(|()| output.print_with_tables(&machine.store, value));
        printed.or_else(|fault| self.survive(fault))?;
        let mut report = format!("; {time:.2?}, {} cells allocated", after.cells.saturating_sub(before.cells));
        if after.collections > before.collections {
            report += &format!(", {:.2?} collecting", after.time - before.time);
        }
        Ok(self.print(&report)?)
    }

    fn draw(&mut self, expression: &str) -> Done {
        let items = self.read_entry(expression);
        let Some(value) = self.value_of(&items)? else { return Ok(()) };
        let drawing = draw::cells(&Structure::of(&self.program.machine, value), Format::Text);
        Ok(self.print(&drawing)?)
    }

    /// Runs `items` without printing, and gives the value of the last, unless one fails. It is not rooted.
    fn value_of(&mut self, items: &[Item]) -> Result<Option<Value>, Ended> {
        match items.iter().try_fold(None, |_, item| self.run_item(&Item { prints: false, ..item.clone() }).map(Some)) {
            Ok(value) => Ok(value.inspect(|&value| self.last_value.set(&mut self.program.machine, value))),
            Err(fault) => self.survive(fault).map(|()| None),
        }
    }

    fn choose_dialect(&mut self, name: &str) -> Result<String, Refusal> {
        let (last, was_used) = (self.dialect(), !self.program.files.sources.is_empty());
        if !name.is_empty() {
            let names = Dialect::EARLY.map(Dialect::name).join(", ");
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
        let list = &mut self.program.machine.store.push_down_list;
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
