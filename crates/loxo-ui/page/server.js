// Calls loxo. Every address is relative, and so carries the token.

import { byId } from "./dom.js";

/** Gives the server's answer, or throws an error with its `message` and any `flag` at fault. */
export async function call(method, address, body) {
  const isJson = body !== undefined && !(body instanceof Blob);
  let response;
  try {
    response = await fetch(address, {
      method,
      headers: isJson ? { "Content-Type": "application/json" } : {},
      body: isJson ? JSON.stringify(body) : body,
    });
  } catch {
    // Offline, or else another loxo has the port and refuses this token.
  }
  byId("offline").hidden = Boolean(response) && response.status !== 403;
  if (!byId("offline").hidden) throw new Error(byId("offline").textContent);
  const answer = await response.json().catch(() => ({ message: response.statusText }));
  if (!response.ok) throw Object.assign(new Error(answer.message), { flag: answer.flag });
  return answer;
}

export const settings = await call("GET", "settings");

export async function upload(set, file) {
  if (file.size > settings.most_megabytes * 1e6) {
    const limit = `${settings.most_megabytes} MB`;
    throw new Error(`${file.name} is over ${limit}, so use loxo assess in a terminal.`);
  }
  // Read first, so that a folder or a locked file is not taken for a server that has stopped.
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. Choose a saved file, and not a folder.`);
  });
  await call("PUT", `sets/${set}/files/${encodeURIComponent(file.name)}`, new Blob([bytes]));
}
