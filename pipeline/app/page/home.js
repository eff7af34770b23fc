// The first screen: the studies of the folder, and the ways to begin one.

import { h, sentence } from "./dom.js";
import { call } from "./server.js";
import { dropZone } from "./data.js";

// `begin` makes a study from a starter, and adds any files to it.
export async function home(begin) {
  const { folder, studies, starters } = await call("studies");
  const day = (seconds) => new Date(1000 * seconds).toLocaleDateString(undefined, { dateStyle: "medium" });
  const study = ({ id, title, changed }) => h("a.choice", { href: `#${new URLSearchParams({ study: id })}` }, h("b", title), h("small", `${id} · ${day(changed)}`));
  const starter = (name, title, words) => h("button.choice", { type: "button", onclick: () => begin(name) }, h("b", title), h("small", words));
  return h(
    "div.page",
    h("h1", "Where should your DCs stand?"),
    h("p.muted", "Bring your factories, depots and shops. Your data stays on this computer."),
    dropZone((files) => begin("blank", files)),
    studies.length > 0 && [h("h2", "Your studies"), h("div.choices", studies.map(study))],
    h("h2", "Or start from an example"),
    h("div.choices", starter("demo", "The demo", "A hundred real shops in central Helsinki"), Object.entries(starters).map(([name, suits]) => starter(name, sentence(name), sentence(suits)))),
    h("p.muted.place-note", `Studies are folders in ${folder}`),
  );
}
