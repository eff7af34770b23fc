
// The card with one site's details.

const card = document.getElementById("card");
const highlight = L.layerGroup().addTo(map);
let selected = null;

function link(row) {
  const made = element("a", "", data.names[row]);
  made.href = "#map-section";
  made.dataset.row = row;
  return made;
}

function written(value, decimals) {
  if (typeof value !== "number") return value;
  return value.toLocaleString("en", { maximumFractionDigits: decimals ?? (Math.abs(value) < 1 ? 4 : 2) });
}

function factsOf(row) {
  const { design } = view;
  const facts = [];
  for (const each of new Set([...data.designs.slice(0, data.plan + 1), design])) {
    const server = each.servers[row];
    if (server === row) facts.push([each.name, "serves itself"]);
    else if (server !== null) {
      const over = each.over.includes(row) ? ", over the limit" : "";
      facts.push([each.name, link(server), `, ${written(each.trips[row], data.decimals)} ${data.length} there and back${over}`]);
    }
  }
  const depot = design.depots.find((each) => each.row === row) ?? {};
  if (Number.isInteger(depot.facility)) {
    facts.push(["Supplied from", link(depot.facility), depot.stop ? `, tour ${depot.tour}, stop ${depot.stop}` : ""]);
  }
  const columns = [
    ["Other retailers in this dot", data.neighbours[row] || null],
    ["Retailers served", depot.retailers],
    ["Load", depot.load],
    ["Capacity", depot.capacity],
    ...data.details.map(([heading, values]) => [heading, values[row]]),
  ];
  for (const [heading, value] of columns) {
    if ((value ?? "") !== "") facts.push([heading, written(value)]);
  }
  const others = placedRows.filter((other) => other !== row && places[other].equals(places[row], 1e-6));
  if (others.length) facts.push(["Also here", ...others.flatMap((other) => [", ", link(other)]).slice(1)]);
  return facts;
}

function kindOf(row) {
  const { design } = view;
  const status = design.depots.find((each) => each.row === row)?.status;
  if (design.today && status === "kept") return "DC";
  return data.statuses[status ?? (design.candidates.includes(row) ? "candidate" : "retailer")];
}

function select(row) {
  selected = row;
  card.hidden = row === null;
  highlight.clearLayers();
  if (row === null) return;
  const close = element("button", "", "×");
  close.ariaLabel = "Close";
  close.onclick = () => select(null);
  const facts = factsOf(row).flatMap(([heading, ...value]) => [element("dt", "", heading), element("dd", "", ...value)]);
  card.replaceChildren(
    close,
    element("h3", "", data.names[row]),
    element("small", "", `${kindOf(row)} · id ${data.ids[row]}`),
    element("dl", "", ...facts),
  );
  const server = places[view.design.servers[row]];
  const style = { interactive: false, color: data.palette.ink, weight: 2 };
  if (server) L.polyline([places[row], server], { ...style, dashArray: "2 5" }).addTo(highlight);
  dot(row, { ...style, radius: 15, fill: false }).addTo(highlight);
}

// The site under the pointer. A pin wins over the retailers that it covers.
function siteAt(point) {
  for (const [rows, reach] of [[view.pins.map((pin) => pin.row), 9], [placedRows, 12]]) {
    const gaps = rows.map((row) => map.latLngToContainerPoint(places[row]).distanceTo(point));
    const least = gaps.reduce((one, other) => Math.min(one, other), Infinity);
    if (least <= reach) return rows[gaps.indexOf(least)];
  }
  return null;
}
