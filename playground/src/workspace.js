// Which model is open. Whatever the user types is stored before anything else happens to it.

import { Address } from "./address.js";
import { byId, download } from "./dom.js";
import { Library } from "./library.js";
import { fromFragment, toFragment } from "./link.js";
import { Menu } from "./menu.js";
import { MOST_BYTES, modelOf } from "./model.js";

const FIRST = "2pc-byz";
const UNNAMED = "my-model";
const STARTER = `horizon 1;

var secret: bool = any;

agent alice {
    observes secret;
    program { if [knows: K[alice](secret)] { } }
}
`;

export class Workspace {
  menu;
  #builtIns;
  #library;
  #address;
  #listeners;
  #model = null;
  /** The open model was chosen in the menu, which has kept the focus since. */
  #isBrowsing = false;

  /** `onOpen` is given each model that is opened, `onRename` is told of a new name, and `onNotice` of what went wrong. */
  constructor(builtIns, listeners) {
    this.#builtIns = builtIns;
    this.#listeners = listeners;
    this.#library = new Library(builtIns.map(({ name }) => name));
    this.menu = new Menu(this.#library, builtIns);
    this.#address = new Address(() => toFragment(this.#model, builtIns), (fragment) => this.follow(fragment));
    this.#listen();
  }

  get model() {
    return this.#model;
  }

  #listen() {
    byId("protocol").onchange = ({ target }) => this.#choose(target.value);
    byId("protocol").onblur = () => (this.#isBrowsing = false);
    byId("new").onclick = () => this.#goTo(this.#library.add(modelOf({ name: UNNAMED, text: STARTER })));
    byId("open").onclick = () => byId("file").click();
    byId("file").onchange = ({ target }) => this.#openFile(target);
    byId("name").onchange = ({ target }) => this.#rename(target.value);
    byId("delete").onclick = () => this.#delete();
    byId("share").onclick = () => this.#share();
    byId("save-model").onclick = () => download(`${this.#model.name}.kbp`, this.#model.text);
    window.onstorage = () => this.#showMenus();
    window.onbeforeunload = (event) => {
      if (this.#library.isAtRisk) event.preventDefault();
    };
  }

  /** Opens the model in a fragment. An address of one's own model leads to it as it is now, and not as it was. */
  follow(fragment) {
    this.#isBrowsing = false;
    if (fragment.length <= 1) return this.#open(this.menu.find(FIRST));
    try {
      const { model, mayBeCut } = fromFragment(fragment, this.#builtIns);
      this.#open(this.#library.find(model.id) ?? { ...model, id: "" });
      if (mayBeCut) this.#listeners.onNotice(`This is the built-in ${model.name}. If the link was to an edited model, it has been cut short.`);
    } catch (error) {
      this.#open(this.#model ?? this.menu.find(FIRST));
      this.#listeners.onNotice(`This link cannot be opened: ${error.message}.`);
    }
  }

  /** Takes in a change of the text or the fields. The first edit of any other text makes it the user's own. */
  change(parts) {
    const before = this.#model;
    this.#isBrowsing = false;
    this.#model = { ...before, ...parts };
    if (before.id) this.#model = this.#library.save(this.#model);
    else if (this.#model.text !== before.text) this.#model = this.#library.add({ ...this.#model, name: this.#nameForCopy(before) });
    if (this.#model.id !== before.id) {
      this.#address.set();
      this.#showMenus();
    }
    byId("at-risk").hidden = !this.#library.isAtRisk;
    // Without storage, the address is all that outlasts a reload.
    if (this.#library.isAtRisk) this.#address.set();
    this.#address.follow();
  }

  #nameForCopy(model) {
    const isShipped = this.menu.keyOf(model) || this.#builtIns.some(({ name }) => name === model.name);
    return isShipped ? UNNAMED : model.name;
  }

  #open(model, entry) {
    this.#model = this.#library.open(model.id) ?? model;
    this.#address.set(entry);
    this.#showMenus();
    this.#listeners.onOpen(this.#model);
  }

  /** Opens a model, in a way that the browser's Back button undoes. */
  #goTo(model) {
    this.#address.set();
    this.#open(model, { isNewEntry: true });
  }

  /** Each arrow key in the menu chooses, so one stay there makes one entry in the browser's history. */
  #choose(key) {
    const model = this.menu.find(key);
    if (!model) return this.#showMenus();
    if (this.#isBrowsing) this.#open(model);
    else this.#goTo(model);
    this.#isBrowsing = true;
  }

  async #openFile(input) {
    const [file] = input.files;
    input.value = "";
    if (!file) return;
    if (file.size > MOST_BYTES) return this.#listeners.onNotice(`${file.name} cannot be opened: a model has at most 4 MiB.`);
    try {
      const text = new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer());
      this.#goTo(this.#library.add(modelOf({ name: file.name.replace(/\.[^.]*$/, ""), text })));
    } catch {
      this.#listeners.onNotice(`${file.name} cannot be opened: it is not text in UTF-8.`);
    }
  }

  #rename(wanted) {
    this.change({ name: this.#library.freeName(wanted, this.#model.id) });
    this.#showMenus();
    this.#listeners.onRename();
  }

  #delete() {
    if (!confirm(`Delete ${this.#model.name} from this browser?`)) return;
    this.#library.remove(this.#model.id);
    this.#goTo(this.menu.find(FIRST));
  }

  #showMenus() {
    const { id, name, against } = this.#model;
    this.menu.fill(byId("protocol"), this.menu.keyOf(this.#model), `${name} (from a link)`);
    this.menu.fill(byId("against"), against, "choose a model");
    byId("own").hidden = !id;
    byId("name").value = name;
    byId("at-risk").hidden = !this.#library.isAtRisk;
  }

  /** The link is to the model as it is now, so it leaves out the id. */
  async #share() {
    const link = new URL(toFragment({ ...this.#model, id: "" }, this.#builtIns), location.href);
    try {
      await navigator.clipboard.writeText(link.href);
      byId("share").textContent = "Copied";
    } catch {
      this.#address.set();
      byId("share").textContent = "Copy it from the address bar";
    }
    setTimeout(() => (byId("share").textContent = "Copy link"), 3000);
  }
}
