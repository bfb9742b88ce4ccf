// The editor of a sheet: its text in CodeMirror, and the fields for its dialect, notation and input.

import { defaultKeymap, history, historyKeymap, insertNewlineKeepIndent } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { linter, lintKeymap, type Diagnostic as Mark } from "@codemirror/lint";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { find, make, messageOf, withCode } from "./dom";
import type { Engine } from "./engine/client";
import type { Diagnostic } from "./engine/protocol";
import { languageOf } from "./highlight";
import { programOf, type Sheet, sheetFrom } from "./sheet";

function wording({ message, help }: Diagnostic): string {
  return [message, ...help].join("\n");
}

/** The underline for a diagnostic, if it has a place in a text of this length. */
function marksOf(diagnostic: Diagnostic, length: number): Mark[] {
  const { range, severity } = diagnostic;
  if (range === null) return [];
  const [from, to] = [Math.min(range.from, length), Math.min(range.to, length)];
  const message = wording(diagnostic);
  const renderMessage = (): Node => make("span", "", ...withCode(message));
  return [{ from, to, severity: severity === "note" ? "info" : severity, message, renderMessage }];
}

export class Editor {
  readonly view = new EditorView({ parent: find("editor", HTMLDivElement) });
  /** Hears of each change that the visitor makes. */
  onEdit: () => void = () => {};

  private readonly dialect = find("dialect", HTMLSelectElement);
  private readonly notation = find("notation", HTMLSelectElement);
  private readonly input = find("input", HTMLTextAreaElement);
  private readonly problems = find("problems", HTMLUListElement);
  private readonly language = new Compartment();
  /** Checking expands macros, which runs a part of the program. So a stranger's is not checked until it is edited. */
  private mayCheck = true;

  constructor(private readonly engine: Engine) {
    this.input.addEventListener("input", () => this.edited());
    for (const menu of [this.dialect, this.notation]) {
      menu.addEventListener("change", () => {
        this.notation.disabled = this.sheet.dialect === "common";
        this.view.dispatch({ effects: this.language.reconfigure(languageOf(this.sheet.dialect)) });
        this.edited();
      });
    }
  }

  get sheet(): Sheet {
    return sheetFrom({
      text: this.view.state.doc.toString(),
      dialect: this.dialect.value,
      notation: this.notation.value || undefined,
      input: this.input.value,
    });
  }

  /** Shows another sheet, with nothing to undo. */
  show(sheet: Sheet, mayCheck: boolean): void {
    this.mayCheck = mayCheck;
    this.dialect.value = sheet.dialect;
    this.notation.value = sheet.notation ?? "";
    this.notation.disabled = sheet.dialect === "common";
    this.input.value = sheet.input;
    this.problems.replaceChildren();
    this.view.setState(EditorState.create({ doc: sheet.text, extensions: this.extensions(sheet) }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  private edited(): void {
    this.mayCheck = true;
    this.onEdit();
  }

  private extensions(sheet: Sheet): Extension {
    return [
      lineNumbers(),
      history(),
      highlightSpecialChars(),
      bracketMatching({ brackets: "()[]" }),
      syntaxHighlighting(classHighlighter),
      this.language.of(languageOf(sheet.dialect)),
      placeholder("Write a program here."),
      linter(() => this.check(), {
        delay: 300,
        needsRefresh: (update) => update.transactions.some((t) => t.reconfigured),
      }),
      // Tab is left alone, so that the keyboard can leave the editor. Ctrl-Enter is the page's.
      keymap.of([
        { key: "Mod-Enter", run: () => true },
        { key: "Enter", run: insertNewlineKeepIndent },
        ...defaultKeymap,
        ...historyKeymap,
        ...lintKeymap,
      ]),
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) this.edited();
      }),
    ];
  }

  /** Gives the underlines, and lists the same problems under the editor for those who have no mouse to point with. */
  private async check(): Promise<Mark[]> {
    if (!this.mayCheck) return [];
    const text = this.view.state.doc;
    try {
      const { diagnostics } = await this.engine.check(programOf(this.sheet));
      if (text !== this.view.state.doc) return [];
      this.problems.replaceChildren(...diagnostics.map((diagnostic) => this.problem(diagnostic)));
      return diagnostics.flatMap((diagnostic) => marksOf(diagnostic, text.length));
    } catch (error) {
      this.problems.replaceChildren(make("li", "error", `The program could not be checked: ${messageOf(error)}`));
      return [];
    }
  }

  private problem(diagnostic: Diagnostic): HTMLLIElement {
    const item = make("li", diagnostic.severity, `${diagnostic.severity}: `, ...withCode(wording(diagnostic)));
    if (diagnostic.range === null) return item;

    const { from } = diagnostic.range;
    const place = (): number => Math.min(from, this.view.state.doc.length);
    const button = make("button", "link", `Line ${this.view.state.doc.lineAt(place()).number}`);
    button.addEventListener("click", () => {
      this.view.dispatch({ selection: { anchor: place() }, scrollIntoView: true });
      this.view.focus();
    });
    item.prepend(button, " ");
    return item;
  }
}
