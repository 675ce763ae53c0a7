// Joins the editor, the fields and the results to the engine.
//
// Whatever is shown as proved is about the model as it stands: any change stops the jobs and clears them.

import { byId, download, element } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine, loadEngine } from "./engine.js";
import * as fields from "./fields.js";
import { showHistory } from "./frames.js";
import { Panel } from "./panel.js";
import { Workspace } from "./workspace.js";

/** Milliseconds without typing, after which the model is checked. */
const PAUSE = 300;

class Playground {
  #workspace;
  #editor;
  /** For synthesis and the other main questions; for a guess or a formula. */
  #result;
  #answer;
  /** The form that the answer is to. */
  #asked = null;
  // A worker each, so that neither typing nor reading a history waits for a job.
  #checker;
  #reporter;
  /** The history of the last main question, as far as it has come. */
  #log = "";
  #pause;

  constructor(loaded, catalogue) {
    this.#checker = new Engine(loaded);
    this.#reporter = new Engine(loaded);
    const onOpen = (row) => this.#openHistory(row);
    const onState = () => (byId("stop").disabled = !this.#result?.isWorking && !this.#answer?.isWorking);
    this.#result = new Panel(byId("result"), new Engine(loaded), { onOpen, onState });
    this.#answer = new Panel(byId("answer"), new Engine(loaded), { onOpen, onState });
    this.#editor = new Editor(byId("editor"), catalogue, { onOpen, onEdit: () => this.#change({ text: this.#editor.text }) });
    this.#workspace = new Workspace(catalogue.builtIns, {
      onOpen: (model) => this.#show(model),
      onRename: () => this.#startOver(),
      onNotice: (text) => this.#notify(text),
    });
    this.#listen();
    this.#workspace.follow(location.hash);
  }

  #listen() {
    const jobs = { settings: () => this.#run(), verify: () => this.#verify(), check: () => this.#check() };
    for (const [id, job] of Object.entries(jobs)) {
      byId(id).onsubmit = (event) => {
        event.preventDefault();
        job();
      };
    }
    byId("settings").oninput = ({ target }) => {
      if (target.id === "protocol" || target.id === "name") return;
      fields.showQuestion();
      this.#change(fields.readFields());
    };
    // A verdict is on the guess or the formula as it was.
    for (const id of ["verify", "check"]) byId(id).oninput = () => this.#asked === id && this.#answer.clear();
    byId("more").onclick = () => fields.showQuestion(byId("asking").hidden);
    byId("stop").onclick = () => {
      this.#stop();
      byId("synthesise").focus();
    };
    byId("save-log").onclick = () => download(`${this.#workspace.model.name}.ron`, this.#log);
    document.onkeydown = (event) => {
      // The editor has its own uses for Escape, such as to close its search.
      if (byId("history").open || event.defaultPrevented) return;
      if (event.key === "Escape") this.#stop();
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        (event.target.closest("#questions form") ?? byId("settings")).requestSubmit();
      }
    };
  }

  /** The open model, with the fields as they stand. */
  get #model() {
    return { ...this.#workspace.model, ...fields.readFields() };
  }

  #stop() {
    this.#result.stop();
    this.#answer.stop();
  }

  #notify(text) {
    this.#startOver(0);
    this.#result.showStatus("failed", text);
  }

  /** Opening a model never starts a job. */
  #show(model) {
    fields.writeFields(model);
    this.#editor.open(model.text);
    this.#result.showProblems("");
    this.#startOver(0);
  }

  #change(parts) {
    this.#workspace.change(parts);
    this.#startOver();
  }

  #startOver(pause = PAUSE) {
    this.#result.clear(`${byId("synthesise").textContent} to ask: ${byId("question").selectedOptions[0].text}`);
    this.#answer.clear();
    this.#checker.stop();
    this.#forgetHistory();
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.#outline(), pause);
  }

  #forgetHistory() {
    this.#reporter.stop();
    this.#editor.showPredicates([]);
    this.#setLog("");
  }

  async #outline() {
    const last = await this.#checker.ask({ ask: "outline", model: this.#model });
    if (last.event === "stopped") return;
    if (last.event === "done") fields.showOutline(last.result);
    // A job that has failed since the change says for itself what is wrong.
    if (last.event === "done" && this.#result.hasError) return;
    const { text, marks } = last.result?.warnings ?? last;
    this.#result.showProblems(text, { areWarnings: last.event === "done" });
    this.#editor.showMarks(marks);
  }

  #setLog(log) {
    this.#log = log;
    byId("save-log").disabled = !log;
  }

  async #run() {
    // A quick press comes before the model's goals have been listed.
    if (!byId("goal").value && !byId("goal").parentElement.hidden) {
      clearTimeout(this.#pause);
      this.#checker.stop();
      await this.#outline();
    }
    const model = this.#model;
    const against = this.#workspace.menu.find(model.against);
    if (model.question === "compare" && !against) return this.#result.showStatus("failed", "Choose a model to compare with.");
    this.#forgetHistory();
    const job = { kind: model.question || "synthesise", goal: model.goal, against };
    const running = this.#result.run("Working…", { model, job }, (event) => {
      if (event.event === "log") return this.#setLog(event.isFirst ? event.text : this.#log + event.text);
      this.#editor.showPredicates(event.rows);
      this.#result.showParts([event]);
    });
    this.#result.reveal();
    const last = await running;
    if (last?.event === "failed") this.#editor.showMarks(last.marks);
    if (last?.event === "done") this.#showInEditor(last.result.parts.find((part) => part.rows)?.rows ?? []);
    if (last && this.#log) {
      const onclick = () => this.#openHistory({});
      this.#result.offer(element("button", { type: "button", className: "show-history", onclick }, "Show the history"));
    }
    if (last) this.#result.reveal();
  }

  #showInEditor(rows) {
    this.#editor.showPredicates(rows);
    const places = rows.map((row) => row.at).filter((at) => at !== null);
    if (places.length > 0) this.#editor.reveal(Math.min(...places));
  }

  #verify() {
    return this.#ask("verify", "Judging…", { test: byId("test").value, predicate: byId("predicate").value });
  }

  #check() {
    return this.#ask("check", "Checking…", { formula: byId("formula").value });
  }

  async #ask(kind, doing, job) {
    this.#asked = kind;
    if (await this.#answer.run(doing, { model: this.#model, job: { kind, ...job } })) this.#answer.reveal();
  }

  async #openHistory({ agent, label }) {
    const last = await this.#reporter.ask({ ask: "report", log: this.#log, agent, label });
    if (last.event === "done") showHistory(last.result);
    if (last.event === "failed") this.#result.showProblems(last.text);
  }
}

async function start() {
  const loaded = await loadEngine();
  const last = await new Engine(loaded).ask({ ask: "catalogue" });
  if (last.event !== "done") throw new Error(last.text);
  new Playground(loaded, last.result);
  byId("synthesise").disabled = false;
}

start().catch((error) => {
  const advice = location.protocol === "file:" ? " Open the page through a web server, not as a file." : "";
  byId("result").dataset.state = "failed";
  byId("result").querySelector(".status").textContent = `The engine could not be loaded: ${error.message}.${advice}`;
});
