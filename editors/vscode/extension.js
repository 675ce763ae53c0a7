// Starts `kbp-synth lsp` for .kbp files.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("kbp");
  const server = { command: settings.get("path"), args: ["lsp"] };
  const initializationOptions = { semantics: settings.get("semantics"), predicates: settings.get("predicates") };
  const options = { documentSelector: [{ language: "kbp" }], initializationOptions };
  client = new LanguageClient("kbp", "kbp-synth", server, options);
  return client.start();
};

exports.deactivate = () => client?.stop();
