// What the user has given and chosen, kept so that a reload of the page loses nothing.

import { byId } from "./dom.js";
import * as fields from "./fields.js";

export const state = {
  /** The server's number for the uploaded files, and the names of those that hold counts. */
  set: null,
  files: [],
  /** The user's own choices of columns, and the answers to loxo's questions. */
  columns: [],
  answers: [],
  /** The numbers of the latest run, and of the latest that has a result. */
  run: null,
  result: null,
};

export const choices = () => [...state.columns, ...state.answers];

/** What the server makes a request from. */
export const form = (flags) => ({
  files: state.files,
  flags: [...flags, ...choices().flatMap((choice) => choice.flags)],
});

export function save() {
  sessionStorage.setItem(location.pathname, JSON.stringify({ state, values: fields.values() }));
}

/** Gives whether there was anything to load. */
export function load() {
  const stored = JSON.parse(sessionStorage.getItem(location.pathname));
  Object.assign(state, stored?.state);
  fields.fill(stored?.values ?? {});
  return state.set !== null;
}

export const isBusy = () => byId("inputs").disabled;

/** Nothing can be changed during an upload or a fit, so each is of what the page shows. */
export async function whileBusy(work) {
  const setBusy = (busy) => {
    byId("inputs").disabled = busy;
    byId("assess").disabled = busy;
  };
  setBusy(true);
  try {
    return await work();
  } finally {
    setBusy(false);
  }
}
