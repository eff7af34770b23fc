
// The controls around the map.

const switches = document.querySelectorAll("[data-design]");
const whatIfChoice = document.getElementById("what-if-choice");
const regionChoice = document.getElementById("region-choice");
const find = document.getElementById("find");

function show(number) {
  const design = data.designs[number];
  drawDesign(design);
  select(selected);
  switches.forEach((button) => button.setAttribute("aria-pressed", Number(button.dataset.design) === number));
  if (whatIfChoice) whatIfChoice.value = Math.max(number, data.plan);
  document.getElementById("shown").textContent = ` · ${design.name}`;

  const present = new Set(design.depots.map(({ status }) => (design.today && status === "kept" ? "dc" : status)));
  if (design.over.length) present.add("over");
  if (design.candidates.length) present.add("candidate");
  if (design.tours.length) present.add(design.today ? "direct" : "tour");
  document.querySelectorAll("[data-key]").forEach((entry) => (entry.hidden = !present.has(entry.dataset.key)));
}

function goTo(row) {
  if (!places[row]) return;
  const server = view.design.servers[row] ?? row;
  const neighbours = boundsOf([row, server, ...placedRows.filter((other) => view.design.servers[other] === server)]);
  const zoom = Math.min(map.getBoundsZoom(neighbours) - 0.7, wholeZoom + 5);
  map.setView(places[row], Math.max(zoom, wholeZoom), { animate: false });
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
regionChoice?.addEventListener("change", () => {
  const bounds = boundsOf(data.regions[regionChoice.value]?.rows ?? placedRows);
  if (bounds.isValid()) fit(bounds);
});
find.addEventListener("focus", () => findable.forEach((_, name) => find.list.append(new Option("", name))), { once: true });
find.addEventListener("change", () => find.value.trim() && goTo(found(find.value)));
document.addEventListener("click", (event) => {
  const row = event.target.closest("a[data-row]")?.dataset.row;
  if (row !== undefined) goTo(Number(row));
});

// The wheel scrolls the page until the reader takes hold of the map.
map.on("mousedown", () => map.scrollWheelZoom.enable());
map.on("mouseout", () => map.scrollWheelZoom.disable());
map.on("click", (event) => select(siteAt(event.containerPoint)));
map.on("mousemove", (event) => {
  const row = siteAt(event.containerPoint);
  map.getContainer().classList.toggle("pointing", row !== null);
  map.getContainer().title = row === null ? "" : data.names[row];
});

// Paper shows what the screen did: the sites in view, fitted to a page.
addEventListener("beforeprint", () => {
  const [centre, zoom, bounds] = [map.getCenter(), map.getZoom(), map.getBounds()];
  const inView = placedRows.filter((row) => bounds.contains(places[row]));
  const resize = (onPaper) => {
    map.getContainer().classList.toggle("on-paper", onPaper);
    map.invalidateSize({ animate: false });
  };
  resize(true);
  fit(inView.length > 1 ? boundsOf(inView) : bounds);
  addEventListener("afterprint", () => {
    resize(false);
    map.setView(centre, zoom, { animate: false });
  }, { once: true });
});

fit(boundsOf(placedRows));
const wholeZoom = map.getZoom();
map.addLayer(drawn).addLayer(highlight);
show(data.plan);
map.on("moveend", refresh);
