// Follows the address and the server, and draws the screen that they call for.
// The page holds nothing of its own, so a reload or a second tab shows the same study.

import { business } from "./business.js";
import { compare } from "./compare.js";
import { data } from "./data.js";
import { button, h, refill } from "./dom.js";
import { question } from "./fields.js";
import { home } from "./home.js";
import { clearMaps } from "./maps.js";
import { plan } from "./plan.js";
import { results } from "./results.js";
import { call, post } from "./server.js";
import { sites } from "./sites.js";
import { whatIf } from "./what_if.js";

const STEPS = {
  data: ["Data", data],
  sites: ["Sites", sites],
  business: ["Business", business],
  plan: ["Solve", plan],
  "what-if": ["What if", whatIf],
  compare: ["Compare", compare],
  results: ["Results", results],
};
const WITH_MAP = ["sites", "plan", "what-if", "compare"];
// Milliseconds between two looks at the server, and before a slow answer gets a stand-in.
const [BUSY, IDLE, PATIENCE] = [200, 1500, 300];
const [bar, progress, panel, maps, alertBox] = ["bar", "progress", "panel", "maps", "alert"].map((id) => document.getElementById(id));
// Thrown at a screen that is still loading when a newer one takes its place.
const OUTDATED = new Error("outdated");

let [pulse, drawn, turn, waiting, timer] = [null, null, 0, 0, null];
let answers = new Map();
let queue = Promise.resolve();

const query = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const hashOf = (study, step, more) => `#${new URLSearchParams({ study, step, ...more })}`;

function warn(problem) {
  alertBox.hidden = !problem;
  alertBox.isOffline = problem?.isOffline;
  if (problem) alertBox.replaceChildren(h("p", problem.text ?? `The page failed: ${problem}`), button("×", () => warn(null), { "aria-label": "Dismiss" }));
}

function showProgress() {
  const { title, done, total } = pulse?.stage ?? {};
  progress.hidden = !(title || waiting || pulse?.solve?.is_running);
  progress.replaceChildren(h("span", title ?? "Working", total > 1 ? `, ${Math.floor((100 * done) / total)}%` : ""));
}

async function awaited(promise) {
  waiting += 1;
  showProgress();
  schedule(BUSY);
  try {
    return await promise;
  } finally {
    waiting -= 1;
    showProgress();
  }
}

// Changes are sent one after another, in the order in which the user made them.
function change(send) {
  const done = queue.then(async () => {
    warn(null);
    const isDone = await awaited(send()).then(() => true, (problem) => (warn(problem), false));
    if (!isDone) drawn = null; // The form must not go on showing a value that was refused.
    await look();
    return isDone;
  });
  return (queue = done);
}

function upload(study, files) {
  return change(async () => {
    for (const file of files) {
      if (file.size > 2e9) throw { text: `${file.name} is over 2 GB. Copy it into the study's folder instead.` };
      await call("file", { study, name: file.name }, { method: "PUT", body: file });
    }
  });
}

async function begin(starter, files = []) {
  const made = await post("studies", {}, { starter }).catch(warn);
  if (!made) return;
  await upload(made.id, files);
  location.hash = hashOf(made.id, starter === "blank" ? "data" : "sites");
}

// What a screen is given: the study's state, and the means to read and change it.
function studyFor(id, own) {
  const ask = (name, body) => change(() => post(name, { study: id }, body));
  const link = (words, step) => h("a.button.primary", { id: `to-${step}`, href: hashOf(id, step) }, words);
  return {
    id, ask, link, warn,
    query: query(),
    solve: pulse.solve,
    isSolving: (which) => pulse.solve?.is_running && pulse.solve.case === which,
    change: (changes) => ask("change", { changes }),
    upload: (files) => upload(id, files),
    go: (step, more) => (location.hash = hashOf(id, step, more)),
    next: (words, step) => h("div.actions", link(words, step)),
    // Each answer is fetched once for each state of the study.
    async read(name, more = {}, meanwhile = null) {
      const key = JSON.stringify([id, name, more]);
      if (!answers.has(key)) answers.set(key, awaited(call(name, { study: id, ...more })));
      const slow = setTimeout(() => own === turn && meanwhile?.(), PATIENCE);
      const answer = await answers.get(key).finally(() => clearTimeout(slow));
      if (own !== turn) throw OUTDATED;
      return answer;
    },
  };
}

function drawBar(id, step, title) {
  const tab = ([key, [words]], at) => h("a", { id: `step-${key}`, href: hashOf(id, key), "aria-current": key === step ? "step" : undefined }, h("i", at + 1), words);
  refill(bar, h("a.brand", { id: "brand", href: "#" }, "depotwise"), id && [h("bdi.title", title), h("nav", { "aria-label": "Steps" }, Object.entries(STEPS).map(tab))]);
  document.title = id ? `${title} · depotwise` : "depotwise";
}

async function draw() {
  const own = ++turn;
  const { study: id, step: asked } = query();
  const step = Object.hasOwn(STEPS, asked) ? asked : "plan";
  const show = (content) => own === turn && refill(panel, content);
  const place = JSON.stringify([id, step]);
  if (panel.place !== place) {
    clearMaps();
    maps.hidden = !(id && WITH_MAP.includes(step));
    Object.assign(panel, { place, scrollTop: 0 }).replaceChildren();
    drawBar(id, step, bar.querySelector(".title")?.textContent ?? id);
  }
  let study = null;
  try {
    if (!id) return show(await home(begin));
    study = studyFor(id, own);
    study.settings = await study.read("settings");
    Object.entries(study.settings.colours).forEach(([name, colour]) => document.body.style.setProperty(`--${name}`, colour));
    drawBar(id, step, study.settings.title);
    await STEPS[step][1](study, show);
  } catch (problem) {
    if (problem === OUTDATED || own !== turn) return;
    if (problem.isOffline) return warn(problem);
    if (!problem.text) console.error(problem);
    const again = button("Try again", () => ((answers = new Map()), draw()));
    show(h("div.page", question(study, problem.text ? problem : { text: `The page failed: ${problem}` }), h("div.actions", again)));
  }
}

function schedule(delay) {
  clearTimeout(timer);
  timer = setTimeout(look, delay);
}

// Asks the server whether anything has changed, and draws again if so.
async function look() {
  const { study } = query();
  try {
    const now = study ? await call("pulse", { study }) : null;
    if (study !== query().study) return;
    if (alertBox.isOffline) [drawn, answers] = [warn(null), new Map()];
    // While a solve writes its files, the screen that shows it stays as it is.
    if (now?.solve?.is_running && pulse?.solve?.is_running && !waiting) now.stamp = pulse.stamp;
    if (now?.stamp !== pulse?.stamp) answers = new Map();
    pulse = now;
    const state = JSON.stringify([location.hash, now?.stamp, now?.solve]);
    if (state !== drawn) (drawn = state), draw();
  } catch (problem) {
    if (problem.isOffline) warn(problem);
    else (drawBar(), clearMaps(), (maps.hidden = true), refill(panel, h("div.page", question(null, problem))));
    [drawn, pulse, panel.place] = [null, null, problem.isOffline ? panel.place : null];
  }
  showProgress();
  schedule(waiting || pulse?.solve?.is_running ? BUSY : IDLE);
}

addEventListener("hashchange", look);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async (event) => {
  event.preventDefault();
  const [files, { study }] = [[...event.dataTransfer.files], query()];
  if (!files.length) return;
  if (!study) return begin("blank", files);
  await upload(study, files);
  location.hash = hashOf(study, "data");
});
look();
