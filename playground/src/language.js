// Colours `.kbp`. The words come from the engine, so they are always the parser's own.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.operatorKeyword, class: "modality" },
  { tag: tags.labelName, class: "label" },
  { tag: [tags.number, tags.string], class: "literal" },
]);

/** A name is never followed by another operand, so `until` in `a until b` is the operator. */
const BEFORE_OPERAND = /^\s+[\p{L}\p{N}_("]/u;
/** These keywords can start an operand. */
const STARTERS = ["not", "exists", "forall", "true", "false", "time", "any"];
/** These words are not reserved, but they follow an operand. */
const FOLLOWERS = ["since", "until", "when", "kept", "delay"];

function isBeforeOperand(stream, keywords) {
  const next = stream.match(/^\s+(\p{L}[\p{L}\p{M}\p{N}_]*)/u, false)?.[1];
  const isOperator = FOLLOWERS.includes(next) || (keywords.includes(next) && !STARTERS.includes(next));
  return stream.match(BEFORE_OPERAND, false) && !isOperator;
}

/** Reads as much of a block comment as is on this line. */
function blockComment(stream, state) {
  state.isInComment = !stream.match(/^.*?\*\//);
  if (state.isInComment) stream.skipToEnd();
  return "comment";
}

/** `keywords` are reserved. `words` may be names too, and are coloured only where a name could not stand. */
export function language({ keywords, words }) {
  const nameStyle = (stream) => {
    const name = stream.current();
    if (keywords.includes(name)) return "keyword";
    if (words.includes(name) && stream.match(/^[[(^]/, false)) return "operatorKeyword";
    if (words.includes(name) && isBeforeOperand(stream, keywords)) return "keyword";
    const isLabel = stream.string[stream.start - 1] === "[" && stream.match(/^(\[[^\]]*\])*\s*:(?!=)/, false);
    return isLabel ? "labelName" : null;
  };
  const token = (stream, state) => {
    if (state.isInComment || stream.match("/*")) return blockComment(stream, state);
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^["“][^"”]*["”]?/)) return "string";
    if (stream.match(/^\d+/)) return "number";
    if (stream.match(/^[\p{L}_][\p{L}\p{M}\p{N}_]*/u)) return nameStyle(stream);
    stream.next();
    return null;
  };
  const languageData = { commentTokens: { line: "//", block: { open: "/*", close: "*/" } } };
  const startState = () => ({ isInComment: false });
  return [StreamLanguage.define({ token, startState, languageData }), syntaxHighlighting(colours)];
}
