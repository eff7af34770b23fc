
// Finds a site by its name, its id or any other text of its own.

const MOST_CHOICES = 12;
// Letters that Unicode does not split into a base and an accent.
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ħ: "h", ς: "σ" };

// Drops case, spacing, punctuation and accents. The vowel signs of Thai or Hindi are letters, and stay.
function folded(text) {
  return String(text).normalize("NFKD").toLowerCase()
    .replace(/[\u0300-\u036f\u0591-\u05c7\u064b-\u0655]|[^\p{L}\p{N}\p{M}]/gu, "")
    .replace(/[ßæœøłđðþıħς]/g, (letter) => PLAIN_LETTERS[letter]);
}

// Each site's `row`, `id`, `name` and other `texts`. In a crowd, `row` may be that of a neighbour.
function searchIndex(data) {
  const own = data.ids.map((id, row) => ({
    row, id, name: data.names[row],
    texts: data.details.map(([, values]) => values[row]).filter((value) => typeof value === "string" && /\p{L}/u.test(value)),
  }));
  const grouped = (data.grouped ?? []).map(([id, name, row]) => ({ row, id, name: name || id, texts: [], isGrouped: true }));
  return [...own, ...grouped].map((site) => ({ ...site, keys: [site.name, site.id, ...site.texts].map(folded) }));
}

// The sites that match a text as well as any does, and then the others.
function search(index, text) {
  const [typed, wanted, words] = [text.trim(), folded(text), text.split(/[\s,]+/).map(folded).filter(Boolean)];
  const tests = [
    ({ id, name, keys }) => id === typed || name === typed || (wanted && keys.slice(0, 2).includes(wanted)),
    ({ keys }) => wanted && keys.includes(wanted),
    ({ keys }) => wanted && keys[0].startsWith(wanted),
    ({ keys }) => wanted && words.every((word) => keys.some((key) => key.includes(word))),
  ];
  const ranks = tests.map(() => []);
  for (const site of index) ranks[tests.findIndex((test) => test(site))]?.push(site);
  const exact = ranks[0].length ? ranks[0] : ranks[1];
  return { exact, all: ranks.flat() };
}

// Lists the matches under a search box as the reader types. Enter picks one, if it is the only one.
// `describe` tells namesakes apart. `pick` gets a site, or null where Enter found none or several.
function findBox(input, list, data, { describe, pick }) {
  let index;
  const choose = (site) => {
    list.hidden = true;
    pick(site);
  };
  const offer = () => {
    const found = search((index ??= searchIndex(data)), input.value);
    const choices = found.all.slice(0, MOST_CHOICES).map((site) => {
      const matched = site.texts.find((text) => folded(text).includes(folded(input.value)));
      const facts = new Set([matched, site.id === site.name ? "" : site.id, ...describe(site)]);
      const button = element("button", "", element("bdi", "", site.name), " ", element("small", "", [...facts].filter(Boolean).join(" · ")));
      button.onclick = () => choose(site);
      return button;
    });
    const more = found.all.length - choices.length;
    const elsewhere = data.unlisted ? ` The workbook has ${written(data.unlisted)} more sites than this page.` : "";
    const note = choices.length ? more && `${written(more)} more match. Type more of the name.` : `No site matches “${input.value.trim()}”.${elsewhere}`;
    list.replaceChildren(...choices, ...(note ? [element("p", "", note)] : []));
    list.hidden = !input.value.trim();
    return found;
  };
  input.addEventListener("input", offer);
  input.parentElement.addEventListener("keydown", (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(document.activeElement) + step]?.focus();
    } else if (event.key === "Escape") list.hidden = true;
    else if (event.key === "Enter" && event.target === input && !event.isComposing && input.value.trim()) {
      const { exact, all } = offer();
      const best = exact.length ? exact : all;
      best.length === 1 ? choose(best[0]) : pick(null);
    }
  });
  document.addEventListener("click", (event) => input.parentElement.contains(event.target) || (list.hidden = true));
}
