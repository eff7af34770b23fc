
// The controls around the map.

const switches = document.querySelectorAll("[data-design]");
const whatIfChoice = document.getElementById("what-if-choice");
const regionChoice = document.getElementById("region-choice");
const areaChoice = document.getElementById("area-choice");
const find = document.getElementById("find");
const LISTED_TOURS = 8;

let shown = data.plan;

function show(number) {
  shown = number;
  const design = data.designs[number];
  const reach = data.reach.filter((band) => number === data.plan && band.unit === areaChoice?.value);
  view.draw(design, reach);
  select(selected);
  switches.forEach((button) => button.setAttribute("aria-pressed", Number(button.dataset.design) === number));
  if (whatIfChoice) whatIfChoice.value = Math.max(number, data.plan);
  if (areaChoice) areaChoice.disabled = number !== data.plan;
  document.getElementById("shown").textContent = ` · ${design.name}`;
  explain(design, reach);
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
    const twin = new NetworkMap(container, { plain: true });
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

function goTo(row) {
  if (!places[row]) return;
  const server = view.design.servers[row] ?? row;
  const neighbours = boundsOf([row, server, ...placedRows.filter((other) => view.design.servers[other] === server)]);
  const zoom = Math.min(map.getBoundsZoom(neighbours) - 0.7, view.wholeZoom + 5);
  map.setView(places[row], Math.max(zoom, view.wholeZoom), { animate: false });
  select(row);
}

const findable = new Map(placedRows.map((row) => {
  const [name, id] = [data.names[row], data.ids[row]];
  return [name === id ? id : `${name} (${id})`, row];
}));

function found(text) {
  const wanted = text.trim().toLowerCase();
  const named = (test) => placedRows.find((row) => [data.ids[row], data.names[row]].some((own) => test(own.toLowerCase())));
  return findable.get(text) ?? named((own) => own === wanted) ?? named((own) => own.includes(wanted));
}

switches.forEach((button) => (button.onclick = () => show(Number(button.dataset.design))));
whatIfChoice?.addEventListener("change", () => show(Number(whatIfChoice.value)));
areaChoice?.addEventListener("change", () => show(shown));
regionChoice?.addEventListener("change", () => {
  const bounds = boundsOf(data.regions[regionChoice.value]?.rows ?? placedRows);
  if (bounds.isValid()) [view, ...twins].forEach((each) => each.fit(bounds));
});
find.addEventListener("focus", () => findable.forEach((_, name) => find.list.append(new Option("", name))), { once: true });
find.addEventListener("change", () => find.value.trim() && goTo(found(find.value)));
document.addEventListener("click", (event) => {
  const row = event.target.closest("a[data-row]")?.dataset.row;
  if (row !== undefined) goTo(Number(row));
});

map.on("click", (event) => select(siteAt(event.containerPoint)));
map.on("mousemove", (event) => {
  const row = siteAt(event.containerPoint);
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
    const inView = placedRows.filter((row) => before[at][2].contains(places[row]));
    each.fit(inView.length > 1 ? boundsOf(inView) : before[at][2]);
  });
  addEventListener("afterprint", () => {
    resize(false);
    maps.forEach((each, at) => each.map.setView(before[at][0], before[at][1], { animate: false }));
  }, { once: true });
});

// Where there is no plan and nothing to show for it, today says most.
show(data.stranded.length || data.designs[data.plan].servers.some(Number.isInteger) ? data.plan : 0);
const twins = drawPair();
