// Colours for the editor and for what the panels show. They are only a guess from the characters: the engine reads.
//
// One set of rules serves all the notations, since a square bracket is enough to tell an M-expression.

import { StreamLanguage, type StringStream } from "@codemirror/language";
import { classHighlighter, highlightCode } from "@lezer/highlight";
import { make } from "./dom";
import type { Dialect } from "./engine/protocol";

interface State {
  /** How many square brackets are open. */
  depth: number;
  /** The text or the block comment that is open. */
  inside: "string" | "comment" | null;
  isAfterParenthesis: boolean;
}

const M_KEYWORD = /^(lambda|label|prog|go|return)$/;
const KEYWORD =
  /^(quote|cond|lambda|label|labels|flet|function|prog[n12]?|go|return|set[qf]|if|when|unless|let\*?|loop|do(list|times)?|case|handler-case|de|def(ine|un|list|macro|var|parameter|class|generic|method|struct))$/i;
const NUMBER = /^[-+]?\d+([./]\d*)?([EDQ][-+]?\d*)?$/i;
const OPERATOR = /^(->|:=|[→∧∨¬⊃×·≠≤≥=<>])/;
const WORD = /^((?!->|:=)[^\s()[\];,"'`→∧∨¬⊃×·≠≤≥=<>λ])+/;
const COMMON_WORD = /^[^\s();,"'`]+/;

/** Passes over a comment, a text or as much of one as this line has, and says which it was. */
function prose(stream: StringStream, state: State, isCommon: boolean): string | null {
  if (state.inside === null) {
    const isCard = stream.sol() && stream.match(/^\*( |$)/, false);
    const isRemark = !isCommon && (isCard || stream.match(/^(;;|#(?!['|(]))/, false));
    // Inside square brackets a semicolon parts the arguments.
    if (isRemark || (state.depth === 0 && stream.peek() === ";")) {
      stream.skipToEnd();
      return "comment";
    }
    if (stream.match("#|")) state.inside = "comment";
    else if (stream.match('"')) state.inside = "string";
    else return null;
  }
  const kind = state.inside;
  if (stream.match(kind === "string" ? /^(\\.|[^"\\])*"/ : /^.*?\|#/)) state.inside = null;
  else stream.skipToEnd();
  return kind;
}

function token(stream: StringStream, state: State, isCommon: boolean): string | null {
  if (stream.eatSpace()) return null;
  const isHead = state.isAfterParenthesis;
  state.isAfterParenthesis = false;

  const kind = prose(stream, state, isCommon);
  if (kind !== null) return kind;
  if (isCommon && stream.match(/^#\\.\w*/)) return "string";
  if (!isCommon && stream.match("λ")) return "keyword";
  if (!isCommon && stream.match(OPERATOR)) return "operator";

  if (stream.match(isCommon ? COMMON_WORD : WORD)) {
    const word = stream.current();
    if (NUMBER.test(word)) return "number";
    if (stream.peek() === "[" && M_KEYWORD.test(word)) return "keyword";
    if (word.startsWith(":") || (state.depth > 0 && /^\p{Lu}/u.test(word))) return "atom";
    return isHead && KEYWORD.test(word) ? "keyword" : null;
  }

  const character = stream.next();
  if (character === "[" && !isCommon) state.depth++;
  if (character === "]" && state.depth > 0) state.depth--;
  state.isAfterParenthesis = character === "(";
  return "punctuation";
}

function define(isCommon: boolean): StreamLanguage<State> {
  return StreamLanguage.define<State>({
    startState: () => ({ depth: 0, inside: null, isAfterParenthesis: false }),
    token: (stream, state) => token(stream, state, isCommon),
  });
}

const COMMON = define(true);
const OLDER = define(false);

export function languageOf(dialect: Dialect): StreamLanguage<State> {
  return dialect === "common" ? COMMON : OLDER;
}

/** `text` in the editor's colours. */
export function highlighted(text: string, dialect: Dialect): DocumentFragment {
  const fragment = new DocumentFragment();
  highlightCode(
    text,
    languageOf(dialect).parser.parse(text),
    classHighlighter,
    (piece, classes) => fragment.append(classes === "" ? piece : make("span", classes, piece)),
    () => fragment.append("\n"),
  );
  return fragment;
}
