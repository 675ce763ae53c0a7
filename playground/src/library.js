// The user's own models. Each is one entry of local storage, which is written at every edit.
//
// Where storage is turned off or full, a model stays in this tab's memory, and `isAtRisk` says so.

import { modelOf, tidyName } from "./model.js";

const PREFIX = "kbp-synth.model.";
const VERSION = 1;

function withStorage(use, otherwise) {
  try {
    return use(localStorage);
  } catch {
    return otherwise;
  }
}

/** The model in an entry. One that is damaged, or of a later version, is left as it is. */
function stored(id) {
  const read = (storage) => {
    const entry = JSON.parse(storage.getItem(PREFIX + id));
    return entry.version === VERSION ? modelOf({ ...entry, id }) : null;
  };
  return withStorage(read, null);
}

const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export class Library {
  #reserved;
  #inMemory = new Map();
  /** The stored text of each model, as this tab last knew it. */
  #known = new Map();

  /** No model of the user's takes one of the `reserved` names. */
  constructor(reserved) {
    this.#reserved = reserved;
  }

  get isAtRisk() {
    return this.#inMemory.size > 0;
  }

  list() {
    const keys = withStorage((storage) => Object.keys(storage), []).filter((key) => key.startsWith(PREFIX));
    const ids = new Set([...keys.map((key) => key.slice(PREFIX.length)), ...this.#inMemory.keys()]);
    const models = [...ids].map((id) => this.find(id)).filter(Boolean);
    return models.sort((one, other) => one.name.localeCompare(other.name, "en", { numeric: true }));
  }

  find(id) {
    return this.#inMemory.get(id) ?? stored(id);
  }

  /** As `find`, for a model that is about to be edited. */
  open(id) {
    this.#known.set(id, stored(id)?.text);
    return this.find(id);
  }

  /** Keeps a model as a new one, and returns it with its id and a name that is free. */
  add(model) {
    return this.save({ ...model, id: newId(), name: this.freeName(model.name) });
  }

  /** Keeps a model. If another tab has changed its text meanwhile, both versions are kept, and this is the new one. */
  save(model) {
    const { id, ...entry } = model;
    const theirs = stored(id)?.text;
    if (theirs !== undefined && theirs !== this.#known.get(id) && theirs !== model.text) return this.add(model);
    const write = (storage) => storage.setItem(PREFIX + id, JSON.stringify({ version: VERSION, ...entry })) ?? true;
    if (withStorage(write, false)) {
      this.#inMemory.delete(id);
      this.#known.set(id, model.text);
    } else {
      this.#inMemory.set(id, model);
    }
    return model;
  }

  remove(id) {
    this.#inMemory.delete(id);
    withStorage((storage) => storage.removeItem(PREFIX + id));
  }

  /** `wanted`, with a number after it if another model than `ownId` has that name. */
  freeName(wanted, ownId = "") {
    const others = this.list().filter(({ id }) => id !== ownId);
    const taken = new Set([...this.#reserved, ...others.map(({ name }) => name)]);
    const stem = tidyName(wanted).slice(0, 72);
    let name = stem;
    for (let number = 2; taken.has(name); number += 1) name = `${stem}-${number}`;
    return name;
  }
}
