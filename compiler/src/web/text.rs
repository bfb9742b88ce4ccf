//! What can be told from a program's text: its slips, its translations and its flowcharts.

use lisp60_runtime::internal::Dialect;
use lisp60_runtime::internal::common::{self as core, Procedure};
use lisp60_syntax::definition::Definitions;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;
use serde_json::{Value as Json, json};

use super::protocol::Program;
use super::show;
use crate::common::{Excerpts, Seen};
use crate::compile::{self, Options, Tool};
use crate::draw::flowchart::top_level_forms;
use crate::draw::{self, Format};
use crate::program::{self, Unread, refusal};
use crate::translate::parsing::Warn;
use crate::translate::{Parsing, Target};

pub fn translate(program: &Program, target: Target) -> Result<String, Unread> {
    parsing(program, "translated", show)?.translated(target, show)
}

pub fn flowchart(program: &Program, name: &str) -> Result<String, Unread> {
    let Parsing { sources, files, dialect } = parsing(program, "drawn as a flowchart", show)?.expanded(true)?;
    draw::flowchart(&files, dialect, name, Format::Svg).map_err(|error| (sources, vec![error]))
}

fn parsing(program: &Program, purpose: &str, warn: Warn) -> Result<Parsing, Unread> {
    Parsing::of(program.sources(), (program.dialect.0, program.reading().notation), purpose, warn)
}

pub fn check(program: &Program) -> Json {
    let ((sources, diagnostics), mut functions) = match program.dialect.0 {
        Dialect::Common => check_common(program).unwrap_or_else(|unread| (unread, Vec::new())),
        _ => (check_early(program).unwrap_or_else(|unread| unread), early_functions(program)),
    };

    let mut seen = std::collections::HashSet::new();
    functions.retain(|name| seen.insert(name.clone()));
    let diagnostics: Vec<Json> = diagnostics.iter().map(|diagnostic| described(diagnostic, &sources)).collect();
    json!({ "diagnostics": diagnostics, "functions": functions })
}

/// Diagnostics of any kind, with what they point into.
type Findings = Unread;

fn check_early(program: &Program) -> Result<Findings, Unread> {
    let mut program = program::Program::load(program.sources(), &program.reading())?;
    let found = compile::survey(&mut program, &Options::default()).map_or_else(|errors| errors, |(_, found)| found);
    Ok((program.files.sources, found))
}

fn early_functions(program: &Program) -> Vec<String> {
    let Ok(Parsing { files, dialect, .. }) = parsing(program, "checked", |_, _| {}) else { return Vec::new() };
    let forms = top_level_forms(&files, dialect);
    let definitions = forms.iter().flat_map(|(form, _)| Definitions::of(form).found);
    definitions.filter_map(|definition| definition.name.as_symbol().map(String::from)).collect()
}

fn check_common(program: &Program) -> Result<(Findings, Vec<String>), Unread> {
    let (mut seen, mut excerpts) = rehearse(program)?;
    let warnings = seen.warnings(&mut excerpts);
    Ok(((excerpts.sources, warnings), common_functions(&seen).into_iter().map(|(name, _)| name).collect()))
}

/// Loads a `program` of Common Lisp in a sandbox, unless it cannot be read.
pub fn rehearse(program: &Program) -> Result<(Seen, Excerpts), Unread> {
    let mut excerpts = Excerpts { sources: program.sources() };
    let text = |source: &Source| core::Source { name: source.name.clone(), text: source.text.clone() };
    let seen = Seen::by_rehearsal(excerpts.sources.iter().map(text).collect(), program.reading().limits, Tool::None);
    let seen = seen.map_err(|fault| (Vec::new(), vec![refusal(fault)]))?;
    match seen.syntax_error(&mut excerpts) {
        Some(error) => Err((excerpts.sources, vec![error])),
        None => Ok((seen, excerpts)),
    }
}

/// The procedures that it has made the definitions of their names.
pub fn common_functions(seen: &Seen) -> Vec<(String, Procedure)> {
    let (machine, symbols) = (&seen.machine, &seen.machine.store.symbols);
    let is_defined = |procedure: &Procedure| {
        let name = procedure.name();
        name.is_symbol() && core::procedure_of(machine, symbols[name].function) == Some(*procedure)
    };
    let procedures = seen.rehearsal.units.concat().into_iter().filter(is_defined);
    procedures.map(|procedure| (symbols[procedure.name()].name.to_string(), procedure)).collect()
}

fn described(diagnostic: &Diagnostic, sources: &[Source]) -> Json {
    let severity = match (diagnostic.is_error(), diagnostic.is_information()) {
        (true, _) => "error",
        (_, true) => "note",
        _ => "warning",
    };
    let range =
        diagnostic.span().filter(|span| span.file == 0).zip(sources.first()).map(|(span, Source { text, .. })| {
            let units = |offset: u32| text[..text.floor_char_boundary(offset as usize)].encode_utf16().count();
            json!({ "from": units(span.start), "to": units(span.end) })
        });
    json!({
        "severity": severity,
        "message": diagnostic.message(),
        "range": range,
        "help": diagnostic.cures(),
        "rendered": diagnostic.render(sources, false),
    })
}
