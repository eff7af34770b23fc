
// Sets names where they fit: facilities first, then DCs from the largest down, then places.

const NAME_HEIGHT = 14;
const PIXELS_FOR_A_PLACE = 22000;
const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, font) {
  ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width + 2;
}

// Gives each name a free box beside its point, and remembers the boxes that it has given.
class Room {
  constructor(map) {
    this.frame = L.bounds([0, 0], map.getSize());
    this.taken = [L.bounds([0, 0], [50, 80]), L.bounds([0, this.frame.max.y - 24], this.frame.max), L.bounds(this.frame.max.subtract([120, 44]), this.frame.max)];
  }

  reserve(point, half) {
    this.taken.push(L.bounds(point.subtract([half, half]), point.add([half, half])));
  }

  // Returns the offset of the name's top left corner, or null. It may cover the first `spared` boxes.
  find(point, half, width, spared = 0) {
    const middle = -NAME_HEIGHT / 2;
    const offsets = [[half + 2, middle], [-half - 2 - width, middle], [-width / 2, -half - NAME_HEIGHT], [-width / 2, half]];
    for (const up of [0.7 * half, -0.7 * half - NAME_HEIGHT]) offsets.push([0.7 * half, up], [-0.7 * half - width, up]);
    for (const offset of offsets) {
      const box = L.bounds(point.add(offset), point.add(offset).add([width, NAME_HEIGHT]));
      if (this.frame.contains(box) && !this.taken.some((other, at) => at >= spared && other.overlaps(box))) {
        this.taken.push(box);
        return offset;
      }
    }
    return null;
  }
}

function put(name, offset) {
  name.hidden = !offset;
  if (offset) Object.assign(name.style, { left: `${offset[0]}px`, top: `${offset[1]}px` });
  return name;
}

function namePins(map, places, pins, room, crowded) {
  const points = pins.map((pin) => map.latLngToContainerPoint(places[pin.row]));
  // In a crowd, a name may cover the small cross of a closed DC.
  pins.forEach((pin, at) => (crowded && pin.status === "closed") || room.reserve(points[at], pin.half));
  const symbols = room.taken.length;
  pins.forEach((pin, at) => {
    if (crowded && pin.status === "closed") return;
    const width = widthOf(pin.name.textContent, `600 ${crowded ? 10 : 11.5}px`);
    const last = () => (pin.status === "facility" || (!crowded && pin.status !== "closed") ? room.find(points[at], pin.half, width, symbols) : null);
    put(pin.name, room.find(points[at], pin.half, width) ?? last());
  });
}

// A place that shares its name with a site in view is not named twice.
function placeMarks(map, towns, room, named, crowded) {
  const marks = [];
  const most = (room.frame.max.x * room.frame.max.y) / PIXELS_FOR_A_PLACE / (crowded ? 3 : 1);
  for (const [name, ...place] of towns) {
    const point = map.latLngToContainerPoint(place);
    const offset = room.frame.contains(point) && !named.has(name) && room.find(point, 2, widthOf(name, "italic 11px"));
    if (offset) marks.push(mark(place, element("div", "place", put(element("span", "", name), offset)), -9000));
    if (marks.length >= most) break;
  }
  return marks;
}
