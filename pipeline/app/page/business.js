// Step 3: a few questions choose the model, and the settings that then matter follow.

import { fold, h, sentence } from "./dom.js";
import { question, setting } from "./fields.js";

const GROUPS = { rules: "Rules", costs: "Costs", orders: "Orders and periods", distances: "Roads and vehicles", solver: "Solver", outputs: "Report", sites: "Addresses and units", map: "Maps" };
// The step Data has these.
const ELSEWHERE = ["column", "yes"];

function asked(study, field) {
  const answer = ([value, words]) => h(
    "label",
    h("input", { type: "radio", id: `set-${field.key}-${value}`, name: field.key, checked: value === (field.value ?? field.default), onchange: () => study.change({ [field.key]: value }) }),
    sentence(words),
  );
  return h("fieldset", h("legend", field.question), field.answers.map(answer));
}

// What is set, or is most often wanted, is in view. The rest is folded away.
export function settings(study, fields, change, scope) {
  const [first, others] = [true, false].map((wanted) => fields.filter((field) => wanted === (field.leading || field.value !== null)));
  const controls = (some) => some.map((field) => setting(study, field, change, scope));
  return [controls(first), others.length > 0 && fold(`${scope}-${fields[0].group}`, first.length ? `${others.length} more` : "Settings", controls(others))];
}

export async function business(study, show) {
  const fields = study.settings.fields.filter((field) => !ELSEWHERE.includes(field.key) && (field.kind !== "file" || field.is_rule));
  const plain = fields.filter((field) => !field.question && (field.matters || field.value !== null));
  const groups = [...new Set([...Object.keys(GROUPS), ...plain.map((field) => field.group)])];
  const group = (name) => {
    const own = plain.filter((field) => field.group === name);
    return own.length > 0 && h("section.group", h("h2", GROUPS[name] ?? sentence(name)), settings(study, own, study.change, "set"));
  };
  const page = (problem) => h(
    "div.page.wide",
    h("div.heading-row", h("h1", "Describe the business"), study.next("Go on to solve", "plan")),
    problem && question(study, problem),
    h("div.halves", h("div", fields.filter((field) => field.question && field.matters).map((field) => asked(study, field))), h("div", groups.map(group))),
  );
  // A faulty scenario can be mended here, so its fault must not take the form away.
  const inputs = await study.read("inputs", {}, () => show(page(null))).catch((problem) => {
    if (!problem.text) throw problem;
    return { rules_problem: problem };
  });
  show(page(inputs.rules_problem));
}
