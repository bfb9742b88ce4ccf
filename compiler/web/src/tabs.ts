// The tabs beside the editor, and what they ask of the panels behind them.

import { find } from "./dom";
import type { Example } from "./examples";

export interface Panel {
  /** Forgets what it showed, since another sheet has been opened. */
  reset(example: Example | undefined): void;
  /** Does what its main button does. */
  act(): void;
  /** Is called when it comes into view, if the sheet has changed since it last did. */
  refresh?(): void;
  /** Is called when the visitor stops typing while it is in view. */
  follow?(): void;
}

interface Tab {
  button: HTMLButtonElement;
  section: HTMLElement;
  panel: Panel;
}

/** How long a pause in typing is, in milliseconds. */
const PAUSE = 400;

export class Tabs {
  private readonly tabs: Tab[];
  private readonly fresh = new Set<Tab>();
  private current: Tab | undefined;
  private timer: number | undefined;

  /** Each panel is named by the id of its section. */
  constructor(panels: Record<string, Panel>) {
    this.tabs = Object.entries(panels).map(([id, panel]) => ({
      button: find(`${id}-tab`, HTMLButtonElement),
      section: find(id, HTMLElement),
      panel,
    }));
    for (const [index, tab] of this.tabs.entries()) {
      tab.button.addEventListener("click", () => this.select(tab));
      tab.button.addEventListener("keydown", (event) => this.move(index, event));
    }
  }

  act(): void {
    this.current?.panel.act();
  }

  /** Another sheet has been opened. Run is the one panel that does nothing unasked, so a stranger's starts there. */
  opened(example: Example | undefined, isShared: boolean): void {
    clearTimeout(this.timer);
    for (const { panel } of this.tabs) panel.reset(example);
    this.fresh.clear();
    const tab = isShared ? this.tabs[0] : (this.current ?? this.tabs[0]);
    if (tab) this.select(tab);
  }

  edited(): void {
    this.fresh.clear();
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.current?.panel.follow?.(), PAUSE);
  }

  private select(chosen: Tab): void {
    this.current = chosen;
    for (const tab of this.tabs) {
      tab.button.setAttribute("aria-selected", String(tab === chosen));
      tab.button.tabIndex = tab === chosen ? 0 : -1;
      tab.section.hidden = tab !== chosen;
    }
    if (!this.fresh.has(chosen)) chosen.panel.refresh?.();
    this.fresh.add(chosen);
  }

  private move(from: number, event: KeyboardEvent): void {
    const index = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: -1 }[event.key];
    const tab = index === undefined ? undefined : this.tabs.at(index % this.tabs.length);
    if (tab === undefined || event.altKey) return;
    event.preventDefault();
    this.select(tab);
    tab.button.focus();
  }
}
