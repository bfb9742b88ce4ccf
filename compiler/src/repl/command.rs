//! The commands of a session, which start with a colon: their names and what is said of them.

/// What a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Help,
    Apropos,
    Show,
    Load,
    Reload,
    Step,
    Draw,
    Time,
    Asm,
    Stack,
    Dialect,
    Quit,
}

pub struct Command {
    pub verb: Verb,
    pub name: &'static str,
    /// What follows the name. It may be left out if it is in square brackets.
    pub operand: &'static str,
    pub doc: &'static str,
}

const EXPRESSION: &str = "EXPR";

const fn command(verb: Verb, name: &'static str, operand: &'static str, doc: &'static str) -> Command {
    Command { verb, name, operand, doc }
}

pub const COMMANDS: [Command; 12] = [
    command(Verb::Help, ":help", "[NAME]", "list the commands, or say what a name means"),
    command(Verb::Apropos, ":apropos", "WORD", "find the names that have a word in them or in their help"),
    command(Verb::Show, ":show", "NAME [forms|mexpr]", "print a definition, yours or the library's"),
    command(Verb::Load, ":load", "FILE", "run a file, keeping what is defined"),
    command(Verb::Reload, ":reload", "", "run the loaded files again"),
    command(Verb::Step, ":step", EXPRESSION, "evaluate one reduction at a time"),
    command(Verb::Draw, ":draw", EXPRESSION, "draw a value as boxes and arrows"),
    command(Verb::Time, ":time", EXPRESSION, "evaluate, and say how long that took"),
    command(Verb::Asm, ":asm", "NAME", "print the machine code of a function"),
    command(Verb::Stack, ":stack", "[SIZE]", "show or set the room for recursion, such as 1G"),
    command(
        Verb::Dialect,
        ":dialect",
        "[NAME]",
        "show or change the dialect: 1.5, 1960 (the paper's), 1962, linear, common",
    ),
    command(Verb::Quit, ":quit", "", "leave"),
];

impl Command {
    /// The command that `text` starts with, in either letter case, and the rest of `text`.
    pub fn of(text: &str) -> Option<(&'static Command, &str)> {
        let text = text.trim_start();
        let (word, operand) =
            text.split_at(text.find(|c: char| c.is_whitespace() || "('\"".contains(c)).unwrap_or(text.len()));
        Some((COMMANDS.iter().find(|command| command.name.eq_ignore_ascii_case(word))?, operand.trim_start()))
    }

    /// Whether its operand is LISP, which may run over several lines.
    pub fn takes_expression(&self) -> bool {
        self.operand == EXPRESSION
    }

    /// How it is written.
    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.operand).trim_end().to_owned()
    }
}
