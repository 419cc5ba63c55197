// Connects the page's controls, and takes up where a reload left off.

import { byId } from "./dom.js";
import * as fields from "./fields.js";
import * as files from "./files.js";
import * as reading from "./reading.js";
import * as run from "./run.js";
import { load, state } from "./state.js";

fields.build(files.openSideTable);
files.acceptDrops();
byId("choose").onclick = () => byId("files").click();
byId("files").onchange = ({ target }) => {
  files.openCounts([...target.files]);
  // Or the same file could not be chosen again once it is mended.
  target.value = "";
};
byId("example").onclick = files.openExample;
byId("use-column").onclick = () => reading.useColumn(byId("role").value, byId("heading").value);

for (const group of document.querySelectorAll(".fields")) {
  group.oninput = ({ target }) => {
    reading.forgetAnswersAbout(target.id.replace("flag--", ""));
    reading.updateCommand({ isTyping: true });
  };
  group.onchange = reading.update;
}

byId("form").onsubmit = (event) => {
  event.preventDefault();
  if (state.set) run.assess();
};
byId("cancel").onclick = run.cancel;

if (load()) {
  reading.update();
  if (state.run) run.resume();
}
