// Step 2: the sites on the map. Faulty and doubtful rows come first, and can be put in their place.

import { button, counted, fold, h, sentence } from "./dom.js";
import { downloads } from "./data.js";
import { question } from "./fields.js";
import { showMaps } from "./maps.js";

export async function sites(study, show) {
  const inputs = await study.read("inputs");
  let frame = null;
  const place = (site, { lat, lng }) => study.ask("place", { site, lat, lon: lng });
  const startPlacing = (row) => {
    frame.onPlace = (where) => (frame.reset(), place(row.id, where));
    frame.element.classList.add("placing");
  };
  const typed = (row, text) => {
    const [lat, lng] = text.split(/[;,\s]+/).filter(Boolean).map(Number);
    if (Number.isFinite(lat + lng)) place(row.id, { lat, lng });
    else study.warn({ text: "Write the latitude and then the longitude, such as 60.17, 24.94." });
  };
  const item = (row, at) => h(
    row.is_faulty ? "li.faulty" : "li.doubtful",
    h("b", h("bdi", row.name || row.id)), " ", h("small", row.source),
    h("p", `${sentence(row.text)}.`),
    row.may_place && h(
      "div.actions",
      row.is_far && button("It is right", () => place(row.id, L.latLng(row.place)), { "aria-label": `The position of ${row.id} is right` }),
      row.place && !row.is_far && button("Show", () => frame?.goTo(row.place), { "aria-label": `Show ${row.id}` }),
      button("Place on the map", () => frame && startPlacing(row), { "aria-label": `Place ${row.id} on the map` }),
      h("input", { id: `position-${at}`, type: "text", placeholder: "or lat, lon", "aria-label": `Position of ${row.id}`, onchange: ({ target }) => typed(row, target.value) }),
    ),
  );
  const undo = (site) => h("li", h("bdi", site), button("Undo", () => study.ask("place", { site, lat: null, lon: null }), { "aria-label": `Undo the correction of ${site}` }));
  const more = inputs.faulty + inputs.doubtful - inputs.rows.length;
  const counts = [inputs.faulty && `${inputs.faulty} faulty`, inputs.doubtful && `${inputs.doubtful} doubtful`].filter(Boolean);
  const state = counts.length ? `${counted(inputs.sites, "site")}: ${counts.join(", ")}.` : inputs.is_ready && !inputs.left_out ? "No site is faulty or doubtful." : "";
  const tally = Object.entries(inputs.tally).map(([words, number]) => h("li", words, h("b", number.toLocaleString("en"))));
  show([
    h("div.heading-row", h("h1", "Check the sites"), inputs.is_ready && study.link("Go on", "business")),
    h("p.muted", state, inputs.sites > 0 && " To move a site, pick it on the map and drag its ring."),
    downloads(study, inputs),
    !inputs.download && inputs.problem && question(study, inputs.problem),
    inputs.left_out > 0 && question(study, { text: `Left out as faulty: ${counted(inputs.left_out, "row")}.`, choices: [{ words: "Bring them back", changes: { skip_invalid: null } }] }, "notice"),
    h("ul.rows", inputs.rows.map(item)),
    more > 0 && h("p.muted", `And ${counted(more, "more row")}.`),
    h("ul.lines.tally", tally),
    inputs.corrected.length > 0 && fold("corrected", counted(inputs.corrected.length, "corrected position"), h("ul.lines", inputs.corrected.map(undo))),
    inputs.notices.length > 0 && fold("notices", `${counted(inputs.notices.length, "note")} on the data`, inputs.notices.map(({ text }) => h("p.note", text))),
  ]);
  [frame] = showMaps(study.id, [await study.read("map")]);
  if (!frame) return;
  const ring = (id, where, kind) => frame.handle(where, `Drag ${id} to its place`, kind, (dropped) => place(id, dropped.wrap()));
  inputs.rows.filter((row) => row.place && row.may_place).forEach((row) => ring(row.id, frame.placeOf(row.id) ?? row.place, row.is_faulty ? "faulty" : "doubtful"));
  let picked = null;
  frame.onPick = (id) => {
    picked?.remove();
    picked = id && ring(id, frame.placeOf(id), "picked");
  };
}
