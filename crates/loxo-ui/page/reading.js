// Keeps the reading and the command in step with the form, and takes the user's choices.

import { announce, byId } from "./dom.js";
import * as fields from "./fields.js";
import * as preview from "./preview.js";
import { showCommand } from "./result.js";
import { call } from "./server.js";
import { choices, form, save, state } from "./state.js";

/** A slow reply must not replace that to a later call. */
const turns = { preview: 0, command: 0 };
let previewed;

/** Gives the reply or the error, or neither if a later call of its kind has been made. */
async function latest(kind, flags) {
  const turn = ++turns[kind];
  const outcome = await call("POST", `sets/${state.set}/${kind}`, form(flags)).then(
    (reply) => ({ reply }),
    (error) => ({ error }),
  );
  return turn === turns[kind] ? outcome : {};
}

/** A value that is still being typed is not yet a mistake. */
export async function updateCommand({ isTyping } = {}) {
  save();
  preview.showChoices(choices(), undo);
  const { reply, error } = await latest("command", fields.allFlags());
  if (!reply && !error) return;
  fields.mark(isTyping ? undefined : error);
  showCommand(reply ?? "");
}

async function read() {
  preview.showWaiting();
  const { reply, error } = await latest("preview", fields.readingFlags());
  const before = state.answers;
  if (reply) preview.show(reply, (answer) => choose({ answers: [...before, answer] }));
  if (error) preview.showFault(error.message);
  announce(reply?.in_short ?? error?.message ?? "");
}

export async function update() {
  for (const step of ["reading-step", "statement-step", "run-step"]) byId(step).hidden = false;
  byId("file-names").textContent = state.files.join(", ");
  byId("choose").textContent = "Choose another file";
  byId("choose").className = "";
  // The files are read again only if they, or the way to read them, have changed.
  const asked = JSON.stringify([state.set, form(fields.readingFlags())]);
  if (asked !== previewed?.asked) previewed = { asked, shown: read() };
  await Promise.all([updateCommand(), previewed.shown]);
}

/** Then goes to any question, or else to `next`. */
export async function choose(change, next = byId("reading-heading")) {
  Object.assign(state, change);
  byId("run-fault").replaceChildren();
  const focused = document.activeElement;
  await update();
  // After a slow read, the user may be typing elsewhere.
  if ([focused, document.body].includes(document.activeElement)) {
    (byId("question") ?? next).focus();
  }
}

const gives = (answer, flag) => answer.flags.some((word) => word.split("=")[0] === `--${flag}`);

/** An answer takes all before it for granted, so a change to a flag can put several in doubt. */
export function forgetAnswersAbout(flag) {
  const changesRows = ["where", "column"].includes(flag);
  const isInDoubt = (answer) =>
    flag === "sheet" || gives(answer, flag) || (changesRows && !gives(answer, "sheet"));
  const first = state.answers.findIndex(isInDoubt);
  if (first >= 0) state.answers = state.answers.slice(0, first);
}

function undo(at) {
  if (at >= state.columns.length) {
    return choose({ answers: state.answers.slice(0, at - state.columns.length) });
  }
  forgetAnswersAbout("column");
  return choose({ columns: state.columns.filter((_, other) => other !== at) });
}

export function useColumn(role, heading) {
  const text = heading ? `The ${role} is in “${heading}”.` : `No column has the ${role}.`;
  const isRival = (one) => one.role === role || (heading && one.heading === heading);
  const chosen = { role, heading, text, flags: ["--column", `${role}=${heading}`] };
  forgetAnswersAbout("column");
  return choose({ columns: [...state.columns.filter((one) => !isRival(one)), chosen] });
}
