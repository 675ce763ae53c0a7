// A model for each question beyond synthesis, and for each semantics without a clock.

import rounds from "../../benches/targets/rounds.kbp";
import relay from "../examples/relay.kbp";
import wiseRelay from "../examples/wise-relay.kbp";
import witnesses from "../examples/witnesses.kbp";

/** Each has a key, a title and the model with its fields. One with no text is a built-in. */
export const EXAMPLES = [
  { key: "general", title: "A general rule: lying witnesses", name: "witnesses", text: witnesses, question: "general" },
  { key: "solve", title: "Is it possible: agreement in one round", name: "rounds", text: rounds, question: "solve" },
  { key: "improve", title: "Can it be beaten: relay", name: "relay", text: relay, question: "improve" },
  {
    key: "compare", title: "Which is sooner: wise relay", name: "wise-relay", text: wiseRelay, question: "compare",
    against: "example:improve",
  },
  { key: "needs", title: "What must be kept: early stopping", name: "early-stopping", question: "needs" },
  { key: "observational", title: "Observational: a robot with two rules", name: "robot", semantics: "observational" },
  { key: "asynchronous", title: "Asynchronous: a bit over a lossy link", name: "bit-transmission", semantics: "asynchronous" },
];
