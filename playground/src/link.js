// A model as the fragment of an address, which a browser sends to no server.
//
// Links live long, so `version` says how one is packed. Since version 2 the last field is `end`, so that a link
// which has been cut anywhere says so. The text cannot unpack to more than a model may hold.

import { Inflate, deflateSync, strFromU8, strToU8 } from "fflate";

import { FIELDS, MOST_BYTES, modelOf } from "./model.js";

const VERSION = "2";
/** Unpacked in pieces this small, no link can take much more memory than the limit. */
const PIECE = 1024;
const PARAM = "param.";
/** What a sentence or a bracket round a link may leave on its end. */
const PUNCTUATION = /(?:[.,;:!?)\]}>'"*]|%(?:22|27|29|3E|5D|7D))+$/i;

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
    if (size > MOST_BYTES) throw new RangeError("its model is too large");
    text += decoder.decode(piece, { stream: !isLast });
  });
  for (let at = 0; at < bytes.length; at += PIECE) inflate.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
  return text;
}

function textIn(packed) {
  try {
    return unpack(packed);
  } catch (error) {
    throw error instanceof RangeError ? error : new Error("its text is damaged or cut short");
  }
}

/** The fragment for a model. A built-in that has not been edited goes by its name alone. */
export function toFragment(model, builtIns) {
  const fields = new URLSearchParams({ version: VERSION, name: model.name });
  for (const key of ["id", ...FIELDS]) if (model[key]) fields.set(key, model[key]);
  for (const [name, value] of Object.entries(model.params)) if (value) fields.set(PARAM + name, value);
  const isBuiltIn = builtIns.some(({ name, text }) => name === model.name && text === model.text);
  if (!isBuiltIn) fields.set("text", pack(model.text));
  fields.set("end", "1");
  return `#${fields}`;
}

/** The model in a fragment, and whether the link may have lost a text without a trace. It throws if there is none. */
export function fromFragment(fragment, builtIns) {
  const fields = new URLSearchParams(fragment.slice(1).replace(PUNCTUATION, ""));
  const version = fields.get("version");
  if (Number(version) > Number(VERSION)) throw new Error("it was made by a later version");
  if (version === VERSION && !fields.has("end")) throw new Error("it has been cut short");
  const builtIn = builtIns.find(({ name }) => name === fields.get("name"));
  const text = fields.has("text") ? textIn(fields.get("text")) : builtIn?.text;
  if (text === undefined || fields.get("text") === "") throw new Error("it holds no model, and may have been cut short");
  const params = [...fields].filter(([key]) => key.startsWith(PARAM)).map(([key, value]) => [key.slice(PARAM.length), value]);
  const model = modelOf({ ...Object.fromEntries(fields), text, params: Object.fromEntries(params) });
  return { model, mayBeCut: version === "1" && !fields.has("text") };
}
