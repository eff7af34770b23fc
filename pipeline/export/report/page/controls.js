
// The report's maps, and the controls around them.

const data = JSON.parse(document.getElementById("map-data").textContent);
const credit = document.getElementById("credit").content.textContent;
const view = new NetworkMap(document.getElementById("map"), data, { credit });
const { map, shapes } = view;
const card = new Card(document.getElementById("card"), view);
const switches = document.querySelectorAll("[data-design]");
const whatIfChoice = document.getElementById("what-if-choice");
const regionChoice = document.getElementById("region-choice");
const areaChoice = document.getElementById("area-choice");
const productChoice = document.getElementById("product-choice");
const LISTED_TOURS = 8;

let shown = data.plan;

function show(number) {
  shown = number;
  const design = data.designs[number];
  const reach = data.reach.filter((band) => number === data.plan && band.unit === areaChoice?.value);
  const product = number === data.plan ? data.products[productChoice?.value] : null;
  view.draw(design, reach, product?.lanes);
  if (productChoice) productChoice.disabled = number !== data.plan;
  card.row === null ? card.close() : card.showSite(card.row);
  switches.forEach((button) => button.setAttribute("aria-pressed", Number(button.dataset.design) === number));
  if (whatIfChoice) whatIfChoice.value = Math.max(number, data.plan);
  if (areaChoice) areaChoice.disabled = number !== data.plan;
  document.getElementById("shown").textContent = ` · ${design.name}`;
  explain(design, reach);
  showTiles(design, number === data.plan);
}

// The tiles give the figures of the design shown. The words below them stay with the plan.
function showTiles(design, isPlan) {
  const tiles = design.tiles.map(([figure, words, detail, tone]) =>
    element("p", `tile ${tone}`, element("b", "", figure), " ", element("span", "", words), " ", element("small", "", detail)));
  document.querySelector(".tiles").replaceChildren(...tiles);
  document.getElementById("tiles-case").textContent = design.caption;
  document.getElementById("answer").classList.toggle("other-case", !isPlan);
}

// A case of a sweep belongs to one region, which the map then shows.
function showCase(number, region) {
  show(number);
  if (regionChoice) {
    regionChoice.value = region ?? "";
    showRegion();
  }
}

function showRegion() {
  const bounds = shapes.boundsOf(data.regions[regionChoice.value]?.rows);
  if (bounds.isValid()) [view, ...twins].forEach((each) => each.fit(bounds));
}

// The key lists only what the map shows.
function explain(design, reach) {
  const present = new Set(design.depots.map(({ status }) => (design.today && status === "kept" ? "dc" : status)));
  for (const key of ["over", "candidates", "flows", "routes", "lanes", "tours"]) {
    if (design[key].length) present.add(key);
  }
  const tours = design.tours.length > 1 && design.tours.length <= LISTED_TOURS ? design.tours : [];
  if (tours.length) present.delete("tours");
  if (data.stranded.length && shown === data.plan) present.add("stranded");
  document.querySelectorAll("[data-key]").forEach((entry) => (entry.hidden = !present.has(entry.dataset.key)));
  const entry = (className, colour, words) => {
    const swatch = element("i", className);
    swatch.style.background = colour;
    return element("span", "", swatch, ` ${words}`);
  };
  document.getElementById("own-key").replaceChildren(
    ...tours.map((tour) => entry("symbol route", tour.colour, `Tour ${tour.number}`)),
    ...reach.filter((band) => band.name).map((band) => entry("swatch", `${band.colour}99`, band.name)).reverse(),
  );
}

// Today and the plan side by side. Each follows the other's moves.
function drawPair() {
  const pair = [...document.querySelectorAll(".twin")].map((container, number) => {
    const twin = new NetworkMap(container, data, { plain: true, credit });
    twin.draw(data.designs[number]);
    return twin;
  });
  let following = false;
  pair.forEach((twin, at) => twin.map.on("moveend", () => {
    if (following) return;
    following = true;
    pair[1 - at].map.setView(twin.map.getCenter(), twin.map.getZoom(), { animate: false });
    following = false;
  }));
  return pair;
}

