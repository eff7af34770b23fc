// A control for each kind of setting that form.py describes, and a message with its remedies.

import { button, h, select, sentence } from "./dom.js";

function text(value) {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.join(", ");
  return typeof value === "object" ? Object.entries(value).map((pair) => pair.join(": ")).join(", ") : String(value);
}

function control(field, id, files, set) {
  const { kind, value, options } = field;
  const onchange = ({ target }) => set(target.value);
  if (kind === "switch") {
    return h("input", { id, type: "checkbox", checked: value ?? field.default, onchange: ({ target }) => set(target.checked) });
  }
  if (kind === "lines") {
    const lines = ({ target }) => set(target.value.split("\n").filter((line) => line.trim()));
    return h("textarea", { id, rows: 3, value: [value ?? []].flat().join("\n"), onchange: lines });
  }
  if (kind === "choices") {
    const chosen = [value ?? []].flat();
    const toggle = (option) => set(options.filter((each) => chosen.includes(each) !== (each === option)));
    const box = (option) => h("input", { id: `${id}-${option}`, type: "checkbox", checked: chosen.includes(option), onchange: () => toggle(option) });
    return h("span.several", options.map((option) => h("label", box(option), ` ${option}`)));
  }
  if (kind === "choice" || field.takes_file) {
    const all = new Set([...options, ...(field.takes_file ? files : []), ...(value ? [text(value)] : [])]);
    const blank = field.default === null ? [["", "–"]] : [];
    return select(id, undefined, [...blank, ...[...all].map((each) => [each, each])], text(value ?? field.default), set);
  }
  // A value for each region is edited in the scenario's file.
  const disabled = value?.constructor === Object;
  const onkeydown = (event) => event.key === "Enter" && event.target.dataset.typed && event.target.dispatchEvent(new Event("change"));
  const inputMode = ["number", "integer"].includes(kind) ? "decimal" : "text";
  return h("input", { id, type: "text", inputMode, autocomplete: "off", disabled, value: text(value), placeholder: text(field.default), onchange, onkeydown });
}

// `change` is given the key with its new value. `scope` keeps the ids of two forms apart.
export function setting(study, field, change, scope = "set") {
  const id = `${scope}-${field.key}`;
  const files = study.settings.files.map((file) => file.name);
  const made = control(field, id, files, (value) => change({ [field.key]: value }));
  made.setAttribute("aria-describedby", `${id}-help`);
  return h(
    `div.setting.${field.kind}-kind`,
    h("label", { htmlFor: id }, field.label),
    h("span.control", made, h("span.unit", field.unit)),
    h("small", { id: `${id}-help` }, sentence(field.help)),
  );
}

export function settingsNamed(study, keys, scope) {
  return study.settings.fields.filter((field) => keys.includes(field.key)).map((field) => setting(study, field, study.change, scope));
}

// A message from the reader or the solver, with a button or a field for each remedy that it names.
export function question(study, { text, choices = [], keys = [] }, tone = "problem") {
  const buttons = choices.map(({ words, changes, role }) => button(words, () => (role ? study.ask("set_role", role) : study.change(changes))));
  return h(
    `div.question.${tone}`,
    h("p", text),
    buttons.length > 0 && h("div.actions", buttons),
    study?.settings && settingsNamed(study, keys, `ask-${tone}`),
  );
}
