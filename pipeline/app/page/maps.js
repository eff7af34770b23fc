// The report's map, with the handles that the app adds to it.

import { button, h } from "./dom.js";

const KEY = { facility: "Facility", new: "New DC", kept: "Kept DC", closed: "Closed" };
const box = document.getElementById("maps");
// Where the user last looked, so that the next map of the same study opens there.
let lastView = null;
let frames = [];

class Frame {
  constructor({ data, shown, credit }, study, caption) {
    const container = h("div.map");
    this.data = data;
    this.box = h("aside", { id: caption ? undefined : "card", hidden: true });
    this.key = h("p.key");
    this.element = h("div.frame", container, caption && h("b.caption", caption), this.box, this.key);
    box.append(this.element);
    this.open = () => {
      this.view = new NetworkMap(container, data, { credit });
      const { map } = this.view;
      const extent = JSON.stringify([study, container.clientWidth]);
      if (lastView?.extent === extent && lastView.bounds.intersects(map.getBounds())) map.setView(lastView.centre, lastView.zoom, { animate: false });
      map.on("moveend", () => (lastView = { extent, centre: map.getCenter(), zoom: map.getZoom(), bounds: map.getBounds() }));
      this.handles = L.layerGroup().addTo(map);
      this.draw(data.designs[shown]);
      if (caption) return;
      this.element.append(this.finder());
      map.on("click", (event) => (this.onPlace ? this.onPlace(event.latlng.wrap()) : this.pick(this.view.siteAt(event.containerPoint))));
      map.on("mousemove", (event) => container.classList.toggle("pointing", this.view.siteAt(event.containerPoint) !== null));
    };
  }

  draw(design) {
    this.view.draw(design);
    const present = new Set(design.depots.map((depot) => depot.status));
    const entry = (symbol, words) => h("span", h(`i.symbol.${symbol}`), ` ${words}`);
    const depots = Object.entries(KEY).filter(([status]) => present.has(status));
    this.key.replaceChildren(
      ...depots.map(([status, words]) => entry(status, design.today && status === "kept" ? "DC today" : words)),
      entry(design.servers.some(Number.isInteger) ? "retailer" : "unserved", "Retailer"),
      ...(design.candidates.length ? [entry("candidate", "Candidate")] : []),
    );
  }

  // Finding a site by its name is also the keyboard's way to its card.
  finder() {
    const input = h("input", { type: "search", placeholder: "Find a site", autocomplete: "off", "aria-label": "Find a site by name or id" });
    const list = h("div", { id: "found", hidden: true });
    const finder = h("div.finder", input, list);
    const pick = (site) => {
      const place = site && this.view.shapes.places[site.row];
      if (!place) return;
      this.goTo(place);
      this.pick(site.row);
      setTimeout(() => this.box.querySelector(".primary")?.focus());
    };
    findBox(input, list, this.data, { describe: () => [], pick });
    return finder;
  }

  // Shows a solver's DCs over the sites.
  drawDcs(ids) {
    const [sites, open] = [this.data.designs[0], new Set(ids.map((id) => this.rowOf(id)))];
    const depots = sites.depots.map((depot) => (depot.status === "kept" && !open.has(depot.row) ? { ...depot, status: "closed" } : depot));
    const added = [...open].filter((row) => row >= 0 && !depots.some((depot) => depot.row === row));
    this.draw({ ...sites, today: false, depots: [...depots, ...added.map((row) => ({ row, status: "new", area: [] }))] });
  }

  rowOf(id) {
    return this.data.ids.indexOf(id);
  }

  placeOf(id) {
    return this.view.shapes.places[this.rowOf(id)];
  }

  // Opens the card of a site. A screen says through `onPick` what can be done with it.
  pick(row) {
    this.box.hidden = true;
    this.card?.close();
    const actions = this.onPick?.(row === null ? null : this.data.ids[row]);
    if (row === null) return;
    if (this.data.designs[0].trips) {
      this.card ??= new Card(this.box, this.view);
      this.card.showSite(row);
    } else {
      const close = button("×", () => this.pick(null), { "aria-label": "Close the card" });
      this.box.replaceChildren(close, h("h3", this.data.names[row]), h("small", `id ${this.data.ids[row]}`), h("p", this.data.details[0][1][row]));
      this.box.hidden = false;
    }
    if (actions) this.box.querySelector("small").after(h("div.actions", actions));
  }

  // A handle that can be dragged. `onDrop` is given its new place.
  handle(place, title, kind, onDrop, onClick) {
    const icon = L.divIcon({ className: `handle ${kind}`, iconSize: ["faulty", "doubtful"].includes(kind) ? [16, 16] : [26, 26] });
    const marker = L.marker(place, { icon, title, draggable: true, autoPan: true, zIndexOffset: 5000 }).addTo(this.handles);
    marker.on("dragend", () => onDrop(marker.getLatLng(), marker));
    if (onClick) marker.on("click", onClick);
    return marker;
  }

  goTo(place) {
    const { map, wholeZoom } = this.view;
    map.setView(place, Math.max(map.getZoom(), wholeZoom + 1.5), { animate: false });
  }

  // Gives the map back to whichever screen comes next.
  reset() {
    this.handles.clearLayers();
    this.onPick = this.onPlace = null;
    this.element.classList.remove("placing");
    return this;
  }
}

export function clearMaps() {
  frames.forEach((frame) => frame.view?.map.remove());
  frames = [];
  box.replaceChildren();
}

// Shows one map, or two with captions that follow each other. Data that is shown already stays.
export function showMaps(study, sources, captions = []) {
  box.hidden = !sources.every(Boolean);
  if (frames.length === sources.length && frames.every((frame, at) => frame.source === sources[at])) return frames.map((frame) => frame.reset());
  clearMaps();
  if (box.hidden) return [];
  frames = sources.map((source, at) => Object.assign(new Frame(source, study, captions[at]), { source }));
  frames.forEach((frame) => frame.open());
  let following = false;
  frames.forEach(({ view }, at) => view.map.on("moveend", () => {
    if (following) return;
    following = true;
    frames[1 - at]?.view.map.setView(view.map.getCenter(), view.map.getZoom(), { animate: false });
    following = false;
  }));
  return frames;
}

// A site's name in the panel or on the card leads to its place.
document.addEventListener("click", (event) => {
  const link = event.target.closest('a[href="#map-section"]');
  if (!link) return;
  event.preventDefault();
  const { row, route } = link.dataset;
  if (row !== undefined) frames[0]?.pick(Number(row));
  else if (route !== undefined) frames[0]?.card.showRoute(frames[0].view.design.routes[route]);
});
