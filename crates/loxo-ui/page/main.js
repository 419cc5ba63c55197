// The journey: files, how they were read, statements, and a run.

import { announce, box, byId } from "./dom.js";
import * as fields from "./fields.js";
import * as preview from "./preview.js";
import * as run from "./run.js";
import { call, upload } from "./server.js";

const EXAMPLE = "simulated-example.csv";

/** `columns` are the user's own choices of roles, and `answers` those to loxo's questions. */
let state = { caseNumber: null, files: [], columns: [], answers: [] };
/** A slow reply must not replace that to a later call. */
const turns = { preview: 0, command: 0, upload: 0 };
let previewed;

const address = (end) => `cases/${state.caseNumber}/${end}`;
const choices = () => [...state.columns, ...state.answers];
const form = (flags) => ({
  files: state.files,
  flags: [...flags, ...choices().flatMap((choice) => choice.flags)],
});

/** Gives the reply or the error, or neither if a later call of its kind has been made. */
async function latest(kind, flags) {
  const turn = ++turns[kind];
  const outcome = await call("POST", address(kind), form(flags)).then(
    (reply) => ({ reply }),
    (error) => ({ error }),
  );
  return turn === turns[kind] ? outcome : {};
}

async function updateCommand() {
  const { reply, error } = await latest("command", fields.allFlags());
  if (!reply && !error) return;
  fields.mark(error);
  run.showCommand(reply ?? "");
}

/** Reads the files again only if they or the way to read them have changed. */
function updatePreview() {
  const asked = JSON.stringify(form(fields.readingFlags()));
  if (asked !== previewed?.asked) previewed = { asked, shown: read() };
  return previewed.shown;
}

async function read() {
  preview.showWaiting();
  const { reply, error } = await latest("preview", fields.readingFlags());
  if (reply) preview.show(reply, (answer) => choose({ answers: [...state.answers, answer] }));
  if (error) preview.showFault(error.message);
  announce(reply?.in_short ?? error?.message ?? "");
}

async function update() {
  // So that a reload of the page loses nothing.
  sessionStorage.setItem(location.pathname, JSON.stringify({ state, values: fields.values() }));
  for (const step of ["reading-step", "statement-step", "run-step"]) byId(step).hidden = false;
  byId("file-names").textContent = state.files.join(", ");
  byId("choose").textContent = "Choose another file";
  byId("choose").className = "";
  preview.showChoices(choices(), undo);
  await Promise.all([updateCommand(), updatePreview()]);
}

async function choose(change) {
  Object.assign(state, change);
  byId("run-fault").replaceChildren();
  await update();
  (byId("question") ?? byId("reading-heading")).focus();
}

/** An answer takes all that came before it for granted, so those after a change are asked again. */
function undo(at) {
  const kept = Math.max(0, at - state.columns.length);
  const columns = state.columns.filter((_, other) => other !== at);
  choose({ columns, answers: state.answers.slice(0, kept) });
}

function useColumn() {
  const [role, heading] = [byId("role").value, byId("heading").value];
  const text = heading ? `The ${role} is in “${heading}”.` : `No column has the ${role}.`;
  const others = state.columns.filter((one) => one.role !== role && one.heading !== heading);
  const chosen = {
    role,
    heading: heading || null,
    text,
    flags: ["--column", `${role}=${heading}`],
  };
  choose({ columns: [...others, chosen], answers: [] });
}

function forgetOldFiles() {
  run.clear();
  preview.clear();
  previewed = undefined;
}

/** The same names again are mended files, and keep the form. Other counts start afresh. */
async function open(files, values) {
  if (files.length === 0 || run.isRunning()) return;
  const [names, turn] = [files.map((file) => file.name), ++turns.upload];
  const isAgain = !values && JSON.stringify(names) === JSON.stringify(state.files);
  byId("upload-fault").replaceChildren();
  try {
    if (new Set(names).size < names.length) throw new Error("Two files have one name; rename one.");
    const caseNumber = isAgain ? state.caseNumber : await call("POST", "cases");
    for (const file of files) await upload(caseNumber, file);
    if (turn !== turns.upload || run.isRunning()) return;
    if (!isAgain) fields.fill(values ?? {});
    forgetOldFiles();
    await choose({ caseNumber, files: names, columns: isAgain ? state.columns : [], answers: [] });
  } catch (error) {
    byId("upload-fault").replaceChildren(box("danger", error.message));
    byId("upload-fault").scrollIntoView({ block: "nearest" });
  }
}

async function openExample() {
  const counts = await (await fetch(EXAMPLE)).blob();
  await open([new File([counts], EXAMPLE)], { "generation-length": "10" });
}

async function sendSideTable(file) {
  if (state.files.includes(file.name)) throw new Error("The counts have that name; rename one.");
  await upload(state.caseNumber, file);
  forgetOldFiles();
  return file.name;
}

async function assess(event) {
  event.preventDefault();
  await update();
  if (byId("question")) return byId("question").focus();
  if (run.isRunning()) return;
  try {
    await run.follow(state.caseNumber, call("POST", address("run"), form(fields.allFlags())));
  } catch (error) {
    const goToField = fields.mark(error);
    if (goToField) goToField();
    else run.showFault(error.message);
  }
}

function acceptDrops() {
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
    open([...event.dataTransfer.files]);
  });
}

async function restore() {
  const stored = JSON.parse(sessionStorage.getItem(location.pathname));
  if (!stored) return;
  state = stored.state;
  fields.fill(stored.values);
  await update();
  await run.follow(state.caseNumber, call("GET", address("run")));
}

const showFault = (error) => run.showFault(error.message);

fields.build(sendSideTable);
acceptDrops();
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = ({ target }) => {
  open([...target.files]);
  // Or the same file could not be chosen again once it is mended.
  target.value = "";
};
byId("example").onclick = openExample;
byId("use-column").onclick = useColumn;
byId("reading-fields").onchange = () => {
  state.answers = [];
  update();
};
byId("statement-step").onchange = update;
byId("form").onsubmit = assess;
byId("cancel").onclick = () => call("DELETE", address("run")).catch(showFault);
restore().catch(showFault);
