// The panel of results, and the history that opens from it. It only lays out what the engine says.

import { byId, element } from "./dom.js";

const TONES = new Map([
  ["equivalent", "good"],
  ["holds", "good"],
  ["holds-to-horizon", "good"],
  ["unresolved", "doubtful"],
  ["not-judged", "doubtful"],
]);

/** `state` is one of `ready`, `working`, `done`, `stopped` and `failed`. */
export function showStatus(state, text) {
  byId("result").dataset.state = state;
  byId("status").textContent = text;
  byId("stop").disabled = state !== "working";
  showActivity("");
}

/** This is apart from the status, which a screen reader reads out whenever it changes. */
export function showActivity(text) {
  byId("activity").textContent = text;
}

export function showProblems(text) {
  byId("problems").textContent = text;
  byId("problems").hidden = !text;
}

export function clearFindings() {
  byId("predicates").replaceChildren();
  byId("verdicts").replaceChildren();
  byId("verdicts-title").hidden = true;
  byId("full").hidden = true;
}

/** A row's predicate, or if that is an automaton, its size. */
export function inBrief({ predicate, automaton }) {
  return automaton ? `an automaton of ${automaton.states.length} states` : predicate;
}

/** An automaton's table, and its text for pasting. */
function automaton({ predicate, automaton: { start, states } }) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
  const move = ({ to, guard }) => element("div", {}, `to ${to} if `, element("code", {}, guard));
  const state = ({ test_is, moves }, number) =>
    line("td", [number === start ? `${number} (start)` : `${number}`, `${test_is}`, moves.length ? moves.map(move) : "stays"]);
  return [
    element("table", { className: "automaton" }, line("th", ["State", "Test", "Moves"]), ...states.map(state)),
    element("details", {}, element("summary", {}, "As a predicate"), element("code", {}, predicate)),
  ];
}

export function showPredicates(rows, onOpen) {
  const item = (row) => {
    const button = element(
      "button",
      { type: "button", title: "Show how it was found", onclick: () => onOpen(row) },
      element("span", { className: "site" }, element("b", {}, row.label), ` of ${row.agent}`, row.predicate === null ? "" : `, ${row.times}`),
      element("code", { className: "formula" }, row.formula, row.predicate === null ? "" : " ⇔"),
      element("code", { className: "predicate" }, inBrief(row) ?? "is unreachable"),
    );
    return element("li", {}, button, ...(row.automaton ? automaton(row) : []));
  };
  byId("predicates").replaceChildren(...rows.map(item));
}

/** Lists the verdicts of an answer under `title`, and offers its text. */
export function showAnswer({ json, text }, title, { isOpen }) {
  const verdicts = [...(json.claims ?? []), ...(json.specs ?? [])];
  const item = ({ name, verdict }) => {
    const badge = element("span", { className: `badge ${TONES.get(verdict) ?? "bad"}` }, verdict.replaceAll("-", " "));
    return element("li", {}, element("code", {}, name), " ", badge);
  };
  Object.assign(byId("verdicts-title"), { textContent: title, hidden: verdicts.length === 0 });
  byId("verdicts").replaceChildren(...verdicts.map(item));
  byId("text").textContent = text;
  Object.assign(byId("full"), { hidden: false, open: isOpen });
}

/** Opens the report at `address`, in a frame that has no access to this page. */
export function showHistory(title, { html, address }) {
  const url = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  const frame = element("iframe", { title, sandbox: "allow-scripts", src: `${url}#${address ?? "predicates"}` });
  const dialog = byId("history");
  // Keys do not leave a frame, so the report passes Escape on.
  window.onmessage = ({ source }) => source === frame.contentWindow && dialog.close();
  dialog.onclose = () => {
    frame.remove();
    URL.revokeObjectURL(url);
  };
  byId("history-title").textContent = title;
  dialog.append(frame);
  dialog.showModal();
}
