// Watches an assessment, and shows its result.

import { announce, box, byId, element, list } from "./dom.js";
import { call } from "./server.js";

const POLL_MILLISECONDS = 300;
const PHASES = { warmup: "warming up" };

/** The command of the result on show. */
let shownCommand;

function setRunning(isRunning) {
  byId("inputs").disabled = isRunning;
  byId("assess").disabled = isRunning;
  byId("cancel").hidden = !isRunning;
}

export const isRunning = () => byId("inputs").disabled;

function progress({ news, chains }) {
  const hasSeveralFits = chains.some((chain) => chain.fit !== chains[0].fit);
  const bar = ({ fit, chain, phase, iteration, total }) =>
    element(
      "label",
      { className: "chain" },
      element("progress", { max: total, value: iteration }),
      `${hasSeveralFits ? `${fit}, chain` : "Chain"} ${chain}: ${PHASES[phase] ?? phase}`,
    );
  const isSampling = chains.some((chain) => chain.phase !== "finished");
  const working = element("progress", { ariaLabel: "Working" });
  const lines = news.map((line) => element("p", { className: "muted" }, line));
  return [...lines, ...chains.map(bar), ...(isSampling ? [] : [working])];
}

function result(caseNumber, { name, converged, failures, has_sis_file }) {
  const [root, report] = [`cases/${caseNumber}`, `cases/${caseNumber}/result/report.html`];
  const link = (text, properties) => element("a", { className: "button", ...properties }, text);
  const links = [
    link("Download the result", { href: `${root}/result.zip`, download: `${name}.zip` }),
    has_sis_file &&
      link("Download the SIS file", {
        href: `${root}/result/sis-connect.zip`,
        download: "sis-connect.zip",
      }),
    link("Open the report in a new tab", { href: report, target: "_blank" }),
  ];
  const failed = failures.map(({ group, message }) => `No result for ${group}: ${message}`);
  return [
    !converged && box("danger", "A fit did not converge: do not rely on it. The report says more."),
    failed.length > 0 && element("div", { className: "box danger" }, list(failed)),
    element("p", { className: "row" }, links),
    element("p", { className: "muted" }, "Download what you want to keep before you stop loxo."),
    element("iframe", { title: "The report", src: report }),
  ].filter(Boolean);
}

export function clear() {
  byId("result").hidden = true;
  for (const id of ["result-body", "progress", "run-fault"]) byId(id).replaceChildren();
}

export function showFault(message) {
  byId("run-fault").replaceChildren(box("danger", message));
}

function checkStaleness() {
  byId("stale").hidden = byId("command").textContent === shownCommand;
}

/** Shows the command that the form now makes, and says so if the result is of another. */
export function showCommand(command) {
  // A line must not break within a flag, where its dashes would be lost.
  const words = command
    .split(/( )/)
    .map((word) => (word === " " ? word : element("span", {}, word)));
  byId("command").replaceChildren(...words);
  byId("equivalent").hidden = !command;
  checkStaleness();
}

async function watch(caseNumber, first) {
  let status = first;
  while (status?.stage === "running") {
    byId("progress").replaceChildren(...progress(status));
    await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
    status = await call("GET", `cases/${caseNumber}/run`);
  }
  return status;
}

/** Follows the run whose first status is `coming`, if there is one, and shows how it ends. */
export async function follow(caseNumber, coming) {
  const first = await coming;
  if (!first) return;
  clear();
  setRunning(true);
  byId("cancel").focus();
  announce("The assessment is running.");
  const end = await watch(caseNumber, first).finally(() => {
    clear();
    setRunning(false);
    byId("assess").focus();
  });
  if (end?.stage === "finished") {
    shownCommand = end.command;
    checkStaleness();
    byId("result-body").append(...result(caseNumber, end));
    byId("result").hidden = false;
    byId("result-heading").focus({ preventScroll: true });
    byId("result").scrollIntoView();
    announce("The report is ready.");
  } else if (end?.stage === "failed") {
    showFault(end.message);
  } else {
    byId("run-fault").append(box("note", "The assessment was cancelled."));
  }
}
