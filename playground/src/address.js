// Keeps the model in the fragment of the address, which a browser sends to no server.
//
// Links live long, so `version` says how one is packed. Nothing in a link is trusted: each field is
// checked for its type, and the text cannot unpack to more than a model may hold.

import { Inflate, deflateSync, strFromU8, strToU8 } from "fflate";

const VERSION = "1";
const MOST_BYTES = 4 << 20;
/** Unpacked in pieces this small, no link can take much more memory than the limit. */
const PIECE = 1024;
const PARAM = "param.";

function pack(text) {
  const bytes = deflateSync(strToU8(text), { level: 9 });
  return btoa(strFromU8(bytes, true)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function unpack(packed) {
  const bytes = strToU8(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), true);
  const decoder = new TextDecoder();
  let size = 0;
  let text = "";
  const inflate = new Inflate((piece, isLast) => {
    size += piece.length;
    if (size > MOST_BYTES) throw new Error("its model is too large");
    text += decoder.decode(piece, { stream: !isLast });
  });
  for (let at = 0; at < bytes.length; at += PIECE) inflate.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
  return text;
}

/** The fragment for a model. A built-in that has not been edited goes by its name alone. */
export function toFragment(model, builtIns) {
  const fields = new URLSearchParams({ version: VERSION, name: model.name });
  for (const key of ["agents", "horizon"]) if (model[key]) fields.set(key, model[key]);
  for (const [name, value] of Object.entries(model.params)) if (value) fields.set(PARAM + name, value);
  if (model.clock) fields.set("semantics", "clock");
  const isBuiltIn = builtIns.some(({ name, text }) => name === model.name && text === model.text);
  if (!isBuiltIn) fields.set("text", pack(model.text));
  return `#${fields}`;
}

/** The model in a fragment. It throws if there is none. */
export function fromFragment(fragment, builtIns) {
  const fields = new URLSearchParams(fragment.slice(1));
  if ((fields.get("version") ?? VERSION) !== VERSION) throw new Error("it was made by a later version");
  // The name becomes that of a downloaded file.
  const name = (fields.get("name") || "model").replace(/[^\p{L}\p{N}_-]/gu, "-").slice(0, 80);
  const text = fields.has("text") ? unpack(fields.get("text")) : builtIns.find((one) => one.name === name)?.text;
  if (text === undefined) throw new Error("it holds no model");
  const params = [...fields].filter(([key]) => key.startsWith(PARAM)).slice(0, 100);
  return {
    name,
    text,
    agents: fields.get("agents") ?? "",
    horizon: fields.get("horizon") ?? "",
    params: Object.fromEntries(params.map(([key, value]) => [key.slice(PARAM.length), value])),
    clock: fields.get("semantics") === "clock",
  };
}

// Browsers ration changes of the address, so it follows the typing a moment later. A reload can come
// in that moment, and so the tab's own storage has what the address does not yet.

const UNSAVED = "kbp-synth unsaved fragment";

function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    // Storage may be turned off or full. Then only the last moment's typing is at risk.
    return null;
  }
}

export function keepUnsaved(fragment) {
  withStorage((storage) => storage.setItem(UNSAVED, fragment));
}

export function setAddress(fragment, { isNewEntry = false } = {}) {
  if (isNewEntry) history.pushState(null, "", fragment);
  // Even setting the same address again would cancel a step back that is under way.
  else if (location.hash !== fragment) history.replaceState(null, "", fragment);
  withStorage((storage) => storage.removeItem(UNSAVED));
}

/** The fragment that the page should open with. */
export function openingFragment() {
  const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
  return (isReload && withStorage((storage) => storage.getItem(UNSAVED))) || location.hash;
}
