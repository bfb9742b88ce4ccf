//! What the page in `compiler/web` can ask for. A request and its answer are JSON, in the shapes of
//! `web/src/engine/protocol.ts`. What the command would print goes to the host's two streams, as it would there.
//!
//! | file | job |
//! |---|---|
//! | `protocol.rs` | the requests |
//! | `running.rs` | running, stepping and drawing a value |
//! | `text.rs` | checking, translating and drawing a flowchart |
//! | `listings.rs` | compiling |

mod listings;
mod protocol;
mod running;
mod text;

use lisp60_runtime::internal::Descriptor;
use lisp60_syntax::diagnostic::Diagnostic;
use lisp60_syntax::source::Source;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use self::protocol::{Compile, Request};
use crate::program::Unread;

/// Answers any request but one to compile.
pub fn answer(request: &[u8]) -> String {
    let answer = match parsed(request) {
        Request::Run { program, input } => running::run(&program, input),
        Request::Enter { entry, dialect } => running::enter(&entry, dialect),
        Request::IsComplete { entry, dialect } => json!(running::is_complete(&entry, dialect)),
        Request::Step { subject, limit, width } => or_errors(running::step(subject, limit, width)),
        Request::Draw { subject } => or_errors(running::draw(subject)),
        Request::Check { program } => text::check(&program),
        Request::Flowchart { program, name } => or_errors(text::flowchart(&program, &name)),
        Request::Translate { program, to } => or_errors(text::translate(&program, to.into())),
    };
    answer.to_string()
}

/// Answers a request to compile.
pub fn compile(request: &[u8]) -> String {
    let Compile { program, name, optimise } = parsed(request);
    or_errors(listings::of(&program, name.as_deref(), optimise)).to_string()
}

fn parsed<T: DeserializeOwned>(request: &[u8]) -> T {
    serde_json::from_slice(request).expect("the page keeps to the protocol")
}

/// The value, or else null once the errors have been shown.
fn or_errors(outcome: Result<impl Into<Json>, Unread>) -> Json {
    outcome.map(Into::into).unwrap_or_else(|(sources, errors)| {
        show(&sources, &errors);
        Json::Null
    })
}

fn show(sources: &[Source], diagnostics: &[Diagnostic]) {
    let text: Vec<String> = diagnostics.iter().map(|diagnostic| diagnostic.render(sources, false)).collect();
    Descriptor::ERRORS.send(text.join("\n").as_bytes()).ok();
}
