
// A map that draws one design at a time.

const CROWD = 45; // With more pins than this in view, they shrink and lose their numbers.
const MANY_DOTS = 400; // With more retailers than this in view, dots and lines are finer.
const PIN_ORDER = ["facility", "new", "kept", "closed"];

class NetworkMap {
  // A `plain` map leaves out the retailers if they are many. The `credit` is plain text.
  constructor(container, data, { plain = false, credit = "" } = {}) {
    this.data = data;
    this.shapes = new Shapes(data);
    const { places, placedRows } = this.shapes;
    this.map = L.map(container, {
      preferCanvas: places.length > 2000,
      zoomSnap: 0,
      maxZoom: 20,
      scrollWheelZoom: false,
      zoomAnimation: false,
      // On a phone, one finger scrolls the page and two move the map.
      dragging: !matchMedia("(pointer: coarse)").matches,
    });
    this.dotRows = plain && places.length > 2000 ? [] : placedRows;
    this.map.attributionControl.setPrefix(false).addAttribution(element("span", "", credit).innerHTML);
    // In the credit's corner it stands above the credit, however many lines that takes.
    L.control.scale({ position: "bottomright", imperial: data.length === "miles", metric: data.length === "km" }).addTo(this.map);
    this.fit(this.shapes.boundsOf());
    this.wholeZoom = this.map.getZoom();
    this.map.setMinZoom(this.wholeZoom - 1);
    L.layerGroup(this.shapes.backdrop()).addTo(this.map);
    [this.drawn, this.placeNames] = [L.layerGroup().addTo(this.map), L.layerGroup().addTo(this.map)];
    this.map.on("moveend", () => this.refresh());
    // The wheel scrolls the page until the reader takes hold of the map.
    this.map.on("mousedown", () => this.map.scrollWheelZoom.enable());
    this.map.on("mouseout", () => this.map.scrollWheelZoom.disable());
  }

  fit(bounds) {
    this.map.fitBounds(bounds, { padding: [26, 26], maxZoom: 18, animate: false });
  }

  // `reach` holds the drive-time bands to draw in place of the service areas, if any.
  draw(design, reach = [], lanes = design.lanes) {
    this.design = design;
    this.drawn.clearLayers();
    for (const { rings, colour } of reach.filter((band) => band.rings.length)) {
      this.shapes.area(rings, { color: colour, weight: 1, fillColor: colour, fillOpacity: 0.25 }).addTo(this.drawn);
    }
    for (const depot of design.depots.filter((depot) => depot.area.length && !reach.length)) {
      this.shapes.area(depot.area, { color: "white", weight: 0.8, fillColor: depot.colour, fillOpacity: 0.25 }).addTo(this.drawn);
    }
    this.strokes = [];
    this.arrows = [];
    design.flows.forEach((flow) => this.stroke({ ...flow, isDetail: true }, between(0.5, 4.5, flow.size, 1.4)));
    const byColour = new Map(design.routes.map(({ colour }) => [colour, []]));
    design.routes.forEach((route) => byColour.get(route.colour).push(...route.lines));
    byColour.forEach((lines, colour) => this.stroke({ lines, colour }, 1.6, 4.5));
    this.drawDots(design);
    lanes.forEach((lane) => this.stroke(lane, between(0.8, 3.4, lane.size, 1.4)));
    design.tours.forEach((tour) => this.stroke({ ...tour, colour: "white" }, 4.2));
    design.tours.forEach((tour) => this.stroke(tour, 2.6, 7));
    this.drawPins(design);
    this.refresh();
  }

  stroke({ lines: encoded, colour, isDetail }, weight, arrowSize) {
    const line = this.shapes.lines(encoded, { color: colour, weight }).addTo(this.drawn);
    this.strokes.push({ line, weight, isDetail });
    if (!arrowSize) return;
    const style = { color: "white", weight: 0.7, fillColor: colour, fillRule: "nonzero", smoothFactor: 0 };
    this.arrows.push({ line, size: arrowSize, heads: this.shapes.area([], style).addTo(this.drawn) });
  }

  drawDots(design) {
    const { data, shapes } = this;
    const colours = new Map(design.depots.map((depot) => [depot.row, depot.colour]));
    const candidates = new Set(design.candidates);
    const largestFirst = [...this.dotRows].sort((one, other) => (data.sizes?.[other] ?? 0) - (data.sizes?.[one] ?? 0));
    this.dots = largestFirst.map((row) => {
      const style = candidates.has(row)
        ? { color: data.palette.unserved, weight: 1.1, fillColor: "white" }
        : { color: "white", weight: 0.4, stroke: this.dotRows.length <= MANY_DOTS, fillColor: colours.get(design.servers[row]) ?? data.palette.unserved };
      const scale = candidates.has(row) ? 1 : between(0.5, 1.7, data.sizes?.[row], 1);
      return { scale, circle: shapes.dot(row, style).addTo(this.drawn) };
    });
    const ringed = design === data.designs[data.plan] ? [...design.over, ...data.stranded] : design.over;
    for (const row of ringed.filter((row) => shapes.places[row])) {
      const circle = shapes.dot(row, { color: data.palette.over_limit, weight: 1.4, fill: false });
      this.dots.push({ scale: 2.1, circle: circle.addTo(this.drawn) });
    }
  }

