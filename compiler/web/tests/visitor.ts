// A visitor to the page in headless Chromium, and the things that a test has one do.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, before, test } from "node:test";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import type { Dialect } from "../src/engine/protocol";
import { type Host, startHost } from "./host";

/** How long to wait for something that never comes, in milliseconds. */
const PATIENCE = 120_000;

let host: Host;
let browser: Browser;

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  [host, browser] = await Promise.all([startHost(), chromium.launch({ executablePath })]);
});

after(async () => {
  await browser.close();
  host.close();
});

export class Visitor {
  constructor(
    readonly page: Page,
    /** Every address that the page and its workers have asked for. */
    readonly requests: string[],
  ) {}

  /** Loads the page afresh, with this after its address. */
  async arrive(fragment = ""): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(host.address + fragment);
  }

  /** Opens another tab of the same browser. */
  async anotherTab(): Promise<Visitor> {
    const visitor = new Visitor(await this.page.context().newPage(), this.requests);
    await visitor.arrive();
    return visitor;
  }

  /** The panel that is in view. */
  get panel(): Locator {
    return this.page.getByRole("tabpanel");
  }

  async choose(example: string): Promise<void> {
    await this.page.getByLabel("Example or program").selectOption(example);
  }

  /** Starts a new program. */
  async write(text: string, dialect: Dialect = "1960"): Promise<void> {
    await this.click("New program");
    await this.page.getByLabel("Dialect").selectOption(dialect);
    await this.append(text);
  }

  async append(text: string): Promise<void> {
    await this.page.locator(".cm-content").press("Control+End");
    await this.page.keyboard.insertText(text);
  }

  /** The editor draws only the lines that are in view, so this copies its text as a visitor would. */
  async program(): Promise<string> {
    const content = this.page.locator(".cm-content");
    await content.press("Control+A");
    return content.evaluate((element) => {
      const clipboardData = new DataTransfer();
      element.dispatchEvent(new ClipboardEvent("copy", { clipboardData, bubbles: true }));
      return clipboardData.getData("text/plain");
    });
  }

  async click(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Presses a button, and waits for the work that it starts. */
  async ask(name: string): Promise<void> {
    await this.click(name);
    await this.settle();
  }

  async open(tab: string): Promise<void> {
    await this.page.getByRole("tab", { name: tab }).click();
    await this.settle();
  }

  async settle(): Promise<void> {
    await this.page.locator("[aria-busy=true]").waitFor({ state: "detached" });
  }

  /** Runs the program, and gives its output. */
  async run(): Promise<string> {
    await this.ask("Run the program");
    return this.text("#transcript");
  }

  /** Types an entry at the prompt, and gives what it prints. */
  async enter(entry: string): Promise<string> {
    await this.page.getByLabel("Entry").fill(entry);
    await this.page.keyboard.press("Enter");
    await this.page.locator("#entry:placeholder-shown").waitFor();
    await this.settle();
    const transcript = await this.text("#transcript");
    const echo = `> ${entry}\n`;
    return transcript.slice(transcript.lastIndexOf(echo) + echo.length);
  }

  /** Makes a link to the program, and gives its fragment. */
  async share(): Promise<string> {
    await this.click("Share a link");
    const field = this.page.getByLabel("Link to this program");
    await field.waitFor();
    const [address, fragment] = (await field.inputValue()).split("#");
    assert.equal(address, host.address);
    return `#${fragment}`;
  }

  async text(selector: string): Promise<string> {
    return (await this.page.locator(selector).textContent()) ?? "";
  }

  /** Waits until an element has this in its text. */
  async see(selector: string, hasText: string | RegExp): Promise<void> {
    await this.page.locator(selector, { hasText }).first().waitFor();
  }

  /** The words in the drawing. */
  async labels(): Promise<string[]> {
    return this.panel.getByRole("img").evaluate((image: HTMLImageElement) => {
      const source = decodeURIComponent(image.src.slice(image.src.indexOf(",") + 1));
      const svg = new DOMParser().parseFromString(source, "image/svg+xml");
      return Array.from(svg.querySelectorAll("text"), (text) => text.textContent);
    });
  }
}

/** A test with a new visitor. It also fails if the page throws, or asks for anything outside its own folder. */
export function visit(
  name: string,
  body: (visitor: Visitor) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(name, async (t) => {
    const context = await browser.newContext(options);
    t.after(() => context.close());
    context.setDefaultTimeout(PATIENCE);
    const requests: string[] = [];
    const faults: string[] = [];
    context.on("request", (request) => requests.push(request.url()));
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));

    const visitor = new Visitor(await context.newPage(), requests);
    await visitor.arrive();
    await body(visitor);

    const strays = requests.filter((address) => !address.startsWith(host.address));
    assert.deepEqual([...faults, ...strays], []);
  });
}
