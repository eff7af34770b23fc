// Makes and replaces elements. Users' text is only ever set as text.

// `tag` may carry classes, as "p.muted". Children that are null or false are left out.
export function h(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = document.createElement(name);
  made.classList.add(...classes);
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  made.append(...children.flat(Infinity).filter((child) => child || child === 0));
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || ["list", "role"].includes(key)) value === undefined || made.setAttribute(key, value);
    else if (value !== undefined) made[key] = value;
  }
  return made;
}

// A part of the report, which the server has escaped.
export function rendered(html) {
  return h("div", { innerHTML: html });
}

export function button(words, onclick, { kind = "plain", ...others } = {}) {
  return h(`button.${kind}`, { type: "button", id: `do-${others["aria-label"] ?? words}`, onclick, ...others }, words);
}

// `options` are pairs of a value and its words.
export function select(id, label, options, value, choose) {
  const onchange = (event) => choose(event.target.value);
  const items = options.map(([own, words]) => h("option", { value: own }, words));
  return h("select", { id, "aria-label": label, value, onchange }, items);
}

export function fold(id, summary, ...content) {
  return h("details.fold", { id: `fold-${id}` }, h("summary", summary), content);
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

// While a button is held down, a redraw waits: the click would be lost with its button.
let held = null;
addEventListener("pointerdown", ({ target }) => (held = target.closest("button, a, label, summary, input") && new Map()));
for (const name of ["pointerup", "pointercancel"]) {
  addEventListener(name, () => setTimeout(() => {
    const waiting = held;
    held = null;
    waiting?.forEach((content, box) => refill(box, content));
  }));
}

// Replaces a box's content, and keeps the focus, the text being typed, and what is unfolded.
export function refill(box, ...content) {
  if (held) return held.set(box, content);
  const focused = box.contains(document.activeElement) && document.activeElement;
  const unfolded = [...box.querySelectorAll("details[open]")].map((each) => each.id);
  const { scrollTop } = box;
  if (focused) focused.onchange = null; // Removing a field would send its unfinished text.
  box.replaceChildren(...content.flat(Infinity).filter(Boolean));
  unfolded.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
  box.scrollTop = scrollTop;
  if (!focused) return;
  const heir = document.getElementById(focused.id) ?? box;
  heir.focus({ preventScroll: true });
  if (heir === box || typeof focused.selectionStart !== "number") return;
  if (focused.dataset.typed) {
    const { value } = heir;
    Object.assign(heir, { value: focused.value }).dataset.typed = "yes";
    // The browser reports a change only of what was typed into this very element.
    heir.addEventListener("blur", () => heir.dataset.typed && heir.value !== value && heir.onchange?.({ target: heir }));
  }
  heir.setSelectionRange(focused.selectionStart, focused.selectionEnd);
}

addEventListener("input", ({ target }) => (target.dataset.typed = "yes"));
addEventListener("change", ({ target }) => delete target.dataset.typed, true);
