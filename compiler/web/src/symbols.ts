// The buttons for the paper's signs. They type into the editor, or into the field for LISP that was used last.

import type { EditorView } from "@codemirror/view";
import { find } from "./dom";

export function connectSymbols(view: EditorView): void {
  let field: HTMLInputElement | HTMLTextAreaElement | undefined;
  view.contentDOM.addEventListener("focus", () => {
    field = undefined;
  });
  for (const each of document.querySelectorAll<HTMLInputElement | HTMLTextAreaElement>(".lisp")) {
    each.addEventListener("focus", () => {
      field = each;
    });
  }

  function type(sign: string): void {
    // A field has no offset parent once its tab has been closed.
    if (field?.offsetParent) {
      field.setRangeText(sign, field.selectionStart ?? 0, field.selectionEnd ?? 0, "end");
      field.dispatchEvent(new Event("input"));
      field.focus();
    } else {
      view.dispatch(view.state.replaceSelection(sign), { scrollIntoView: true, userEvent: "input.type" });
      view.focus();
    }
  }

  for (const button of find("symbols", HTMLFieldSetElement).querySelectorAll("button")) {
    // The focus stays where it is, so a phone keeps its keyboard up.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", () => type(button.textContent));
  }
}
