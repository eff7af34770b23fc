// Step 7: the files to take away.

import { button, h } from "./dom.js";
import { solving } from "./plan.js";
import { address } from "./server.js";

// Each is the output that must exist, the download, its title and what it is for.
const OUTPUTS = [
  ["report.html", "report.html", "The report", "One page for management, with its map. It opens in any browser, offline."],
  ["plan.xlsx", "plan.xlsx", "The workbook", "Every site, trip and cost, for Excel."],
  ["plan.qgz", "qgis.zip", "The QGIS project", "Styled layers and print layouts, zipped with their GeoPackage."],
  [null, "scenario.toml", "The scenario", "Every setting and kept case. depotwise run repeats the study from it."],
];

export async function results(study, show) {
  const { outputs, outputs_are_current, is_ready } = await study.read("inputs");
  const link = (name, more) => address("file", { study: study.id, name, ...more });
  const card = ([, name, title, words]) => h(
    "div.choice", h("b", title), h("small", words),
    h(
      "div.actions",
      h("a.button.plain", { href: link(name), download: name, "aria-label": `Download ${title.toLowerCase()}` }, "Download"),
      name === "report.html" && h("a.button.plain", { href: link(name, { view: "yes" }), target: "_blank" }, "Open"),
    ),
  );
  const why = outputs.length ? "The study or its cases have changed since these files were written." : "A solve writes the report, the workbook and the QGIS project.";
  const stale = h("div.question.notice", h("p", why), h("div.actions", button("Solve and write them", () => study.ask("solve", { case: "plan" }), { id: "do-solve", kind: "primary", disabled: !is_ready })));
  show(h(
    "div.page",
    h("h1", "Take it away"),
    study.isSolving("plan") ? solving(study) : !outputs_are_current && stale,
    study.solve?.case === "plan" && study.solve.problem && h("p.problem", study.solve.problem.text),
    h("div.choices.two", OUTPUTS.filter(([needed]) => !needed || outputs.includes(needed)).map(card)),
    h("p.muted.place-note", `All of it is also in ${study.settings.folder}`),
  ));
}
