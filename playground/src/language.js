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

/** `keywords` are reserved. `words` may be names too, and are coloured only where a bracket follows. */
export function language({ keywords, words }) {
  const nameStyle = (stream) => {
    const name = stream.current();
    if (keywords.includes(name)) return "keyword";
    if (words.includes(name) && stream.match(/^[[(^]/, false)) return "operatorKeyword";
    const isLabel = stream.string[stream.start - 1] === "[" && stream.match(/^(\[[^\]]*\])*\s*:(?!=)/, false);
    return isLabel ? "labelName" : null;
  };
  const token = (stream) => {
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^["“][^"”]*["”]?/)) return "string";
    if (stream.match(/^\d+/)) return "number";
    if (stream.match(/^[\p{L}_][\p{L}\p{N}_]*/u)) return nameStyle(stream);
    stream.next();
    return null;
  };
  const languageData = { commentTokens: { line: "//" } };
  return [StreamLanguage.define({ token, languageData }), syntaxHighlighting(colours)];
}
