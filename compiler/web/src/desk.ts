// Which sheet is open, and the menu, heading and buttons that go with that.
//
// An example or a shared program is never changed: the first edit makes a copy on the visitor's shelf. So opening one
// cannot overwrite anything.

import { find, messageOf, onClick, setAvailable, withCode } from "./dom";
import type { Editor } from "./editor";
import { CHAPTERS, EXAMPLES, type Example } from "./examples";
import { fragmentOf, isLink, sheetOfLink } from "./link";
import type { Sheet } from "./sheet";
import { Shelf } from "./shelf";

/** An entry of the menu. */
export interface Entry {
  id: string;
  kind: "example" | "shared" | "own";
  name: string;
  /** The example that it is, or that it started as. */
  example?: Example | undefined;
}

const SHARED: Entry = { id: "shared", kind: "shared", name: "Shared program" };
const SHARED_NOTE =
  "This program came in a link, and runs only when you ask. If you change it, a copy is saved with your own programs.";
const OWN_NOTE = "Your programs are saved in this browser as you type, and are listed in the menu.";

function entryOf(example: Example): Entry {
  return { id: example.id, kind: "example", name: `${example.section} ${example.title}`, example };
}

function group(label: string, entries: { id: string; name: string }[]): HTMLOptGroupElement[] {
  const element = document.createElement("optgroup");
  element.label = label;
  element.append(...entries.map(({ id, name }) => new Option(name, id)));
  return entries.length === 0 ? [] : [element];
}

export class Desk {
  private readonly shelf = new Shelf((id) => this.changedElsewhere(id));
  private readonly menu = find("menu", HTMLSelectElement);
  private readonly notice = find("notice", HTMLParagraphElement);
  private readonly link = find("link", HTMLInputElement);
  private readonly previous = onClick("previous", () => this.turn(-1));
  private readonly next = onClick("next", () => this.turn(1));
  private readonly remover = onClick("delete", () => this.remove());
  private entry: Entry = SHARED;

  /** `onOpen` hears of each sheet that takes the place of another. */
  constructor(
    private readonly editor: Editor,
    private readonly onOpen: (entry: Entry) => void,
  ) {
    this.menu.addEventListener("change", () => this.choose(this.menu.value));
    onClick("new", () => this.create({ text: "", dialect: editor.sheet.dialect, input: "" }, "Program"));
    onClick("share", () => this.share());
    addEventListener("hashchange", () => this.follow());
  }

  /** Opens what the address carries, or else what was open last. */
  async start(): Promise<void> {
    if (await this.follow()) return;
    const complaint = this.notice.textContent;
    this.show(...this.lookUp(this.shelf.lastOpened));
    this.say(complaint);
  }

  /** Saves what the editor holds. */
  save(): void {
    if (this.entry.kind !== "own") {
      const name = this.shelf.freeName(`${this.entry.name}, my copy`);
      this.entry = { ...this.entry, id: this.shelf.newId(), kind: "own", name };
    }
    const { id, name, example } = this.entry;
    const isNew = !this.shelf.programs.has(id);
    const isSaved = this.shelf.save(id, { ...this.editor.sheet, name, example: example?.id });
    if (isNew) {
      this.remember();
      this.describe();
    }
    this.say(isSaved ? "" : "This browser will not save the program. Copy it, or make a link, before you leave.");
  }

  /** Opens `sheet` as a new program of the visitor's. */
  create(sheet: Sheet, name: string): void {
    this.show({ id: this.shelf.newId(), kind: "own", name: this.shelf.freeName(name) }, sheet);
    this.save();
    this.editor.view.focus();
  }

  /** The program or example with this id, or else the first example. */
  private lookUp(id: string): [Entry, Sheet] {
    const saved = this.shelf.programs.get(id);
    const example = EXAMPLES.find((each) => each.id === (saved ? saved.example : id));
    if (saved) return [{ id, kind: "own", name: saved.name, example }, saved];
    const chosen = example ?? EXAMPLES[0];
    if (chosen === undefined) throw new Error("there are no examples");
    return [entryOf(chosen), chosen.sheet];
  }

  private choose(id: string): void {
    this.show(...this.lookUp(id));
    this.remember();
  }

  private neighbour(by: number): Example | undefined {
    const { example } = this.entry;
    return example && EXAMPLES[EXAMPLES.indexOf(example) + by];
  }

  private turn(by: number): void {
    const example = this.neighbour(by);
    if (example) this.choose(example.id);
  }

  private remove(): void {
    const { id, name, example } = this.entry;
    if (!confirm(`Delete “${name}”?`)) return;
    this.shelf.remove(id);
    this.choose(example?.id ?? "");
    this.menu.focus();
  }

  /** Opens the program that the address carries, and says whether there was one. */
  private async follow(): Promise<boolean> {
    if (!isLink(location.hash)) return false;
    try {
      this.show(SHARED, await sheetOfLink(location.hash));
      return true;
    } catch (error) {
      this.say(`This link cannot be opened: ${messageOf(error)}.`);
      return false;
    }
  }

  private async share(): Promise<void> {
    try {
      const address = new URL(await fragmentOf(this.editor.sheet), location.href).href;
      this.say("This link carries the program and its input.", address);
    } catch (error) {
      this.say(`No link can be made: ${messageOf(error)}.`);
      return;
    }
    this.link.focus();
    this.link.select();
    // A page that is served without HTTPS has no clipboard, and a visitor may refuse it. The link is selected anyway.
    await navigator.clipboard?.writeText(this.link.value).then(
      () => this.notice.append(" It has been copied."),
      () => {},
    );
  }

  /** Takes up what another tab has typed. If it has deleted the open program, the next edit here saves that again. */
  private changedElsewhere(id: string): void {
    const saved = this.shelf.programs.get(id);
    if (id === this.entry.id && saved) this.editor.show(saved, true);
    this.describe();
  }

  private show(entry: Entry, sheet: Sheet): void {
    this.entry = entry;
    this.editor.show(sheet, entry.kind !== "shared");
    this.say("");
    this.describe();
    this.onOpen(entry);
  }

  /** Makes a reload come back to what is open now, and not to a link that was followed before. */
  private remember(): void {
    this.shelf.lastOpened = this.entry.id;
    history.replaceState(null, "", location.pathname + location.search);
  }

  private say(words: string, address = ""): void {
    this.notice.textContent = words;
    this.link.value = address;
    this.link.hidden = address === "";
  }

  private describe(): void {
    const { id, kind, name, example } = this.entry;
    const own = Array.from(this.shelf.programs, ([id, { name }]) => ({ id, name }));
    this.menu.replaceChildren(
      ...group("From a link", kind === "shared" ? [SHARED] : []),
      ...group("Your programs", own),
      ...CHAPTERS.flatMap(({ title, examples }) => group(title, examples.map(entryOf))),
    );
    this.menu.value = id;

    find("section", HTMLSpanElement).textContent = example?.section ?? "";
    find("title", HTMLSpanElement).textContent = example?.title ?? name;
    const note = example?.note ?? (kind === "shared" ? SHARED_NOTE : OWN_NOTE);
    find("note", HTMLParagraphElement).replaceChildren(...withCode(note));
    setAvailable(this.previous, this.neighbour(-1) !== undefined);
    setAvailable(this.next, this.neighbour(1) !== undefined);
    this.remover.hidden = kind !== "own";
  }
}
