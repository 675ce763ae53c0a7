// The editor: the model's text, with errors underlined and each predicate below its test.
//
// A predicate is proved for one text only, so any edit takes them all away.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, keymap, lineNumbers } from "@codemirror/view";

import { element } from "./dom.js";
import { language } from "./language.js";
import { inBrief } from "./parts.js";

const setPredicates = StateEffect.define();

const predicates = StateField.define({
  create: () => Decoration.none,
  update(shown, transaction) {
    const effect = transaction.effects.find((one) => one.is(setPredicates));
    if (effect) return effect.value;
    return transaction.docChanged ? Decoration.none : shown;
  },
  provide: (field) => EditorView.decorations.from(field),
});

class PredicateWidget extends WidgetType {
  constructor(row, onOpen) {
    super();
    this.row = row;
    this.onOpen = onOpen;
  }

  eq(other) {
    return JSON.stringify(other.row) === JSON.stringify(this.row);
  }

  toDOM() {
    const { agent, label, times, predicate, absence } = this.row;
    // The list of results has the same buttons, so the keyboard need not stop at these.
    const properties = { type: "button", className: "settled", tabIndex: -1, title: "Show how it was found" };
    const button = element(
      "button",
      { ...properties, onclick: () => this.onOpen(this.row) },
      element("b", {}, predicate === null ? `${label} ${absence}` : `${label} ⇔ ${inBrief(this.row)}`),
      element("small", {}, predicate === null ? "" : ` ${agent}, ${times}`),
    );
    return element("div", {}, button);
  }
}

export class Editor {
  #view;
  #onOpen;
  #extensions;

  /** `onEdit` is called after each change of the text, and `onOpen` with the row of a predicate that is clicked. */
  constructor(parent, catalogue, { onEdit, onOpen }) {
    this.#onOpen = onOpen;
    // Tab is not bound, so that it always moves the focus on. Ctrl+Enter is the page's.
    const keys = [...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...searchKeymap, ...lintKeymap];
    this.#extensions = [
      lintGutter(),
      lineNumbers(),
      history(),
      bracketMatching(),
      indentUnit.of("    "),
      keymap.of(keys),
      language(catalogue),
      predicates,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The model's text" }),
      EditorView.updateListener.of((update) => update.docChanged && onEdit()),
    ];
    this.#view = new EditorView({ parent });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** Shows another model. It has an undo history of its own, so that no step back leads into the one before. */
  open(doc) {
    this.#view.setState(EditorState.create({ doc, extensions: this.#extensions }));
    this.#view.scrollDOM.scrollTop = 0;
  }

  focus() {
    this.#view.focus();
  }

  showMarks(marks) {
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  showPredicates(rows) {
    const below = (row) => {
      const widget = new PredicateWidget(row, this.#onOpen);
      return Decoration.widget({ widget, block: true, side: 1 }).range(this.#view.state.doc.lineAt(row.at).to);
    };
    const widgets = rows.filter((row) => row.at !== null).map(below);
    this.#view.dispatch({ effects: setPredicates.of(Decoration.set(widgets, true)) });
  }

  /** Scrolls to a place in the text, without moving the page or a cursor that is in use. */
  reveal(at) {
    if (this.#view.hasFocus) return;
    this.#view.scrollDOM.scrollTop = this.#view.lineBlockAt(at).top - this.#view.scrollDOM.clientHeight / 3;
  }
}
