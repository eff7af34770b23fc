"use strict";
// The shapes made from the data of map_data.py. Users' text is only ever set as text.
//
// Any page may load drawing.js, names.js, map.js, card.js and find.js, in that order and after
// Leaflet. They read nothing from the page. controls.js ties them to the report.

const ARROW_SPACING = 110;

function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

function mark(place, html, zIndexOffset) {
  const icon = L.divIcon({ html, className: "", iconSize: [0, 0] });
  return L.marker(place, { icon, zIndexOffset, interactive: false, keyboard: false });
}

// A size from 0 to 1 stands for a volume. Where volumes are all alike, there is none.
function between(least, most, size, otherwise) {
  return size === null || size === undefined ? otherwise : least + size * (most - least);
}

// Makes shapes from one study's data. A site is known by its row there.
class Shapes {
  constructor(data) {
    this.data = data;
    this.places = data.lat.map((lat, row) => (lat === null ? null : L.latLng(lat, data.lon[row])));
    this.placedRows = [...this.places.keys()].filter((row) => this.places[row]);
  }

  decoded(steps) {
    const line = [];
    for (let at = 0, lon = 0, lat = 0; at < steps.length; at += 2) {
      lon += steps[at];
      lat += steps[at + 1];
      line.push([lat / this.data.grid, lon / this.data.grid]);
    }
    return line;
  }

  lines(encoded, style) {
    return L.polyline(encoded.map((steps) => this.decoded(steps)), { interactive: false, ...style });
  }

  area(rings, style) {
    return L.polygon(rings.map((steps) => this.decoded(steps)), { interactive: false, stroke: "color" in style, fillOpacity: 1, ...style });
  }

  dot(row, style) {
    return L.circleMarker(this.places[row], { interactive: false, fillOpacity: 1, ...style });
  }

  boundsOf(rows = this.placedRows) {
    return L.latLngBounds(rows.map((row) => this.places[row]).filter(Boolean));
  }

  backdrop() {
    const { backdrop, palette } = this.data;
    const [countries, provinces, local] = backdrop.borders;
    return [
      ...[backdrop.beyond].filter((rings) => rings.length).map((rings) => this.area(rings, { fillColor: palette.beyond, color: palette.border, weight: 1 })),
      ...backdrop.water.filter((rings) => rings.length).map((rings) => this.area(rings, { fillColor: palette.water })),
      this.lines(backdrop.waterlines, { color: palette.shore, weight: 0.8 }),
      ...Object.entries(backdrop.roads).reverse().map(([rank, own]) => this.lines(own, { color: palette.road, weight: 1.8 - 0.35 * rank })),
      this.lines(local, { color: palette.border, weight: 0.7, dashArray: "3 3" }),
      this.lines(provinces, { color: palette.border, weight: 0.5 }),
      this.lines(countries, { color: palette.border, weight: 1.6 }),
    ];
  }
}

// The corners of an arrowhead every so many pixels along a line, where the map shows it.
function arrowsAlong(map, line, size) {
  const points = line.map((place) => map.project(place));
  const visible = map.getPixelBounds();
  const arrows = [];
  let next = ARROW_SPACING / 2;
  for (let at = 1; at < points.length; at++) {
    const [from, to] = [points[at - 1], points[at]];
    const length = from.distanceTo(to);
    if (length && L.bounds(from, to).intersects(visible)) {
      const ahead = to.subtract(from).multiplyBy(1 / length);
      const right = L.point(-ahead.y, ahead.x);
      for (let along = next; along < length; along += ARROW_SPACING) {
        const middle = from.add(ahead.multiplyBy(along));
        const corner = ([forward, aside]) => map.unproject(middle.add(ahead.multiplyBy(forward * size)).add(right.multiplyBy(aside * size)));
        if (visible.contains(middle)) arrows.push([[[1, 0], [-0.7, 0.8], [-0.7, -0.8]].map(corner)]);
      }
    }
    next = (((next - length) % ARROW_SPACING) + ARROW_SPACING) % ARROW_SPACING;
  }
  return arrows;
}
