// Search, sorting and paging for a table of sites or species. The page reads without any of it.
"use strict";
document.documentElement.classList.add("js");

document.addEventListener("DOMContentLoaded", () => {
  const table = document.getElementById("sites");
  if (!table) return;
  const search = document.getElementById("site-search");
  const count = document.getElementById("site-count");
  const more = document.getElementById("site-more");
  const FIRST_PAGE = 25; // As in the style sheet.

  // Matches without regard to case or accents.
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const sites = [...table.tBodies].map((body) => {
    const names = [...body.rows[0].querySelectorAll(".name")].map((cell) => cell.textContent);
    return { body, cells: body.rows[0].cells, words: folded(names.join(" ")) };
  });

  function intoButton(cell, action) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...cell.childNodes);
    button.addEventListener("click", action);
    cell.append(button);
    return button;
  }

  function toggle(site, button) {
    const row = site.body.rows[1];
    const stored = row.querySelector("noscript");
    if (stored) {
      // This is the page's own markup, in which all text is already escaped.
      row.cells[0].innerHTML = stored.textContent;
      row.querySelector("details").open = true;
    }
    button.setAttribute("aria-expanded", row.classList.toggle("open"));
  }

  function show() {
    const words = folded(search.value).split(/\s+/);
    const found = sites.filter((site) => words.every((word) => site.words.includes(word)));
    const rows = document.createDocumentFragment();
    const head = table.tHead;
    while (head.nextSibling) table.lastChild.remove();
    for (const site of found) rows.append(site.body);
    table.append(rows);

    const [shown, all] = [found, sites].map((list) => list.length.toLocaleString("en"));
    const noun = table.dataset.noun ?? (sites.length === 1 ? "site" : "sites");
    count.value = found.length === sites.length ? `${all} ${noun}` : `${shown} of ${all} ${noun}`;
    more.hidden = found.length <= FIRST_PAGE;
    more.textContent = table.classList.contains("whole-list")
      ? `Show only the first ${FIRST_PAGE}`
      : `Show all ${shown}`;
  }

  function sortBy(heading) {
    const rising = heading.getAttribute("aria-sort") !== "ascending";
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");

    const numeric = heading.dataset.sort === "number";
    const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    for (const site of sites) {
      const cell = site.cells[heading.cellIndex];
      site.key = numeric ? Number(cell.dataset.key) : cell.textContent.trim();
      site.blank = site.key === "" || Number.isNaN(site.key);
    }
    // Sites with no value go last, whichever way the rest run.
    const order = (a, b) => (rising ? compare(a.key, b.key) : compare(b.key, a.key));
    sites.sort((a, b) => (a.blank || b.blank ? a.blank - b.blank : order(a, b)));
    show();
  }

  for (const heading of table.tHead.querySelectorAll("[data-sort]")) {
    intoButton(heading, () => sortBy(heading));
  }
  for (const site of sites.filter(({ body }) => body.rows.length > 1)) {
    const button = intoButton(site.cells[0], () => toggle(site, button));
    button.setAttribute("aria-expanded", false);
    if (sites.length <= 3) toggle(site, button);
  }
  search.addEventListener("input", show);
  more.addEventListener("click", () => {
    table.classList.toggle("whole-list");
    show();
    if (!table.classList.contains("whole-list")) more.scrollIntoView({ block: "center" });
  });
  show();
});

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details.group")) details.open = true;
});
