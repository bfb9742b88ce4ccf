// The visitor's own programs, kept in the browser's storage.
//
// Each has a key of its own, so that two tabs do not overwrite each other's work. The version is part of the key, so
// that no version of the page overwrites what it cannot read.

import { type Sheet, sheetFrom } from "./sheet";

export interface Saved extends Sheet {
  name: string;
  /** The id of the example that it started as. */
  example?: string | undefined;
}

const PROGRAM = "lisp60.v1.program.";
const LAST_OPENED = "lisp60.v1.opened";

/** Storage can be full or forbidden. Then this gives `undefined`, and the page goes on without it. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function parse(json: string): Saved {
  const data: Partial<Record<keyof Saved, unknown>> = JSON.parse(json);
  const { name, example } = data;
  return {
    ...sheetFrom(data),
    name: typeof name === "string" ? name : "Program",
    example: typeof example === "string" ? example : undefined,
  };
}

export class Shelf {
  /** By id. What could not be stored is here too, until the page is closed. */
  readonly programs = new Map<string, Saved>();

  /** `onChange` hears of each program that another tab changes or deletes. */
  constructor(onChange: (id: string) => void) {
    const keys = attempt(() => Object.keys(localStorage)) ?? [];
    for (const key of keys.filter((each) => each.startsWith(PROGRAM)).sort()) this.read(key);
    addEventListener("storage", ({ key }) => {
      if (key?.startsWith(PROGRAM)) onChange(this.read(key));
    });
  }

  /** An id that sorts after the older ones, and that no other tab will choose. */
  newId(): string {
    return `${Date.now()}-${Math.random().toString(36).slice(2, 8)}`;
  }

  /** `name`, with a number after it if it is taken. */
  freeName(name: string): string {
    const taken = new Set(Array.from(this.programs.values(), (program) => program.name));
    let free = name;
    for (let number = 2; taken.has(free); number++) free = `${name} ${number}`;
    return free;
  }

  /** Says whether the program will survive a reload. */
  save(id: string, program: Saved): boolean {
    this.programs.set(id, program);
    const json = JSON.stringify(program);
    attempt(() => localStorage.setItem(PROGRAM + id, json));
    return attempt(() => localStorage.getItem(PROGRAM + id)) === json;
  }

  remove(id: string): void {
    this.programs.delete(id);
    attempt(() => localStorage.removeItem(PROGRAM + id));
  }

  /** The id of the program or example that this tab had open, or else that any tab opened last. */
  get lastOpened(): string {
    return attempt(() => sessionStorage.getItem(LAST_OPENED) ?? localStorage.getItem(LAST_OPENED)) ?? "";
  }

  set lastOpened(id: string) {
    attempt(() => sessionStorage.setItem(LAST_OPENED, id));
    attempt(() => localStorage.setItem(LAST_OPENED, id));
  }

  private read(key: string): string {
    const id = key.slice(PROGRAM.length);
    const program = attempt(() => parse(localStorage.getItem(key) ?? ""));
    if (program === undefined) this.programs.delete(id);
    else this.programs.set(id, program);
    return id;
  }
}
