// Takes the user's files. Each change makes a new set, and the page moves to it only if it is whole.

import { button, byId, element } from "./dom.js";
import * as fields from "./fields.js";
import * as preview from "./preview.js";
import { choose } from "./reading.js";
import * as result from "./result.js";
import { call, upload } from "./server.js";
import { isBusy, state, whileBusy } from "./state.js";

const EXAMPLE = "simulated-example.csv";

function notify(kind, message, ...actions) {
  const close = button("Close", () => byId("notice").replaceChildren(), { className: "link" });
  const links = [...actions, close].flatMap((action) => [" ", action]);
  byId("notice").replaceChildren(element("p", { className: `box ${kind}` }, message, links));
}

/** Gives the new set's number, or else says why there is none. */
async function newSet(files, from) {
  const notTaken = `loxo did not take ${files.map((file) => file.name).join(", ")}`;
  if (isBusy()) return notify("danger", `${notTaken}, as it was busy. Drop it again afterwards.`);
  byId("notice").replaceChildren();
  try {
    return await whileBusy(async () => {
      const set = await call("POST", "sets", from);
      for (const file of files) await upload(set, file);
      return set;
    });
  } catch (error) {
    return notify("danger", `${notTaken}: ${error.message}`);
  }
}

function moveTo(change, next) {
  result.hide();
  preview.clear();
  return choose({ ...change, run: null, result: null }, next);
}

function offerToClear() {
  const clear = () => {
    fields.fill({});
    byId("notice").replaceChildren();
    choose({ columns: [], answers: [] });
  };
  const action = button("Empty the form", () => isBusy() || clear(), { className: "link" });
  notify("note", "The name is the same as before, so your statements are kept.", action);
}

/** The same names again are mended files, and keep the form. Other counts start afresh. */
export async function openCounts(files, values) {
  if (files.length === 0) return;
  const names = files.map((file) => file.name);
  const isAgain = !values && JSON.stringify(names) === JSON.stringify(state.files);
  const keep = fields.sideTables().filter((name) => !names.includes(name));
  const set = await newSet(files, isAgain ? { earlier: state.set, keep } : {});
  if (!set) return;
  if (!isAgain) fields.fill(values ?? {});
  else if (fields.allFlags().length + state.columns.length > 0) offerToClear();
  await moveTo({ set, files: names, columns: isAgain ? state.columns : [], answers: [] });
}

export async function openExample() {
  const counts = await (await fetch(EXAMPLE)).blob();
  await openCounts([new File([counts], EXAMPLE)], { "generation-length": "10" });
}

/** A table that was dropped with the counts is no longer taken for counts. */
export async function openSideTable(file, setField) {
  const isOther = (name) => name !== file.name;
  const files = state.files.filter(isOther);
  if (files.length === 0) return notify("danger", `${file.name} is the name of the counts.`);
  const keep = [...files, ...fields.sideTables().filter(isOther)];
  const set = await newSet([file], { earlier: state.set, keep });
  if (!set) return;
  setField(file.name);
  const answers = files.length < state.files.length ? [] : state.answers;
  await moveTo({ set, files, answers }, document.activeElement);
}

export function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const setOver = (isOver) => byId("drop").classList.toggle("over", isOver);
  // Anywhere on the page, or a near miss would have the browser open the file.
  addEventListener("dragover", (event) => {
    if (hasFiles(event)) event.preventDefault();
    setOver(hasFiles(event));
  });
  addEventListener("dragleave", () => setOver(false));
  addEventListener("drop", (event) => {
    if (hasFiles(event)) event.preventDefault();
    setOver(false);
    openCounts([...event.dataTransfer.files]);
  });
}
