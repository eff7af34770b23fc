// Step 1: the files, what each holds, and how their columns were understood.

import { button, fold, h, select } from "./dom.js";
import { question, setting } from "./fields.js";

const READING = ["sheet", "encoding", "crs", "decimal", "day_first", "matrix_unit", "symmetric"];

export function dropZone(take) {
  const input = h("input", { type: "file", multiple: true, hidden: true, onchange: () => take([...input.files]) });
  return h(
    "div.drop",
    h("b", "Drop a workbook, tables or a road map here"),
    button("Choose files", () => input.click(), { kind: "primary" }),
    h("small", "Excel, CSV, a point layer or OpenStreetMap; up to 2 GB each. They are copied, and never changed."),
    input,
  );
}

function size(bytes) {
  if (bytes === undefined) return "elsewhere";
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

function files(study) {
  const row = ({ name, sheet, role, bytes }, unused) => {
    const roles = [["", unused], ...Object.entries(study.settings.roles)];
    const choice = select(`role-${name}`, `What ${name} holds`, roles, role, (chosen) => study.ask("set_role", { name, role: chosen }));
    return h("tr", h(sheet ? "td.sheet" : "td", h("bdi", sheet ?? name)), h("td.muted", !sheet && size(bytes)), h("td", choice));
  };
  const rows = study.settings.files.map((file) => [
    row(file, file.sheets.some((sheet) => sheet.role) ? "By its sheets" : "Not used"),
    file.sheets.map((sheet) => row(sheet, file.role ? "With its workbook" : "Not used")),
  ]);
  return rows.length > 0 && h("table.files", h("thead", h("tr", h("th", "File"), h("th", "Size"), h("th", "Holds"))), h("tbody", rows));
}

// The study's distances need a map or a matrix. Nothing is fetched until the user says so.
export function downloads(study, { needs_map, download }) {
  if (download) return h("div.question.notice", h("p", download), h("div.actions", button("Download", () => study.ask("agree", { download }), { kind: "primary" })));
  return needs_map && h(
    "div.question.notice",
    h("p", "Distances need a road map. Drop one here, such as an .osm.pbf file, or let depotwise look for a published one. You are asked before it is downloaded."),
    h("div.actions", button("Look for a map", () => study.ask("agree"))),
  );
}

function columns(study, { source, fields, columns }) {
  const choose = (column, field) => {
    const partsOf = (keeps) => columns.filter((other) => other.field === "address" && keeps(other)).map((other) => other.header);
    const changes = {};
    if (column.field) changes[column.field] = column.field === "address" ? partsOf((other) => other !== column).join("+") : "";
    if (field) changes[field] = field === "address" ? columns.filter((other) => other === column || other.field === "address").map((other) => other.header).join("+") : column.header;
    study.change({ column: changes });
  };
  const options = (own) => [["", "Not read"], ...[...new Set([...fields, own])].filter(Boolean).map((field) => [field, field.replaceAll("_", " ")])];
  const row = (column) => h(
    column.field ? "tr" : "tr.unread",
    h("td", h("bdi", column.header)),
    h("td.muted.samples", column.samples.join(" · ")),
    h("td", select(`column-${source}-${column.header}`, `What the column ${column.header} holds`, options(column.field), column.field, (field) => choose(column, field))),
  );
  return [h("h3", source), h("table.files", h("thead", h("tr", h("th", "Column"), h("th", "First values"), h("th", "Read as"))), h("tbody", columns.map(row)))];
}

export async function data(study, show) {
  const top = () => [h("h1", "Bring your data"), dropZone(study.upload), files(study)];
  const reading = study.settings.fields.filter((field) => READING.includes(field.key));
  const chosen = Object.keys(study.settings.fields.find((field) => field.key === "column").value ?? {});
  const inputs = await study.read("inputs", {}, () => show(h("div.page", top(), h("p.muted", "Reading …"))));
  const isEmpty = !study.settings.files.some((file) => file.role || file.sheets.some((sheet) => sheet.role));
  show(h(
    "div.page",
    top(),
    downloads(study, inputs),
    !isEmpty && !inputs.download && inputs.problem && question(study, inputs.problem),
    inputs.notices.filter((notice) => notice.choices.length).map((notice) => question(study, notice, "notice")),
    inputs.sites > 0 && study.next(inputs.faulty ? "See the faulty rows" : "See the sites", "sites"),
    inputs.tables.length > 0 && h("h2", "How the columns were understood"),
    inputs.tables.map((table) => columns(study, table)),
    chosen.length > 0 && h("div.actions", button("Forget my choices of columns", () => study.change({ column: null }))),
    !isEmpty && fold("reading", "How the files are read", inputs.remarks.map((text) => h("p.muted", text)), reading.map((field) => setting(study, field, study.change))),
  ));
}