function goTo(row, note) {
  if (shapes.places[row]) {
    const { servers } = view.design;
    const server = servers[row] ?? row;
    const neighbours = shapes.boundsOf([row, server, ...shapes.placedRows.filter((other) => servers[other] === server)]);
    const zoom = Math.min(map.getBoundsZoom(neighbours) - 0.7, view.wholeZoom + 5);
    map.setView(shapes.places[row], Math.max(zoom, view.wholeZoom), { animate: false });
  }
  card.showSite(row, note);
}

switches.forEach((button) => (button.onclick = () => show(Number(button.dataset.design))));
whatIfChoice?.addEventListener("change", () => show(Number(whatIfChoice.value)));
[areaChoice, productChoice].forEach((choice) => choice?.addEventListener("change", () => show(shown)));
regionChoice?.addEventListener("change", showRegion);

findBox(document.getElementById("find"), document.getElementById("found"), data, {
  describe({ row }) {
    const server = view.design.servers[row];
    const region = data.regions.find(({ rows }) => rows.includes(row));
    return [region?.name, server === null || server === row ? card.kindOf(row) : `served by ${data.names[server]}`];
  },
  pick(site) {
    if (!site) card.close();
    else goTo(site.row, site.isGrouped ? `${site.name} (id ${site.id}) lies in this dot. The workbook has its own figures.` : "");
  },
});

// A link to a case or a route stands for its whole row.
document.addEventListener("click", (event) => {
  const own = event.target.closest("a");
  const link = own ?? event.target.closest("tbody tr")?.querySelector("a[data-case]");
  if (!link) return;
  const { row, route, case: number, region } = link.dataset;
  if (number !== undefined) showCase(Number(number), region);
  if (route !== undefined) card.showRoute(view.design.routes.find((each) => each.number === Number(route)));
  if (row !== undefined) goTo(Number(row));
  if ((row ?? route ?? number) === undefined) return;
  event.preventDefault();
  if (card.box.contains(link) || !link.isConnected) return;
  document.getElementById(route === undefined && row === undefined ? "answer" : "map-section").scrollIntoView();
});

map.on("click", ({ containerPoint }) => {
  const row = view.siteAt(containerPoint);
  const route = row === null && view.routeAt(containerPoint);
  if (route) card.showRoute(route);
  else row === null ? card.close() : card.showSite(row);
});
map.on("mousemove", (event) => {
  const row = view.siteAt(event.containerPoint);
  map.getContainer().classList.toggle("pointing", row !== null);
  map.getContainer().title = row === null ? "" : data.names[row];
});

// Paper shows what the screen did: the sites in view, fitted to a page.
addEventListener("beforeprint", () => {
  const maps = [view, ...twins];
  const before = maps.map((each) => [each.map.getCenter(), each.map.getZoom(), each.map.getBounds()]);
  const resize = (onPaper) => {
    document.body.classList.toggle("on-paper", onPaper);
    maps.forEach((each) => each.map.setMinZoom(each.wholeZoom - (onPaper ? 3 : 1)).invalidateSize({ animate: false }));
  };
  resize(true);
  maps.forEach((each, at) => {
    const inView = shapes.placedRows.filter((row) => before[at][2].contains(shapes.places[row]));
    each.fit(inView.length > 1 ? shapes.boundsOf(inView) : before[at][2]);
  });
  addEventListener("afterprint", () => {
    resize(false);
    maps.forEach((each, at) => each.map.setView(before[at][0], before[at][1], { animate: false }));
  }, { once: true });
});

// Where there is no plan and nothing to show for it, today says most.
show(data.stranded.length || data.designs[data.plan].servers.some(Number.isInteger) ? data.plan : 0);
const twins = drawPair();
