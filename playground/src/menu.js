// All that can be opened: the user's models, the built-ins and the examples. Each has a key, which is its value in a menu.

import { element } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { modelOf } from "./model.js";

const OWN = "own:";

export class Menu {
  #library;
  #builtIns;
  #examples;

  constructor(library, builtIns) {
    this.#library = library;
    this.#builtIns = builtIns.map((one) => ({ key: one.name, title: one.name, hint: one.summary, model: modelOf(one) }));
    const whole = (example) => modelOf({ ...builtIns.find(({ name }) => name === example.name), ...example });
    this.#examples = EXAMPLES.map((one) => ({ key: `example:${one.key}`, title: one.title, model: whole(one) }));
  }

  /** The model with this key, if there is one. */
  find(key) {
    if (key.startsWith(OWN)) return this.#library.find(key.slice(OWN.length));
    return [...this.#builtIns, ...this.#examples].find((entry) => entry.key === key)?.model;
  }

  /** The key of a model. One that came in a link has none. */
  keyOf(model) {
    if (model.id) return OWN + model.id;
    const agreesIn = (keys) => (entry) => keys.every((key) => entry.model[key] === model[key]);
    const example = this.#examples.find(agreesIn(["name", "text", "question", "semantics"]));
    return (example ?? [...this.#builtIns, ...this.#examples].find(agreesIn(["name", "text"])))?.key ?? "";
  }

  /** Lists them all in `select`, and chooses `key`. If that is none of them, it shows `otherwise`. */
  fill(select, key, otherwise) {
    const own = this.#library.list().map((model) => ({ key: OWN + model.id, title: model.name }));
    const option = ({ key, title, hint = "" }) => element("option", { value: key, title: hint }, title);
    const groups = [["Your models", own], ["Built in", this.#builtIns], ["Examples", this.#examples]];
    const filled = groups.filter(([, entries]) => entries.length > 0);
    const made = filled.map(([label, entries]) => element("optgroup", { label }, ...entries.map(option)));
    select.replaceChildren(element("option", { value: "", hidden: true }, otherwise), ...made);
    select.value = key;
    if (select.selectedIndex < 0) select.value = "";
  }
}
