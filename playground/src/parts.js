// The parts of a result. The engine notes them as it writes the command's text, and here they are only laid out.

import { element } from "./dom.js";
import { drawing } from "./frames.js";

const VERDICT_TONES = ["good", "bad", "doubtful"];
const LONGEST_BADGE = 28;

/** A row's predicate, or if that is an automaton, its size. */
export function inBrief({ predicate, automaton }) {
  return automaton ? `an automaton of ${automaton.states.length} states` : predicate;
}

export const textOf = (pieces) => pieces.map(({ text }) => text).join("");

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

function predicate(row, onOpen) {
  const button = element(
    "button",
    { type: "button", title: "Show how it was found", onclick: () => onOpen(row) },
    element("span", { className: "site" }, element("b", {}, row.label), ` of ${row.agent}`, row.absence ? "" : `, ${row.times}`),
    element("code", { className: "formula" }, row.formula, row.absence ? "" : " ⇔"),
    row.absence ? element("span", { className: "absence" }, row.absence) : element("code", { className: "predicate" }, inBrief(row)),
  );
  const note = row.isLong ? [element("p", { className: "doubtful" }, "No short form was found.")] : [];
  return element("li", {}, button, ...(row.automaton ? automaton(row) : note));
}

/** Text in one tone. What the command puts between backticks is code. */
function piece({ tone, text }) {
  const isBadge = VERDICT_TONES.includes(tone) && text.length <= LONGEST_BADGE && !/[:,]\s*$/.test(text);
  const stretches = text.split(/`([^`]*)`/).map((stretch, at) => (at % 2 ? element("code", {}, stretch) : stretch));
  return element("span", { className: isBadge ? `badge ${tone}` : tone }, ...stretches);
}

/** The element for one part. `onOpen` is called with the row of a predicate that is clicked. */
export function laidOut({ rows, line, formula, drawing: html }, onOpen) {
  if (html) return drawing(html);
  if (rows) return element("ul", { className: "predicates", ariaLabel: "Predicates" }, ...rows.map((row) => predicate(row, onOpen)));
  if (formula) return element("p", {}, ...line.map(piece), element("code", {}, formula));
  const hasColumns = /\S {3}|\S {2}\S.*\S {2}\S/.test(textOf(line));
  return element("p", { className: hasColumns ? "aligned" : "" }, ...line.map(piece));
}

/** An error's lines. Those that quote the model keep their columns, and the others wrap. */
export function errorLines(text) {
  const line = (text) => (/^\s*\d*\s*\|/.test(text) ? element("span", { className: "quoted" }, text) : text);
  return text.split(/(?<=\n)/).map(line);
}
