// Shows how the counts were read, or the first question about them.

import { box, button, byId, element, list, table } from "./dom.js";
import { ROLES } from "./labels.js";

const FIRST_PLOTS = 6;

function columns(tables) {
  const row = (column) => [
    column.heading,
    column.read_as ? element("b", {}, column.read_as) : "not used",
    column.examples.join(", "),
  ];
  const headings = ["Column", "Read as", "First values"];
  // A long table scrolls, so the columns that matter come first.
  const inOrder = (all) => [...all].sort((a, b) => !a.read_as - !b.read_as);
  return tables.map((one) =>
    table(`${one.file}: ${one.layout}`, headings, inOrder(one.columns).map(row)),
  );
}

function plots(all) {
  // As an image, a figure can run no script.
  const image = ({ title, svg }) =>
    element("img", {
      alt: `Counts by year: ${title}`,
      src: `data:image/svg+xml,${encodeURIComponent(svg)}`,
    });
  const grid = element("div", { className: "plots", tabIndex: -1 });
  grid.append(...all.slice(0, FIRST_PLOTS).map(image));
  const more = button(`Show all ${all.length} series`, () => {
    grid.append(...all.slice(FIRST_PLOTS).map(image));
    grid.focus({ preventScroll: true });
    more.remove();
  });
  return all.length > FIRST_PLOTS ? [grid, more] : [grid];
}

function surveys(read) {
  const outcome = ([name, rows, meaning]) => [name, rows.toLocaleString("en"), meaning];
  const fates = table(
    "What became of the rows",
    ["Outcome", "Rows", "Meaning"],
    read.outcomes.map(outcome),
  );
  return [
    element("p", { id: "in-short" }, read.in_short),
    read.invalid && box("danger", `Some species will have no result, as ${read.invalid}`),
    read.warnings.length > 0 && element("div", { className: "box warning" }, list(read.warnings)),
    element("div", { className: "beside" }, element("div", {}, columns(read.tables)), fates),
    element("div", { className: "muted" }, list(read.notes)),
    ...plots(read.plots),
    element("p", { className: "muted" }, read.about_plots),
  ];
}

/** Only the first is put, since the others take its likeliest answer for granted. */
function question(query, choose) {
  const [{ file, text, answers }] = query.questions;
  // None is chosen beforehand, as a hasty Enter must not decide what a file means. Nor must the
  // second click of a pair, which lands on whatever has moved under the pointer.
  const choice = (answer) =>
    button(answer.text, (click) => click.detail > 1 || choose({ ...answer, question: text }));
  const legend = element("legend", { id: "question", tabIndex: -1 }, `${file}: ${text}`);
  return [
    element("fieldset", { className: "box question" }, legend, answers.map(choice)),
    element("p", { className: "muted" }, "If each question has its first answer, it is read so:"),
    ...columns(query.tables),
  ];
}

function offerColumns(tables) {
  const headings = new Set(tables.flatMap((one) => one.columns.map((column) => column.heading)));
  headings.delete("");
  const options = [...headings].map((heading) => new Option(heading, heading));
  byId("heading").replaceChildren(...options, new Option("no column", ""));
  if (byId("role").length === 0) byId("role").append(...ROLES.map((role) => new Option(role)));
  byId("column-choice").hidden = headings.size === 0;
}

function put(parts) {
  byId("preview").replaceChildren(...parts.filter(Boolean));
  byId("preview").ariaBusy = false;
}

/** `choose` is given the answer to a question. */
export function show(preview, choose) {
  offerColumns(preview.tables ?? []);
  if (preview.kind === "surveys") put(surveys(preview));
  else if (preview.kind === "questions") put(question(preview, choose));
  else
    put([element("p", {}, "This is a table of reductions for regions, with no series to plot.")]);
}

export function showFault(message) {
  const remedy = "Mend the file and drop it again, or read it another way below.";
  put([box("danger", message), element("p", {}, remedy)]);
}

export function clear() {
  offerColumns([]);
  put([element("p", {}, "Reading…")]);
}

export function showWaiting() {
  byId("preview").ariaBusy = true;
  // A question is of the reading that is being replaced.
  byId("question")?.parentElement.setAttribute("disabled", "");
}

/** `undo` is given the place of a choice in the list. */
export function showChoices(choices, undo) {
  const item = ({ question, text }, at) =>
    element(
      "li",
      {},
      question && element("span", { className: "muted" }, `${question} `),
      element("b", {}, text),
      " ",
      button("Change", (click) => click.detail > 1 || undo(at), {
        className: "link",
        ariaLabel: `Change: ${text}`,
      }),
    );
  byId("choices").replaceChildren(...choices.map(item));
}
