// Step 5: close, open or move a DC, or change a number, and see the price at once.

import { button, counted, fold, h } from "./dom.js";
import { question, setting } from "./fields.js";
import { showMaps } from "./maps.js";
import { parts, solving, waits } from "./plan.js";

function changes(study, answer) {
  const names = new Map([...answer.dcs, ...answer.candidates]);
  const { open = [], close = [], ...rules } = answer.variant;
  const chip = (words, undo) => h("li", h("bdi", words), button("×", () => study.ask("what_if", undo), { "aria-label": `Take back: ${words}` }));
  const label = (key) => answer.fields.find((field) => field.key === key)?.label;
  return h(
    "ul.chips",
    close.map((id) => chip(`Close ${names.get(id) ?? id}`, { open: id })),
    open.map((id) => chip(`Open ${names.get(id) ?? id}`, { close: id })),
    Object.entries(rules).filter(([key]) => label(key)).map(([key, value]) => chip(`${label(key)}: ${value}`, { changes: { [key]: null } })),
  );
}

function dcs(study, answer) {
  const byWords = new Map(answer.candidates.map(([id, name]) => [name === id ? id : `${name} (${id})`, id]));
  const open = ({ target }) => target.value.trim() && study.ask("what_if", { open: byWords.get(target.value) ?? target.value.trim() });
  const line = ([id, name]) => h("li", h("bdi", name), button("Close", () => study.ask("what_if", { close: id }), { "aria-label": `Close ${name}` }));
  return fold(
    "dcs", counted(answer.dcs.length, "open DC"),
    h("ul.lines", answer.dcs.map(line)),
    h("input.whole", { id: "open-site", type: "text", list: "candidates", placeholder: "Open another: type its name or id", "aria-label": "Site to open", onchange: open }),
    h("datalist", { id: "candidates" }, [...byWords.keys()].map((value) => h("option", { value }))),
  );
}

function numbers(study, answer) {
  const fields = answer.fields.filter((field) => field.is_rule && field.matters && !field.question);
  const inUse = (field) => field.leading || field.value !== null;
  const control = (field) => setting(study, field, (changed) => study.ask("what_if", { changes: changed }), "if");
  return fold("numbers", "Change a number", fields.filter(inUse).map(control), fold("more-numbers", "More", fields.filter((field) => !inUse(field)).map(control)));
}

function keeper(study) {
  const name = h("input", { id: "case-name", type: "text", placeholder: "Case name", "aria-label": "Name of the case", autocomplete: "off" });
  const onsubmit = async (event) => {
    event.preventDefault();
    const words = name.value.trim().replace(/\s+/g, " ");
    if (await study.ask("keep", { name: words })) study.go("compare", { second: `kept:${words}` });
  };
  return h("form.actions", { onsubmit }, name, h("button.plain", { id: "do-keep" }, "Keep"));
}

function addHandles(study, frame, answer) {
  const [open, free] = [answer.dcs, answer.candidates].map((sites) => new Set(sites.map(([id]) => id)));
  const mayOpen = (id) => free.has(id) || (answer.has_more_candidates && !open.has(id));
  frame.onPick = (id) => {
    if (open.has(id)) return button("Close this DC", () => study.ask("what_if", { close: id }), { kind: "primary" });
    return mayOpen(id) && button("Open a DC here", () => study.ask("what_if", { open: id }), { kind: "primary" });
  };
  // Distances are known between sites, so a DC lands on the nearest that may have one.
  const { places, placedRows } = frame.view.shapes;
  for (const [id, name] of answer.dcs.filter(([id]) => frame.placeOf(id))) {
    const drop = async (where, marker) => {
      const rows = placedRows.filter((row) => frame.data.ids[row] === id || mayOpen(frame.data.ids[row]));
      const nearest = rows.reduce((best, row) => (places[row].distanceTo(where) < places[best].distanceTo(where) ? row : best));
      const site = frame.data.ids[nearest];
      marker.setLatLng(places[nearest]);
      if (site !== id && !(await study.ask("what_if", { close: id, open: site }))) marker.setLatLng(frame.placeOf(id));
    };
    frame.handle(frame.placeOf(id), name, "dc", drop, () => frame.pick(frame.rowOf(id)));
  }
}

export async function whatIf(study, show) {
  if (study.isSolving("draft")) return show([h("h1", "What if"), solving(study)]);
  const inputs = await study.read("inputs");
  if (waits(study, show, "What if", inputs)) return;
  if (!inputs.cases.plan && !inputs.cases.today) {
    showMaps(study.id, [null]);
    return show([h("h1", "What if"), h("p.muted", "A what-if sets out from a plan."), study.next("Solve first", "plan")]);
  }
  const reset = button("Start again", () => study.ask("start_from"), { disabled: !inputs.cases.draft });
  const answer = await study.read("answer", { case: "draft" }).catch((failure) => {
    if (!failure.text) throw failure;
    show([h("div.heading-row", h("h1", "What if"), reset), question(study, failure)]);
  });
  if (!answer) return;
  const [top, details] = parts(answer);
  const solve = button("Solve from here", () => study.ask("solve", { case: "draft" }), { id: "do-solve", kind: "primary", title: "Keep your changes, and choose the other DCs afresh" });
  show([
    h("div.heading-row", h("h1", "What if"), h("div.actions", button("Undo", () => study.ask("undo"), { disabled: !answer.may_undo }), reset)),
    top,
    answer.is_changed ? changes(study, answer) : h("p.muted", "Click a DC to close it, or a site to open one there. Or drag a DC elsewhere."),
    study.solve?.case === "draft" && study.solve.problem && question(null, { text: study.solve.problem.text }),
    answer.is_changed && h("div.actions", answer.is_solved ? h("span.solved", "Solved") : solve, keeper(study)),
    dcs(study, answer),
    numbers(study, answer),
    details,
  ]);
  const [frame] = showMaps(study.id, [await study.read("map", { case: "draft" })]);
  if (frame) addHandles(study, frame, answer);
}
