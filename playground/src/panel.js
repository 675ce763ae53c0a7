// A place where jobs run and their results show. Each has a worker of its own, so that none ends another's job.

import { element } from "./dom.js";
import { release } from "./frames.js";
import { errorLines, laidOut, textOf } from "./parts.js";

const FAILURES = {
  limit: ["stopped", "Stopped at a limit."],
  "not-for-all": ["stopped", "There is no proof for every number of agents."],
  error: ["failed", "There is an error."],
};
/** The command's exit code for a result that falls short of what was asked. */
const FALLS_SHORT = 3;

export class Panel {
  #root;
  #engine;
  #listeners;
  #status;
  // This is apart from the status, which a screen reader reads out whenever it changes.
  #activity = element("p", { className: "activity" });
  #problems = element("pre", { className: "problems", tabIndex: 0, ariaLabel: "Errors", hidden: true });
  #parts = element("div", { className: "parts" });
  /** Counts the times that it was cleared, so that a result which comes late can be told from a current one. */
  #epoch = 0;
  #hasError = false;

  /** `onState` is told when a job starts or ends, and `onOpen` of the row of a predicate that is clicked. */
  constructor(root, engine, listeners) {
    this.#root = root;
    this.#engine = engine;
    this.#listeners = listeners;
    this.#status = root.querySelector(".status");
    root.append(this.#activity, this.#problems, this.#parts);
  }

  get isWorking() {
    return this.#root.dataset.state === "working";
  }

  /** Whether its job has ended with an error or at a limit. */
  get hasError() {
    return this.#hasError;
  }

  /** `state` is one of `ready`, `working`, `done`, `stopped` and `failed`. */
  showStatus(state, text) {
    this.#root.dataset.state = state;
    this.#root.hidden = !text;
    this.#status.textContent = text;
    this.#activity.textContent = "";
    this.#listeners.onState();
  }

  showProblems(text, { areWarnings = false } = {}) {
    this.#problems.replaceChildren(...errorLines(text));
    this.#problems.hidden = !text;
    this.#problems.classList.toggle("warnings", areWarnings);
  }

  showParts(parts, ...after) {
    release(this.#parts);
    this.#parts.replaceChildren(...parts.map((part) => laidOut(part, this.#listeners.onOpen)), ...after);
  }

  /** Adds a control after the result, or before one with drawings, which would move it as they take their size. */
  offer(control) {
    if (this.#parts.querySelector("iframe")) this.#parts.prepend(control);
    else this.#parts.append(control);
  }

  stop() {
    this.#engine.stop();
  }

  /** Stops any job, and takes away what it found. With no `status` the panel is hidden. */
  clear(status = "") {
    this.#epoch += 1;
    this.#hasError = false;
    this.stop();
    this.showParts([]);
    this.showStatus("ready", status);
  }

  /** Runs a job and shows how it ends. It resolves to the last event, or to null if the panel was cleared meanwhile. */
  async run(doing, request, onEvent = () => {}) {
    this.clear(doing);
    const epoch = this.#epoch;
    if (!this.#problems.classList.contains("warnings")) this.showProblems("");
    this.showStatus("working", doing);
    const last = await this.#engine.ask({ ask: "run", ...request }, (event) => {
      if (event.event === "working") this.#activity.textContent = event.on;
      else onEvent(event);
    });
    if (epoch !== this.#epoch) return null;
    if (last.event === "done") this.#showResult(last.result);
    else this.#showEnd(last);
    return last;
  }

  /** The status is the conclusion, or else the first line, which names the model and its size. */
  #showResult({ parts, text, exit, conclusion }) {
    const status = conclusion ?? textOf(parts[0].line);
    const whole = element("pre", { className: "text", tabIndex: 0 }, text);
    const full = element("details", {}, element("summary", {}, "As the command prints it"), whole);
    this.showParts(parts.filter(({ line }) => !line || textOf(line) !== status), full);
    this.showStatus(exit === FALLS_SHORT ? "stopped" : "done", status);
  }

  #showEnd({ event, cause, text }) {
    const [state, status] = event === "stopped" ? ["stopped", "Stopped."] : FAILURES[cause];
    const hasKept = state === "stopped" && this.#parts.hasChildNodes();
    this.#hasError = event === "failed";
    if (this.#hasError) this.showProblems(text);
    this.showStatus(state, hasKept ? `${status} These are proved exact, at the times given.` : status);
  }

  /** Brings the status into view, if it is not. */
  reveal() {
    const { top, bottom } = this.#status.getBoundingClientRect();
    const scroller = this.#root.parentElement.getBoundingClientRect();
    const lowest = Math.min(scroller.bottom, window.innerHeight) - this.#status.offsetHeight * 4;
    if (top < Math.max(scroller.top, 0) || bottom > lowest) this.#root.scrollIntoView({ block: "start" });
  }
}
