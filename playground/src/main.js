// Joins the editor, the fields and the results to the engine.
//
// Whatever is shown as proved is about the model as it stands: any change stops the job and clears it.

import { fromFragment, keepUnsaved, openingFragment, setAddress, toFragment } from "./address.js";
import { byId, download } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine, compileEngine } from "./engine.js";
import * as fields from "./fields.js";
import * as results from "./results.js";

const FIRST = "#name=2pc-byz";
const READY = "Synthesise to find the predicate of each test.";
/** Milliseconds without typing, after which the model is checked and the address is set. */
const PAUSE = 300;

class Playground {
  #builtIns;
  #editor;
  // A worker each, so that neither typing nor reading a history waits for a job.
  #checker;
  #runner;
  #reporter;
  #name = "";
  /** The history of the last synthesis, as far as it has come. */
  #log = "";
  /** Counts changes and jobs, so that an event that comes late can be told from a current one. */
  #epoch = 0;
  #pause;

  constructor(module, catalogue) {
    this.#builtIns = catalogue.builtIns;
    this.#checker = new Engine(module);
    this.#runner = new Engine(module);
    this.#reporter = new Engine(module);
    const listeners = { onEdit: () => this.#changed(), onOpen: (row) => this.#openHistory(row) };
    this.#editor = new Editor(byId("editor"), catalogue, "", listeners);
    fields.listBuiltIns(this.#builtIns);
    this.#listen();
    this.#open(openingFragment());
  }

  #listen() {
    const onSubmit = (id, act) => {
      byId(id).onsubmit = (event) => {
        event.preventDefault();
        act();
      };
    };
    onSubmit("settings", () => this.#synthesise());
    onSubmit("verify", () => this.#verify());
    onSubmit("check", () => this.#check());
    byId("settings").oninput = ({ target }) => (target.id === "protocol" ? this.#choose(target.value) : this.#changed());
    byId("stop").onclick = () => {
      this.#runner.stop();
      byId("synthesise").focus();
    };
    byId("share").onclick = () => this.#share();
    byId("save-model").onclick = () => download(`${this.#name}.kbp`, this.#editor.text);
    byId("save-log").onclick = () => download(`${this.#name}.ron`, this.#log);
    // By the time this event comes, a pending timer may have put the old model's address back.
    window.onhashchange = ({ newURL }) => this.#open(new URL(newURL).hash);
    document.onkeydown = (event) => {
      if (byId("history").open) return;
      if (event.key === "Escape") this.#runner.stop();
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        this.#synthesise();
      }
    };
  }

  get #model() {
    return { name: this.#name, text: this.#editor.text, ...fields.readFields() };
  }

  get #fragment() {
    return toFragment(this.#model, this.#builtIns);
  }

  /** Shows the model in a fragment. Following a link never starts a job. */
  #open(fragment) {
    try {
      this.#show(fromFragment(fragment.length > 1 ? fragment : FIRST, this.#builtIns));
    } catch (error) {
      if (!this.#name) this.#show(fromFragment(FIRST, this.#builtIns));
      results.showStatus("failed", `This link cannot be opened, and may have been cut short: ${error.message}.`);
    }
  }

  /** Opens a built-in. The browser's Back button returns to the model that it replaces. */
  #choose(name) {
    setAddress(this.#fragment);
    this.#open(`#name=${name}`);
    setAddress(this.#fragment, { isNewEntry: true });
  }

  #show(model) {
    this.#name = model.name;
    fields.writeFields(model);
    this.#editor.text = model.text;
    this.#changed(0);
  }

  #changed(pause = PAUSE) {
    this.#reset();
    this.#checker.stop();
    this.#reporter.stop();
    this.#editor.showPredicates([]);
    this.#setLog("");
    const text = this.#editor.text;
    fields.showName(this.#name, this.#builtIns.some((one) => one.name === this.#name && one.text === text));
    results.showStatus("ready", READY);
    keepUnsaved(this.#fragment);
    clearTimeout(this.#pause);
    this.#pause = setTimeout((epoch) => this.#settle(epoch), pause, this.#epoch);
  }

  /** Stops any job, and clears what it found. */
  #reset() {
    this.#epoch += 1;
    this.#runner.stop();
    results.clearFindings();
  }

  /** Sets the address and checks the model, once the typing has paused. */
  async #settle(epoch) {
    setAddress(this.#fragment);
    const last = await this.#checker.ask({ ask: "outline", model: this.#model });
    if (last.event === "done") fields.showOutline(last.result);
    // A job that has begun since the change says for itself what is wrong.
    if (last.event !== "stopped" && epoch === this.#epoch) this.#showProblems(last);
  }

  #showProblems({ text = "", marks = [] }) {
    results.showProblems(text);
    this.#editor.showMarks(marks);
  }

  #setLog(log) {
    this.#log = log;
    byId("save-log").disabled = !log;
  }

  /** Runs a job, and resolves to its result if it ends with one that is still current. */
  async #run(doing, request, onEvent = () => {}) {
    this.#reset();
    const epoch = this.#epoch;
    this.#showProblems({});
    results.showStatus("working", doing);
    const last = await this.#runner.ask({ ...request, model: this.#model }, (event) => {
      if (event.event === "working") results.showActivity(event.on);
      else onEvent(event);
    });
    if (epoch !== this.#epoch) return null;
    if (last.event === "done") return last.result;
    this.#showProblems(last);
    const kept = byId("predicates").hasChildNodes() ? " These are proved exact, at the times given." : "";
    if (last.event === "stopped") results.showStatus("stopped", `Stopped.${kept}`);
    else if (last.isLimit) results.showStatus("stopped", `Stopped at a limit.${kept}`);
    else results.showStatus("failed", "There is an error.");
    return null;
  }

  async #synthesise() {
    this.#editor.showPredicates([]);
    this.#setLog("");
    let rows = [];
    const result = await this.#run("Synthesising…", { ask: "synthesise" }, (event) => {
      if (event.event === "log") return this.#setLog(this.#log + event.text);
      rows = event.rows;
      this.#editor.showPredicates(rows);
      results.showPredicates(rows, (row) => this.#openHistory(row));
    });
    if (!result) return;
    results.showStatus("done", result.conclusion);
    results.showAnswer(result, "Compared with the known answers", { isOpen: false });
    const places = rows.map((row) => row.at).filter((at) => at !== null);
    if (places.length > 0) this.#editor.reveal(Math.min(...places));
  }

  #verify() {
    const request = { ask: "verify", test: byId("test").value, predicate: byId("predicate").value };
    return this.#ask("Judging…", request, "Your predicate");
  }

  #check() {
    return this.#ask("Checking…", { ask: "check", formula: byId("formula").value }, "Specifications");
  }

