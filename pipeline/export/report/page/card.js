
// The card with the details of one site or one van route, in the design that the map shows.

const MOST_NEIGHBOURS = 30;

function written(value, decimals) {
  if (typeof value !== "number") return value;
  return value.toLocaleString("en", { maximumFractionDigits: decimals ?? (Math.abs(value) < 1 ? 4 : 2) });
}

function mapLink(words, key, value) {
  const made = element("a", "", words);
  made.href = "#map-section";
  made.dataset[key] = value;
  return made;
}

// Its links bear `data-row` or `data-route`. The page decides what a click on them does.
class Card {
  constructor(box, view) {
    Object.assign(this, { box, view, data: view.data, row: null });
    this.highlight = L.layerGroup().addTo(view.map);
  }

  close() {
    this.row = null;
    this.box.hidden = true;
    this.highlight.clearLayers();
    this.view.map.getContainer().classList.remove("picked");
  }

  open(title, kind, ...content) {
    this.close();
    const close = element("button", "", "×");
    close.setAttribute("aria-label", "Close");
    close.onclick = () => this.close();
    const shown = element("p", "case", this.view.design.name);
    this.box.replaceChildren(close, shown, element("h3", "", title), element("small", "", kind), ...content);
    this.box.hidden = false;
    this.box.scrollTop = 0;
  }

  // `note` says why the card is that of another site than the reader asked for.
  showSite(row, note = "") {
    const { data, view: { design, shapes } } = this;
    const notes = [note, shapes.places[row] ? "" : "It has no position, so it is not on the map."].filter(Boolean);
    this.open(data.names[row], `${this.kindOf(row)} · id ${data.ids[row]}`, ...notes.map((text) => element("p", "", text)), factList(this.factsOf(row)));
    this.row = row;
    if (!shapes.places[row]) return;
    const server = !design.routes.length && shapes.places[design.servers[row]];
    const style = { interactive: false, color: data.palette.ink, weight: 2 };
    if (server) L.polyline([shapes.places[row], server], { ...style, dashArray: "2 5" }).addTo(this.highlight);
    shapes.dot(row, { ...style, radius: 15, fill: false }).addTo(this.highlight);
    this.view.map.panInside(shapes.places[row], { ...this.padding(), animate: false });
  }

  // Lists the stops in order, and numbers them on the map.
  showRoute(route) {
    const { data, view: { design, map, shapes } } = this;
    const cells = (tag, values) => element("tr", "", ...values.map((value, at) => element(tag, at > 1 ? "number" : "", value)));
    // A stop is a row, or the name of a retailer that has no dot of its own.
    const stops = route.stops.map(([site, ...figures], at) => {
      const isHome = at === 0 || at === route.stops.length - 1;
      return cells("td", [isHome ? "" : at, Number.isInteger(site) ? this.link(site) : site, ...figures]);
    });
    const table = element("table", "", element("thead", "", cells("th", ["", "Stop", ...design.stop_headings])), element("tbody", "", ...stops));
    this.open(`Van route ${route.number}`, route.facts, table);
    map.getContainer().classList.add("picked");
    shapes.lines(route.lines, { color: "white", weight: 7 }).addTo(this.highlight);
    const bounds = shapes.lines(route.lines, { color: data.palette.ink, weight: 3.5 }).addTo(this.highlight).getBounds();
    route.stops.slice(1, -1).forEach(([row], at) => {
      if (Number.isInteger(row) && shapes.places[row]) mark(shapes.places[row], element("b", "stop", at + 1), 9000).addTo(this.highlight);
    });
    if (bounds.isValid()) map.fitBounds(bounds, { ...this.padding(), maxZoom: 18, animate: false });
  }

  // The room to leave around what is shown, so that the card does not cover it.
  padding() {
    const covered = getComputedStyle(this.box).position === "absolute" ? this.box.offsetWidth + 12 : 0;
    return { paddingTopLeft: [30, 30], paddingBottomRight: [30 + covered, 30] };
  }

  link(row) {
    return mapLink(this.data.names[row], "row", row);
  }

  kindOf(row) {
    const { design } = this.view;
    const status = design.depots.find((each) => each.row === row)?.status;
    if (design.today && status === "kept") return this.data.statuses.dc ?? "DC";
    return this.data.statuses[status ?? (design.candidates.includes(row) ? "candidate" : "retailer")];
  }

  factsOf(row) {
    const { data, view: { design, shapes: { places, placedRows } } } = this;
    const words = data.words ?? {};
    const facts = [];
    for (const each of new Set([...data.designs.slice(0, data.plan + 1), design])) {
      const server = each.servers[row];
      if (server === row) facts.push([each.name, "serves itself"]);
      else if (server !== null) {
        // No van or carrier drives to one retailer and back.
        const trip = each.routes.length || data.round_trips === false ? "" : `, ${written(each.trips[row], data.decimals)} ${data.length} there and back`;
        facts.push([each.name, this.link(server), trip, each.over.includes(row) ? ", over the limit" : ""]);
      }
    }
    const routeLink = (route) => mapLink(route.number, "route", route.number);
    const ownRoutes = design.routes.filter((route) => route.stops[0][0] === row);
    if (ownRoutes.length) facts.push(["Van routes", ...commas(ownRoutes.map(routeLink))]);
    for (const route of design.routes) {
      const stop = route.stops.slice(1, -1).findIndex(([site]) => site === row) + 1;
      if (stop) facts.push(["Van route", routeLink(route), `, stop ${stop} of ${route.stops.length - 2}`]);
    }
    const depot = design.depots.find((each) => each.row === row) ?? {};
    if (Number.isInteger(depot.facility)) {
      facts.push(["Supplied from", this.link(depot.facility), depot.stop ? `, tour ${depot.tour}, stop ${depot.stop}` : ""]);
    }
    const columns = [
      [words.neighbours ?? "Other retailers in this dot", data.neighbours[row] || null],
      [words.retailers ?? "Retailers served", depot.retailers],
      [words.load ?? "Load", depot.load],
      [words.capacity ?? "Capacity", depot.capacity],
      ...[...(design.details ?? []), ...data.details].map(([heading, values]) => [heading, values[row]]),
    ];
    for (const [heading, value] of columns) {
      if ((value ?? "") !== "") facts.push([heading, written(value)]);
    }
    const others = placedRows.filter((other) => other !== row && places[row]?.equals(places[other], 1e-6));
    const more = others.length > MOST_NEIGHBOURS ? ` and ${written(others.length - MOST_NEIGHBOURS)} more` : "";
    if (others.length) facts.push(["Also here", ...commas(others.slice(0, MOST_NEIGHBOURS).map((other) => this.link(other))), more]);
    return facts;
  }
}

function commas(items) {
  return items.flatMap((item) => [", ", item]).slice(1);
}

function factList(facts) {
  return element("dl", "", ...facts.flatMap(([heading, ...value]) => [element("dt", "", heading), element("dd", "", ...value)]));
}