  drawPins(design) {
    const { data, shapes: { places } } = this;
    const rank = (depot) => Math.min(PIN_ORDER.indexOf(depot.status), depot.status === "closed" ? 2 : 1);
    this.pins = design.depots
      .filter((depot) => places[depot.row])
      .sort((one, other) => rank(one) - rank(other) || (other.size ?? 0) - (one.size ?? 0))
      .map((depot) => {
        const name = element("span", "", data.names[depot.row]);
        const number = element("b", "", design.today ? "" : (depot.stop ?? ""));
        const html = element("div", "pin", element("i", `symbol ${depot.status}`), number, name);
        mark(places[depot.row], html, -1000 * PIN_ORDER.indexOf(depot.status)).addTo(this.drawn);
        return { row: depot.row, status: depot.status, size: depot.size, html, name };
      });
  }

  // What depends on the zoom: the size of the symbols, which names fit, and the arrows.
  refresh() {
    if (!this.design) return;
    const { map, shapes: { places, placedRows } } = this;
    const bounds = map.getBounds();
    const inView = this.pins.filter((pin) => bounds.contains(places[pin.row]));
    const dots = placedRows.filter((row) => bounds.contains(places[row])).length;
    const crowded = inView.length > Math.min(CROWD, map.getSize().x / 16) / (dots > 2000 ? 2 : 1);
    map.getContainer().classList.toggle("crowded", crowded);
    const radius = dots > 2000 ? 1.1 : dots > MANY_DOTS ? (crowded ? 1.2 : 1.9) : 3.6;
    const thinning = dots > MANY_DOTS ? 0.7 : 1;
    this.dots.forEach(({ circle, scale }) => circle.getRadius() === radius * scale || circle.setRadius(radius * scale));
    for (const { line, weight, isDetail } of this.strokes) {
      // Among dozens of DCs and hundreds of retailers, the lines between them are only noise.
      const style = { weight: weight * thinning, opacity: isDetail && crowded && dots > MANY_DOTS ? 0.25 : 1 };
      if (line.options.weight !== style.weight || line.options.opacity !== style.opacity) line.setStyle(style);
    }
    for (const { line, size, heads } of this.arrows) {
      heads.setLatLngs(line.getLatLngs().flatMap((part) => arrowsAlong(map, part, size * thinning)));
    }
    for (const pin of this.pins) {
      const size = crowded ? between(4, 11, pin.size, pin.status === "closed" ? 7.5 : 9.5) : between(13, 24, pin.size, 19);
      pin.html.style.setProperty("--size", `${size}px`);
      pin.half = size / 2 + 1;
      pin.name.hidden = true;
    }
    const room = new Room(map);
    namePins(map, places, inView, room, crowded);
    const named = new Set(inView.filter((pin) => !pin.name.hidden).map((pin) => pin.name.textContent));
    this.placeNames.clearLayers();
    placeMarks(map, this.data.backdrop.places, room, named, crowded).forEach((each) => each.addTo(this.placeNames));
  }

  // The site under the pointer, or null. A pin wins over the retailers that it covers.
  siteAt(point) {
    const { places, placedRows } = this.shapes;
    // Among van routes, a dot leaves room to point at the lines beside it.
    for (const [rows, reach] of [[this.pins.map((pin) => pin.row), 9], [placedRows, this.design.routes.length ? 6 : 12]]) {
      const gaps = rows.map((row) => this.map.latLngToContainerPoint(places[row]).distanceTo(point));
      const least = gaps.reduce((one, other) => Math.min(one, other), Infinity);
      if (least <= reach) return rows[gaps.indexOf(least)];
    }
    return null;
  }

  // The van route under the pointer, or null.
  routeAt(point) {
    let [nearest, least] = [null, 7];
    for (const route of this.design.routes) {
      for (const steps of route.lines) {
        const points = this.shapes.decoded(steps).map((place) => this.map.latLngToContainerPoint(place));
        for (let at = 1; at < points.length; at++) {
          const gap = L.LineUtil.pointToSegmentDistance(point, points[at - 1], points[at]);
          if (gap < least) [nearest, least] = [route, gap];
        }
      }
    }
    return nearest;
  }
}
