// Finding and making elements. A string always goes in as a text node, so nothing that a visitor wrote becomes markup.

/** The element of `index.html` that has this id and this class. */
export function find<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} called ${id}`);
  return found;
}

export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** A sentence, with what it has between backquotes set as code. */
export function withCode(sentence: string): (Node | string)[] {
  return sentence.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? make("code", "", part) : part));
}

export function onClick(id: string, action: () => void): HTMLButtonElement {
  const button = find(id, HTMLButtonElement);
  button.addEventListener("click", action);
  return button;
}

export function onSubmit(id: string, action: () => void): HTMLFormElement {
  const form = find(id, HTMLFormElement);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
  return form;
}

/** A group of radio buttons. */
export class Choice<T extends string> {
  private readonly radios: HTMLInputElement[];

  /** The fieldset `id` has a button for each of `values`, in that order. */
  constructor(
    id: string,
    private readonly values: readonly [T, ...T[]],
    onChange: () => void,
  ) {
    const group = find(id, HTMLFieldSetElement);
    group.addEventListener("change", onChange);
    this.radios = [...group.querySelectorAll("input")];
  }

  get value(): T {
    return this.values[this.radios.findIndex((radio) => radio.checked)] ?? this.values[0];
  }

  set value(value: T) {
    for (const [index, radio] of this.radios.entries()) radio.checked = this.values[index] === value;
  }
}

/** Unlike `disabled`, this leaves the keyboard's focus on a button that has just run out of things to do. */
export function setAvailable(button: HTMLButtonElement, isAvailable: boolean): void {
  button.setAttribute("aria-disabled", String(!isAvailable));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
