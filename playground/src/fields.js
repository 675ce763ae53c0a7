// The fields beside the editor. They hold text as typed, and the engine judges it.

import { byId, element } from "./dom.js";

const paramInputs = () => [...byId("params").querySelectorAll("input")];

function paramField(name, value) {
  const input = element("input", { value, spellcheck: false, autocapitalize: "off" });
  input.dataset.param = name;
  return element("label", {}, element("code", {}, name), input);
}

export function listBuiltIns(builtIns) {
  const options = builtIns.map(({ name, summary }) => element("option", { value: name, title: summary }, name));
  byId("protocol").replaceChildren(element("option", { value: "", hidden: true }), ...options);
}

/** Shows a built-in's name, or else that the model is the user's own, so that any built-in can be chosen again. */
export function showName(name, isBuiltIn) {
  byId("protocol").options[0].textContent = `${name} (edited)`;
  byId("protocol").value = isBuiltIn ? name : "";
}

export function readFields() {
  return {
    agents: byId("agents").value,
    horizon: byId("horizon").value,
    params: Object.fromEntries(paramInputs().map((input) => [input.dataset.param, input.value])),
    clock: byId("semantics").value === "clock",
  };
}

export function writeFields({ agents, horizon, params, clock }) {
  Object.assign(byId("agents"), { value: agents, disabled: false });
  byId("horizon").value = horizon;
  byId("semantics").value = clock ? "clock" : "recall";
  byId("params").replaceChildren(...Object.entries(params).map(([name, value]) => paramField(name, value)));
}

/** Gives the model's parameters a field each, with their defaults, and lists its tests. */
export function showOutline({ agents, params, horizon, tests, specs }) {
  byId("agents").placeholder = agents ?? "fixed";
  byId("agents").disabled = agents === null && !byId("agents").value;
  byId("horizon").placeholder = horizon ?? "auto";

  // The fields are made again only if they differ, since one of them may have the focus.
  const names = Object.keys(params);
  if (names.join() !== paramInputs().map((input) => input.dataset.param).join()) {
    const typed = new Map(Object.entries(readFields().params));
    byId("params").replaceChildren(...names.map((name) => paramField(name, typed.get(name) ?? "")));
  }
  for (const input of paramInputs()) input.placeholder = params[input.dataset.param];

  const chosen = byId("test").value;
  byId("test").replaceChildren(...tests.map((test) => element("option", { selected: test === chosen }, test)));
  byId("formula").placeholder = specs > 0 ? "empty for the model's own specifications" : "";
}
