// A field for each flag of `loxo assess`, and the words that the filled ones make.

import { button, byId, element, linked, reveal } from "./dom.js";
import { CRITERIA, MAIN, OTHER, READING } from "./labels.js";
import { settings } from "./server.js";

/** Those under these headings of --help say how a file is read, as do the few that follow. */
const READING_HEADINGS = ["Data", "Reading", "Cleaning"];
const ALSO_READING = ["pattern", "covariate", "factor"];

const fields = [];

function control(flag, id) {
  if (flag.kind === "switch") return element("input", { id, type: "checkbox" });
  if (flag.kind === "list") return element("textarea", { id, rows: 2, spellcheck: false });
  if (flag.kind === "file") return element("input", { type: "hidden" });
  const { choices } = flag;
  const named = Array.isArray(choices) ? choices.map((one) => [one, one]) : Object.entries(choices);
  if (named.length === 0) return element("input", { id, type: "text", autocomplete: "off" });
  const options = [["", "Not stated"], ...named].map(([value, text]) => new Option(text, value));
  return element("select", { id }, options);
}

/** The buttons of a flag that takes a file, whose name is kept in `input`. */
function fileButtons(field, id, open) {
  const set = (name) => {
    field.input.value = name;
    field.refresh();
    choose.focus();
  };
  const picker = element("input", { type: "file", hidden: true });
  picker.onchange = (event) => {
    event.stopPropagation();
    if (picker.files[0]) open(picker.files[0], set);
    picker.value = "";
  };
  const choose = button("", () => picker.click(), { id });
  const remove = button("Remove", () => {
    set("");
    field.input.dispatchEvent(new Event("change", { bubbles: true }));
  });
  field.refresh = () => {
    choose.textContent = field.input.value || "Choose a file";
    choose.ariaLabel = `${field.label}: ${choose.textContent}`;
    remove.hidden = !field.input.value;
  };
  field.refresh();
  return element("div", { className: "row" }, choose, remove, picker, field.input);
}

function add(flag, container, open) {
  const [name, id] = [flag.name, `flag--${flag.name}`];
  const fault = element("p", { className: "fault", id: `${id}-fault` });
  const isReading = READING_HEADINGS.includes(flag.heading) || ALSO_READING.includes(name);
  const words = flag.label ?? name[0].toUpperCase() + name.slice(1).replaceAll("-", " ");
  const field = { name, label: words, kind: flag.kind, input: control(flag, id), fault, isReading };
  const shown = flag.kind === "file" ? fileButtons(field, id, open) : field.input;
  const label = element("label", { htmlFor: id }, words);
  const lines = flag.kind === "list" ? `One ${flag.value_name} on each line. ` : "";
  const sentences = flag.help.replace(/\.?$/, ". ") + lines;
  const help = element("p", { className: "muted", id: `${id}-help` }, sentences);
  help.append(element("code", {}, `--${name}`));
  const parts = flag.kind === "switch" ? [shown, label] : [label, shown];
  container.append(element("div", { className: `field ${flag.kind}` }, parts, fault, help));
  byId(id).setAttribute("aria-describedby", `${fault.id} ${help.id}`);
  fields.push(field);
}

/** `open` takes a chosen file, and a function that puts its name in the field. */
export function build(open) {
  const unplaced = new Map(settings.flags.map((flag) => [flag.name, flag]));
  const groups = {
    "main-fields": MAIN,
    "criteria-fields": CRITERIA,
    "other-fields": OTHER,
    "reading-fields": READING,
  };
  for (const [container, labels] of Object.entries(groups)) {
    for (const [name, wording] of Object.entries(labels)) {
      add({ ...unplaced.get(name), ...wording }, byId(container), open);
      unplaced.delete(name);
    }
  }
  for (const flag of unplaced.values()) {
    const container = READING_HEADINGS.includes(flag.heading) ? "reading-fields" : "other-fields";
    add(flag, byId(container), open);
  }
}

function wordsOf({ name, kind, input }) {
  if (kind === "switch") return input.checked ? [`--${name}`] : [];
  const typed = input.value.split("\n").map((line) => (kind === "file" ? line : line.trim()));
  // Apart from its flag, a value that starts with a dash would pass for another flag.
  const given = (value) => (value.startsWith("-") ? [`--${name}=${value}`] : [`--${name}`, value]);
  return typed.filter(Boolean).flatMap(given);
}

export const allFlags = () => fields.flatMap(wordsOf);
export const readingFlags = () => fields.filter((field) => field.isReading).flatMap(wordsOf);

export function sideTables() {
  const names = fields.filter(({ kind }) => kind === "file").map(({ input }) => input.value);
  return [...new Set(names.filter(Boolean))];
}

export function values() {
  const held = ({ kind, input }) => (kind === "switch" ? input.checked : input.value);
  return Object.fromEntries(fields.map((field) => [field.name, held(field)]));
}

/** Sets these fields, and empties the rest. No value is left out of sight. */
export function fill(given) {
  for (const { name, kind, input, refresh } of fields) {
    if (kind === "switch") input.checked = Boolean(given[name]);
    else input.value = given[name] ?? "";
    refresh?.();
    const folded = input.closest("details");
    if (folded && given[name]) folded.open = true;
  }
}

/** Puts an error under the field that it is about, clears the others, and gives a way to go there. */
export function mark(error) {
  let goThere;
  for (const { name, fault } of fields) {
    const [shown, isAtFault] = [byId(`flag--${name}`), error?.flag === name];
    fault.replaceChildren(...(isAtFault ? linked(error.message) : []));
    shown.ariaInvalid = isAtFault;
    if (isAtFault) goThere = () => reveal(shown);
  }
  return goThere;
}
