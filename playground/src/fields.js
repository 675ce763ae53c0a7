// The fields beside the editor. They hold text as typed, and the engine judges it.

import { byId, element } from "./dom.js";
import { FIELDS } from "./model.js";

const paramInputs = () => [...byId("params").querySelectorAll("input")];

function paramField(name, value) {
  const input = element("input", { value, spellcheck: false, autocapitalize: "off" });
  input.dataset.param = name;
  return element("label", {}, element("code", {}, name), input);
}

/** Lists `values` in a menu, and keeps its choice if that is among them. */
function offer(select, values, chosen = select.value) {
  select.replaceChildren(...values.map((value) => element("option", { value, selected: value === chosen }, value)));
}

export function readFields() {
  return {
    ...Object.fromEntries(FIELDS.map((key) => [key, byId(key).value])),
    params: Object.fromEntries(paramInputs().map((input) => [input.dataset.param, input.value])),
  };
}

export function writeFields(model) {
  offer(byId("goal"), [model.goal]);
  for (const key of FIELDS) byId(key).value = model[key];
  for (const key of ["semantics", "question"]) byId(key).selectedIndex = Math.max(0, byId(key).selectedIndex);
  byId("agents").disabled = false;
  byId("params").replaceChildren(...Object.entries(model.params).map(([name, value]) => paramField(name, value)));
  showQuestion(byId("question").value !== "");
}

/** Names the main button after the question, and shows the fields that it needs. They stay in view unless it is the first. */
export function showQuestion(isWanted = !byId("asking").hidden) {
  const { value, selectedOptions } = byId("question");
  byId("asking").hidden = !isWanted && !value;
  byId("more").ariaExpanded = `${!byId("asking").hidden}`;
  byId("synthesise").textContent = selectedOptions[0].dataset.action;
  byId("goal").parentElement.hidden = !["improve", "compare"].includes(value);
  byId("against").parentElement.hidden = value !== "compare";
}

/** Gives the model's parameters a field each, with their defaults, and lists its tests and goals. */
export function showOutline({ agents, params, horizon, tests, specs, goals }) {
  Object.assign(byId("agents"), { placeholder: agents ?? "fixed", disabled: agents === null });
  if (agents === null) byId("agents").value = "";
  byId("horizon").placeholder = horizon ?? "auto";

  // The fields are made again only if they differ, since one of them may have the focus.
  const names = Object.keys(params);
  if (names.join() !== paramInputs().map((input) => input.dataset.param).join()) {
    const typed = new Map(Object.entries(readFields().params));
    byId("params").replaceChildren(...names.map((name) => paramField(name, typed.get(name) ?? "")));
  }
  for (const input of paramInputs()) input.placeholder = params[input.dataset.param];

  offer(byId("test"), tests);
  offer(byId("goal"), goals);
  byId("formula").placeholder = specs > 0 ? "empty for the model's own specifications" : "";
}
