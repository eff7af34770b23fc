// Step 4: solve, watch the plan improve, and read the answer.

import { button, h, rendered } from "./dom.js";
import { question } from "./fields.js";
import { showMaps } from "./maps.js";

const LAST_STEPS = 6;

// The parts of answer.html: the figures that lead, and the tables.
export function parts(answer) {
  return [...rendered(answer.html).querySelectorAll("[data-part]")];
}

export function solving(study) {
  const { steps, seconds, summary, is_stopping } = study.solve;
  const step = ([at, total]) => h("li", h("span.muted", at), h("span", total));
  return h(
    "div.solving",
    h("div.actions", button(is_stopping ? "Stopping …" : "Stop and keep the best", () => study.ask("stop"), { id: "do-solve", kind: "primary" }), h("span.muted", `${seconds} s`)),
    h("p.tile", h("b", steps.at(-1)?.[1] ?? "…"), h("span", steps.length ? `the lowest total so far, with ${summary}` : "Looking for a first plan")),
    h("ul.lines", steps.slice(-LAST_STEPS - 1, -1).reverse().map(step)),
  );
}

// Says what must come first, and returns whether anything must.
export function waits(study, show, title, inputs) {
  if (inputs.is_ready) return false;
  show([h("h1", title), h("p.muted", "The data is not ready yet."), study.next("See what is missing", inputs.faulty ? "sites" : "data")]);
  showMaps(study.id, [null]);
  return true;
}

export async function plan(study, show) {
  const heading = h("h1", "Solve");
  if (study.isSolving("plan")) {
    show([heading, solving(study)]);
    const [frame] = showMaps(study.id, [await study.read("map")]);
    if (study.solve.open_dcs.length) frame?.drawDcs(study.solve.open_dcs);
    return;
  }
  const inputs = await study.read("inputs");
  if (waits(study, show, "Solve", inputs)) return;
  const problem = inputs.rules_problem ?? (study.solve?.case === "plan" ? study.solve.problem : null);
  const start = (words, kind) => button(words, () => study.ask("solve", { case: "plan" }), { id: "do-solve", kind, disabled: Boolean(inputs.rules_problem) });
  if (!inputs.cases.plan || inputs.rules_problem) {
    show([heading, h("p.muted", "Find the DCs and the trips that cost least under your rules. You can stop at any time."), problem && question(study, problem), h("div.actions", start("Solve", "primary"))]);
    const [frame] = showMaps(study.id, [await study.read("map")]);
    frame?.draw(frame.data.designs[0]);
    return;
  }
  const row = (...actions) => h("div.heading-row", h("h1", "The plan"), h("div.actions", actions));
  const answer = await study.read("answer", { case: "plan" }).catch((failure) => {
    if (!failure.text) throw failure;
    show([row(start("Solve again", "primary")), question(study, failure)]);
  });
  if (!answer) return;
  show([
    answer.is_solved ? row(start("Solve again", "plain"), study.link("What if …", "what-if")) : row(start("Solve again", "primary")),
    problem && question(study, problem),
    !answer.is_solved && h("div.question.notice", h("p", "These DCs are from an earlier or unfinished solve. They are priced as the study now stands.")),
    parts(answer),
  ]);
  showMaps(study.id, [await study.read("map", { case: "plan" })]);
}
