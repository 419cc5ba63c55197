// Shows a run's result, and says when the form no longer matches it.

import { box, byId, element, list } from "./dom.js";
import { call } from "./server.js";

/** The command of the result on show. */
let shownCommand;

function checkStaleness() {
  byId("stale").hidden = byId("command").textContent === shownCommand;
}

/** Shows the command that the form now makes, if it makes one. */
export function showCommand(command) {
  // A line must not break within a flag, where its dashes would be lost.
  const unbroken = (word) => (word === " " ? word : element("span", {}, word));
  byId("command").replaceChildren(...command.split(/( )/).map(unbroken));
  byId("equivalent").hidden = !command;
  checkStaleness();
}

function links(run, { name, has_sis_file }) {
  const address = (file) => `runs/${run}/result/${file}`;
  // A download that fails says nothing, so ask whether the result is still there.
  const onclick = () =>
    call("GET", address("files.json")).catch((error) => {
      byId("result-body").replaceChildren(box("danger", error.message));
    });
  const link = (text, href, properties) =>
    element("a", { className: "button", href, onclick, ...properties }, text);
  const sis = "sis-connect.zip";
  return [
    link("Download the result", `runs/${run}/result.zip`, { download: `${name}.zip` }),
    has_sis_file && link("Download the SIS file", address(sis), { download: sis }),
    link("Open the report in a new tab", address("report.html"), { target: "_blank" }),
  ];
}

export function show(run, status) {
  const failed = status.failures.map(({ group, message }) => `No result for ${group}: ${message}`);
  const parts = [
    !status.converged &&
      box("danger", "A fit did not converge: do not rely on it. The report says more."),
    failed.length > 0 && element("div", { className: "box danger" }, list(failed)),
    element("p", { className: "row" }, links(run, status)),
    element("p", { className: "muted" }, "Download what you want to keep before you stop loxo."),
    element("iframe", { title: "The report", src: `runs/${run}/result/report.html` }),
  ];
  shownCommand = status.command;
  checkStaleness();
  byId("result-body").replaceChildren(...parts.filter(Boolean));
  byId("result").hidden = false;
}

export function hide() {
  byId("result").hidden = true;
  byId("result-body").replaceChildren();
}
