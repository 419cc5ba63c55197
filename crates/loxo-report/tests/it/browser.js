// Uses the table of sites as a reader would, and leaves what it saw in the page.
const problems = [];
addEventListener("error", (event) => problems.push(event.message));
addEventListener("securitypolicyviolation", (event) => problems.push(event.blockedURI));
window.alert = () => problems.push("a name ran as a script");

addEventListener("load", () => {
  const table = document.getElementById("sites");
  const shown = () => [...table.tBodies].filter((body) => body.offsetHeight > 0);
  const names = () => shown().map((body) => body.rows[0].cells[0].textContent);
  const sortBy = (column) => table.tHead.rows[0].cells[column].querySelector("button").click();
  const search = (words) => {
    const box = document.getElementById("site-search");
    box.value = words;
    box.dispatchEvent(new Event("input"));
  };

  const seen = { problems, atFirst: shown().length };
  document.getElementById("site-more").click();
  sortBy(1);
  seen.rising = names();
  sortBy(1);
  seen.falling = names();
  sortBy(0);
  search("COTE savannah");
  seen.found = names();
  search("<script>");
  seen.hostile = names();
  shown()[0].querySelector("button").click();
  seen.surveys = shown()[0].querySelectorAll(".site tbody tr").length;
  seen.curveIsDrawn = shown()[0].querySelector(".site svg").getBoundingClientRect().height > 0;
  seen.injected = document.querySelectorAll("#x, body script").length;
  seen.requests = performance.getEntriesByType("resource").length;

  // Escaped, so that the dump of the page leaves it as it is.
  const escaped = (character) => `\\u00${character.charCodeAt(0).toString(16)}`;
  document.body.textContent = JSON.stringify(seen).replace(/[<>&]/g, escaped);
});
