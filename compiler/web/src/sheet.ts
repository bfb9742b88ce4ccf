// A sheet is a program with its input. Links and the browser's storage both hold it as JSON, and what version 1 has
// written must stay readable.

import type { Dialect, Notation, Program } from "./engine/protocol";

export interface Sheet extends Program {
  input: string;
}

const DIALECTS: readonly Dialect[] = ["1960", "linear", "1962", "1.5", "common"];
const NOTATIONS: readonly Notation[] = ["mexpr", "forms", "deck"];

/** The sheet that some data holds, without any other fields. It throws if there is none. */
export function sheetFrom(data: unknown): Sheet {
  const fields: Partial<Record<keyof Sheet, unknown>> = typeof data === "object" && data !== null ? data : {};
  const { text, input = "" } = fields;
  if (typeof text !== "string" || typeof input !== "string") throw new Error("it holds no program");

  const dialect = DIALECTS.find((known) => known === fields.dialect);
  if (dialect === undefined) throw new Error("its dialect is unknown");
  const notation = NOTATIONS.find((known) => known === fields.notation);
  if (notation !== fields.notation) throw new Error("its notation is unknown");
  return { text, dialect, notation, input };
}

/** What the engine is told of a sheet. Common Lisp has only one notation, whichever was chosen before. */
export function programOf({ text, dialect, notation }: Sheet): Program {
  return { text, dialect, notation: dialect === "common" ? "forms" : notation };
}
