// Puts the page together.

import { Desk } from "./desk";
import { Editor } from "./editor";
import { Engine } from "./engine/client";
import { CompilePanel } from "./panels/compile";
import { DrawPanel } from "./panels/draw";
import { RunPanel } from "./panels/run";
import { StepPanel } from "./panels/step";
import { TranslatePanel } from "./panels/translate";
import { connectSymbols } from "./symbols";
import { Tabs } from "./tabs";

/** An engine starts no worker until it is asked something. Each panel has its own, so Stop ends only that panel's work. */
function newEngine(): Engine {
  const beside = (name: string): string => new URL(name, document.baseURI).href;
  return new Engine(() => new Worker(beside("worker.js")), {
    engine: beside("engine.wasm"),
    compiler: beside("compiler.wasm"),
    common: beside("common.bin"),
  });
}

const checker = newEngine();
const editor = new Editor(checker);
const tabs = new Tabs({
  run: new RunPanel(newEngine(), checker, editor),
  step: new StepPanel(newEngine(), editor),
  draw: new DrawPanel(newEngine(), checker, editor),
  translate: new TranslatePanel(newEngine(), editor, (sheet) => desk.create(sheet, "Translation")),
  compile: new CompilePanel(newEngine(), checker, editor),
});
const desk = new Desk(editor, ({ example, kind }) => tabs.opened(example, kind === "shared"));

editor.onEdit = () => {
  desk.save();
  tabs.edited();
};
addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  tabs.act();
});
connectSymbols(editor.view);
void desk.start();
