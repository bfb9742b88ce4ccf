//! Errors and warnings about a program, and how they are shown.
//!
//! A diagnostic holds spans and not text, so any stage can make one; the sources are needed only to render it.

use std::io::IsTerminal;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::source::{Source, Span};

/// An error or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Parts {
    is_error: bool,
    is_information: bool,
    message: String,
    code: Option<String>,
    /// The main place comes first.
    labels: Vec<(Span, String)>,
    notes: Vec<String>,
    helps: Vec<String>,
}

/// Around a label on a line longer than this, only a window of the line is shown.
const LONGEST_LINE: usize = 2000;

impl Diagnostic {
    /// Something that stops the program.
    pub fn error(message: impl Into<String>) -> Self {
        Diagnostic(Box::new(Parts { is_error: true, message: message.into(), ..Parts::default() }))
    }

    /// Something that is probably a mistake.
    pub fn warning(message: impl Into<String>) -> Self {
        Diagnostic(Box::new(Parts { message: message.into(), ..Parts::default() }))
    }

    /// A note: something that is worth knowing, and need be no fault.
    pub fn information(message: impl Into<String>) -> Self {
        Diagnostic(Box::new(Parts { is_information: true, message: message.into(), ..Parts::default() }))
    }

    /// Sets the main place. The label may be empty.
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.labels.insert(0, (span, label.into()));
        self
    }

    /// Adds a related place.
    pub fn also(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.labels.push((span, label.into()));
        self
    }

    /// Adds a fact.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Adds a cure.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.helps.push(help.into());
        self
    }

    /// The main place.
    pub fn place(&self) -> Option<Span> {
        self.0.labels.first().map(|&(span, _)| span)
    }

    /// The cures.
    pub fn cures(&self) -> &[String] {
        &self.0.helps
    }

    /// The manual's code for the error.
    pub fn error_code(&self) -> Option<&str> {
        self.0.code.as_deref()
    }

    /// Sets the manual's code for the error, such as `R2`.
    pub fn code(mut self, code: impl Into<String>) -> Self {
        self.0.code = Some(code.into());
        self
    }

    /// The same as a warning.
    pub fn into_warning(mut self) -> Self {
        self.0.is_error = false;
        self
    }

    /// Whether this is an error and not a warning.
    pub fn is_error(&self) -> bool {
        self.0.is_error
    }

    /// Whether this is only a note.
    pub fn is_information(&self) -> bool {
        self.0.is_information
    }

    /// The first line, without `error:`.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The main place.
    pub fn span(&self) -> Option<Span> {
        self.0.labels.first().map(|&(span, _)| span)
    }

    /// The whole message with its source lines, ending in a line break.
    pub fn render(&self, sources: &[Source], colour: bool) -> String {
        let parts = &*self.0;
        let level = if parts.is_information { Level::NOTE } else { Level::WARNING };
        let mut title = if parts.is_error { Level::ERROR } else { level }.primary_title(&parts.message);
        if let Some(code) = &parts.code {
            title = title.id(code);
        }
        let mut group = Group::with_title(title);
        let mut files: Vec<u32> = Vec::new();
        for (span, _) in &parts.labels {
            if let Some(source) = sources.get(span.file as usize).filter(|_| !files.contains(&span.file)) {
                files.push(span.file);
                group = self.with_excerpt(group, source, *span);
            }
        }
        group = group.elements(parts.notes.iter().map(|note| Level::NOTE.message(note)));
        group = group.elements(parts.helps.iter().map(|help| Level::HELP.message(help)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group]) + "\n"
    }

    /// Adds the labelled lines of `source`, in which `first` is the first place.
    fn with_excerpt<'a>(&'a self, group: Group<'a>, source: &'a Source, first: Span) -> Group<'a> {
        let text = source.text.as_str();
        let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = |at: usize| text[at..].find('\n').map_or(text.len(), |length| at + length);
        // Only the first line of a span is marked: the rest of a long form would bury the message.
        let first_line = |span: Span| {
            let start = text.floor_char_boundary(span.start as usize);
            start..text.floor_char_boundary(span.end as usize).clamp(start, line_end(start))
        };
        let labels = self.0.labels.iter().enumerate().filter(|(_, (span, _))| span.file == first.file);
        let labels: Vec<_> = labels.map(|(index, (span, label))| (index, first_line(*span), label)).collect();

        if labels.iter().any(|(_, range, _)| line_end(range.start) - line_start(range.start) > LONGEST_LINE) {
            let (line, column) = source.line_column(first.start);
            let start = first_line(first).start;
            let window: String = text[start..line_end(start)].chars().take(60).filter(|c| !c.is_control()).collect();
            let place = Origin::path(&source.name).line(line).char_column(column);
            return group
                .element(place)
                .element(Level::NOTE.message(format!("the line is long; there it reads `{window}`")));
        }

        let start = line_start(labels.iter().map(|(_, range, _)| range.start).min().unwrap_or(0));
        let end = line_end(labels.iter().map(|(_, range, _)| range.end).max().unwrap_or(0));
        let line = source.line_column(start as u32).0;
        let shown = if start == end { " " } else { &text[start..end] };
        let annotations = labels.into_iter().map(|(index, range, label)| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(range.start - start..range.end - start)
                .label(Some(label.as_str()).filter(|text| !text.is_empty()))
        });
        group.element(Snippet::source(shown).path(&source.name).line_start(line).annotations(annotations))
    }
}

/// Whether messages should be in colour: standard error is a terminal that can show it, and `NO_COLOR` is not set.
pub fn colour_wanted() -> bool {
    std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}
