// Builds elements. Strings always become text, so nothing from a user's file is ever markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(Boolean));
  return made;
}

export function button(text, onclick, properties = {}) {
  return element("button", { type: "button", onclick, ...properties }, text);
}

export function table(caption, headings, rows) {
  const heading = (text, scope) => element("th", { scope }, text);
  const row = ([first, ...rest]) =>
    element("tr", {}, heading(first, "row"), ...rest.map((cell) => element("td", {}, cell)));
  const whole = element(
    "table",
    {},
    element("caption", {}, caption),
    element("thead", {}, element("tr", {}, ...headings.map((text) => heading(text, "col")))),
    element("tbody", {}, rows.map(row)),
  );
  // A keyboard can scroll only what it can reach.
  const frame = { className: "scroll", tabIndex: 0, role: "region", ariaLabel: caption };
  return element("div", frame, whole);
}

/** Tells a screen reader what has happened. */
export function announce(text) {
  byId("announcement").textContent = text;
}

/** Opens whatever hides a field, and goes to it. */
export function reveal(field) {
  const folded = field.closest("details");
  if (folded) folded.open = true;
  field.focus();
}

/** One of loxo's messages, in which each flag that has a field leads to it. */
export function linked(message) {
  return message.split(/(?<=^|\s)(--[a-z][a-z-]*[a-z])/).map((part, at) => {
    const field = at % 2 === 1 && byId(`flag${part}`);
    return field ? button(part, () => reveal(field), { className: "link" }) : part;
  });
}

export function box(kind, message) {
  return element("p", { className: `box ${kind}` }, linked(message));
}

export function list(messages) {
  return element("ul", {}, ...messages.map((message) => element("li", {}, linked(message))));
}