  async #ask(doing, request, title) {
    const result = await this.#run(doing, request);
    if (result) {
      // The first line of an answer names the model, its size and its horizon.
      results.showStatus("done", result.text.split("\n", 1)[0]);
      results.showAnswer(result, title, { isOpen: true });
    }
    byId("status").scrollIntoView({ block: "nearest" });
  }

  async #openHistory({ agent, label }) {
    const last = await this.#reporter.ask({ ask: "report", log: this.#log, agent, label });
    if (last.event === "done") results.showHistory(`How ${label} was found`, last.result);
    if (last.event === "failed") results.showProblems(last.text);
  }

  async #share() {
    setAddress(this.#fragment);
    try {
      await navigator.clipboard.writeText(location.href);
      byId("share").textContent = "Copied";
    } catch {
      byId("share").textContent = "Copy it from the address bar";
    }
    setTimeout(() => (byId("share").textContent = "Copy link"), 3000);
  }
}

async function start() {
  const module = await compileEngine();
  const last = await new Engine(module).ask({ ask: "catalogue" });
  if (last.event !== "done") throw new Error(last.text);
  new Playground(module, last.result);
  byId("synthesise").disabled = false;
}

start().catch((error) => {
  const advice = location.protocol === "file:" ? " Open the page through a web server, not as a file." : "";
  results.showStatus("failed", `The engine could not be loaded: ${error.message}.${advice}`);
});
