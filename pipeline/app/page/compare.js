// Step 6: any two cases, in a table and on two maps.

import { button, fold, h, rendered, select } from "./dom.js";
import { showMaps } from "./maps.js";
import { waits } from "./plan.js";

export async function compare(study, show) {
  const inputs = await study.read("inputs");
  if (waits(study, show, "Compare", inputs)) return;
  const [cases, keys] = [inputs.cases, Object.keys(inputs.cases)];
  if (keys.length < 2) {
    showMaps(study.id, [null]);
    return show([h("h1", "Compare"), h("p.muted", "There are not yet two cases to compare."), study.next(cases.plan ? "Ask what if" : "Solve first", cases.plan ? "what-if" : "plan")]);
  }
  const known = (key) => (keys.includes(key) ? key : null);
  const second = known(study.query.second) ?? keys.at(-1);
  const first = known(study.query.first) ?? (second !== "plan" && cases.plan ? "plan" : keys[0]);
  const pair = { first, second };
  const picker = (side, label) => select(side, label, Object.entries(cases), pair[side], (key) => study.go("compare", { ...pair, [side]: key }));
  const takeUp = async (key) => (await study.ask("start_from", { case: key })) && study.go("what-if");
  const remove = (key) => confirm(`Remove the case “${cases[key]}” from the scenario?`) && study.ask("forget", { case: key });
  const line = (key) => h(
    "li", h("bdi", cases[key]),
    h("span.actions", button("Go on from it", () => takeUp(key), { "aria-label": `Go on from ${cases[key]}` }), button("Remove", () => remove(key), { "aria-label": `Remove ${cases[key]}` })),
  );
  const kept = keys.filter((key) => key.startsWith("kept:"));
  const page = (body) => show([
    h("h1", "Compare"),
    h("div.actions.pickers", picker("first", "First case"), h("span.muted", "with"), picker("second", "Second case")),
    body,
    kept.length > 0 && fold("kept", "Kept cases", h("ul.lines", kept.map(line))),
  ]);
  const comparison = await study.read("comparison", pair, () => page(h("p.muted", "Pricing …"))).catch((failure) => {
    if (!failure.text) throw failure;
    page(h("p.problem", failure.text));
  });
  if (!comparison) return;
  page(rendered(comparison.html));
  showMaps(study.id, [await study.read("map", { case: first }), await study.read("map", { case: second })], [cases[first], cases[second]]);
}
