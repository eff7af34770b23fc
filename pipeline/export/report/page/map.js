"use strict";
// Draws one design at a time. map_data.py describes the data. Users' text is only ever set as text.

const data = JSON.parse(document.getElementById("map-data").textContent);
const places = data.lat.map((lat, row) => (lat === null ? null : L.latLng(lat, data.lon[row])));
const placedRows = [...places.keys()].filter((row) => places[row]);

const CROWD = 45; // With more pins than this in view, they shrink and lose their numbers.
const ARROW_SPACING = 110;

const map = L.map("map", {
  preferCanvas: places.length > 2000,
  zoomSnap: 0,
  maxZoom: 20,
  scrollWheelZoom: false,
  zoomAnimation: false,
});
map.attributionControl.setPrefix(false).addAttribution(document.getElementById("credit").innerHTML);
L.control.scale({ imperial: false }).addTo(map);

const drawn = L.layerGroup();
const view = { design: null, pins: [], dots: [], tours: [], arrows: null };

function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

function decoded(steps) {
  const line = [];
  for (let at = 0, lon = 0, lat = 0; at < steps.length; at += 2) {
    lon += steps[at];
    lat += steps[at + 1];
    line.push([lat / data.grid, lon / data.grid]);
  }
  return line;
}

function lines(encoded, style) {
  return L.polyline(encoded.map(decoded), { interactive: false, ...style });
}

function dot(row, style) {
  return L.circleMarker(places[row], { interactive: false, fillOpacity: 1, ...style });
}

function fit(bounds) {
  map.fitBounds(bounds, { padding: [28, 28], maxZoom: 18, animate: false });
}

function boundsOf(rows) {
  return L.latLngBounds(rows.map((row) => places[row]).filter(Boolean));
}

function drawDesign(design) {
  view.design = design;
  drawn.clearLayers();
  for (const depot of design.depots.filter((depot) => depot.area.length)) {
    const style = { color: "white", weight: 1.2, fillColor: depot.colour, fillOpacity: 0.17 };
    L.polygon(depot.area.map(decoded), { interactive: false, ...style }).addTo(drawn);
  }
  for (const [rank, roads] of Object.entries(data.roads)) {
    lines(roads, { color: data.palette.road, weight: 2.3 - 0.5 * rank }).addTo(drawn);
  }
  for (const depot of design.depots) {
    lines(depot.routes, { color: depot.colour, weight: 1.4, opacity: 0.85 }).addTo(drawn);
  }
  const tours = lines(design.tours, { color: data.palette.ink, weight: design.today ? 1.5 : 2 });
  view.tours = design.today ? [] : tours.getLatLngs();
  view.arrows = L.polygon([], { interactive: false, color: "white", weight: 0.8, fillColor: data.palette.ink, fillOpacity: 1, fillRule: "nonzero", smoothFactor: 0 });
  drawn.addLayer(tours).addLayer(view.arrows);
  drawSites(design);
  refresh();
}

function drawSites(design) {
  const colours = new Map(design.depots.map((depot) => [depot.row, depot.colour]));
  const candidates = new Set(design.candidates);
  view.dots = placedRows.map((row) => {
    const style = candidates.has(row)
      ? { color: data.palette.unserved, weight: 1.3, fillColor: "white" }
      : { color: "white", weight: 0.6, fillColor: colours.get(design.servers[row]) ?? data.palette.unserved };
    return dot(row, style).addTo(drawn);
  });
  for (const row of design.over.filter((row) => places[row])) {
    dot(row, { radius: 7, color: data.palette.over, weight: 1.6, fill: false }).addTo(drawn);
  }
  const order = ["facility", "new", "kept", "closed"];
  view.pins = design.depots
    .filter((depot) => places[depot.row])
    .sort((one, other) => order.indexOf(one.status) - order.indexOf(other.status))
    .map((depot) => {
      const name = element("span", "", data.names[depot.row]);
      const number = element("b", "", design.today ? "" : (depot.stop ?? ""));
      const html = element("div", "pin", element("i", `symbol ${depot.status}`), number, name);
      L.marker(places[depot.row], {
        icon: L.divIcon({ html, className: "", iconSize: [0, 0] }),
        interactive: false,
        keyboard: false,
        zIndexOffset: -1000 * order.indexOf(depot.status),
      }).addTo(drawn);
      return { row: depot.row, status: depot.status, name, width: name.offsetWidth };
    });
}

// What depends on the zoom: the size of the symbols, which names fit, and the arrows.
function refresh() {
  const bounds = map.getBounds();
  const inView = view.pins.filter((pin) => bounds.contains(places[pin.row]));
  const crowded = inView.length > CROWD;
  map.getContainer().classList.toggle("crowded", crowded);
  const dots = placedRows.filter((row) => bounds.contains(places[row])).length;
  const radius = dots > 2000 ? 1.7 : dots > 400 ? 2.5 : 4;
  view.dots.forEach((each) => each.getRadius() === radius || each.setRadius(radius));
  placeNames(inView, crowded);
  view.arrows.setLatLngs(view.tours.flatMap(arrowsAlong).map((arrow) => [arrow]));
}

function placeNames(pins, crowded) {
  const half = crowded ? 6 : 11;
  const points = pins.map((pin) => map.latLngToContainerPoint(places[pin.row]));
  const taken = points.map((point) => L.bounds(point.subtract([half, half]), point.add([half, half])));
  const frame = L.bounds([0, 0], map.getSize());
  view.pins.forEach((pin) => (pin.name.hidden = true));
  pins.forEach((pin, at) => {
    const { x, y } = points[at];
    const sides = [x + half + 3, x - half - 3 - pin.width].map((left) => L.bounds([left, y - 8], [left + pin.width, y + 8]));
    // In a crowd, a facility is named even over its neighbours' pins, and nothing else is.
    const obstacles = crowded ? taken.slice(pins.length) : taken;
    const side = sides.findIndex((box) => frame.contains(box) && !obstacles.some((other) => other.overlaps(box)));
    if (side < 0 || (crowded && pin.status !== "facility")) return;
    taken.push(sides[side]);
    pin.name.hidden = false;
    pin.name.classList.toggle("before", side === 1);
  });
}

function arrowsAlong(tour) {
  const points = tour.map((place) => map.project(place));
  const visible = map.getPixelBounds();
  const arrows = [];
  let next = ARROW_SPACING / 2;
  for (let at = 1; at < points.length; at++) {
    const [from, to] = [points[at - 1], points[at]];
    const length = from.distanceTo(to);
    if (length && L.bounds(from, to).intersects(visible)) {
      const ahead = to.subtract(from).divideBy(length);
      const right = L.point(-ahead.y, ahead.x);
      for (let along = next; along < length; along += ARROW_SPACING) {
        const middle = from.add(ahead.multiplyBy(along));
        const corner = ([forward, aside]) => map.unproject(middle.add(ahead.multiplyBy(forward)).add(right.multiplyBy(aside)));
        if (visible.contains(middle)) arrows.push([[7, 0], [-5, 5.5], [-5, -5.5]].map(corner));
      }
    }
    next = (((next - length) % ARROW_SPACING) + ARROW_SPACING) % ARROW_SPACING;
  }
  return arrows;
}
