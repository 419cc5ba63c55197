// Starts an assessment, watches it, and says how it ended.

import { announce, box, byId, element } from "./dom.js";
import * as fields from "./fields.js";
import { update } from "./reading.js";
import * as result from "./result.js";
import { call } from "./server.js";
import { form, isBusy, save, state, whileBusy } from "./state.js";

const POLL_MILLISECONDS = 300;
const PHASES = { warmup: "warming up" };

const statusOf = (run) => call("GET", `runs/${run}`);

function showProgress({ news, chains }) {
  const hasSeveralFits = chains.some((chain) => chain.fit !== chains[0].fit);
  const bar = ({ fit, chain, phase, iteration, total }) =>
    element(
      "label",
      { className: "chain" },
      element("progress", { max: total, value: iteration }),
      `${hasSeveralFits ? `${fit}, chain` : "Chain"} ${chain}: ${PHASES[phase] ?? phase}`,
    );
  const isSampling = chains.some((chain) => chain.phase !== "finished");
  const working = isSampling ? [] : [element("progress", { ariaLabel: "Working" })];
  const lines = news.map((line) => element("p", { className: "muted" }, line));
  byId("progress").replaceChildren(...lines, ...chains.map(bar), ...working);
}

async function watch() {
  result.hide();
  byId("cancel").hidden = false;
  announce("The assessment is running.");
  for (;;) {
    const status = await statusOf(state.run);
    if (status.stage !== "running") return status;
    showProgress(status);
    await new Promise((resume) => setTimeout(resume, POLL_MILLISECONDS));
  }
}

function showFault(kind, message) {
  byId("run-fault").replaceChildren(box(kind, message));
  byId("assess").focus();
}

async function showEnd(end) {
  if (end.stage === "finished") {
    state.result = state.run;
    save();
    result.show(state.result, end);
    byId("result-heading").focus({ preventScroll: true });
    byId("result").scrollIntoView();
    return announce("The report is ready.");
  }
  if (end.stage === "failed") showFault("danger", end.message);
  else showFault("note", "The assessment was cancelled.");
  // The earlier result is still there.
  if (state.result) result.show(state.result, await statusOf(state.result));
}

/** `start` is called once the reading on show is that of the form, and has no question left. */
async function follow(start) {
  if (isBusy()) return;
  byId("run-fault").replaceChildren();
  showProgress({ news: ["Reading the counts"], chains: [] });
  // Not Cancel, which a second Enter would press.
  byId("run-heading").focus();
  const work = async () => {
    await update();
    if (byId("question")) return undefined;
    state.run = await start();
    save();
    return watch();
  };
  try {
    const end = await whileBusy(work).finally(() => {
      byId("progress").replaceChildren();
      byId("cancel").hidden = true;
    });
    if (end) await showEnd(end);
    else byId("question").focus();
  } catch (error) {
    const goToField = fields.mark(error);
    if (goToField) goToField();
    else showFault("danger", error.message);
  }
}

export const assess = () =>
  follow(() => call("POST", `sets/${state.set}/runs`, form(fields.allFlags())));

/** After a reload of the page. */
export const resume = () => follow(() => state.run);

export function cancel() {
  call("DELETE", `runs/${state.run}`).catch((error) => showFault("danger", error.message));
}
