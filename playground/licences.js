// The notices that the built site carries: of this project, of the Rust crates in its engine, and of its npm packages.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const NOTICE = /^(licen[cs]e|copying|copyright|notice|unlicense)/i;
const RUNTIME = `The Rust standard library, and wasi-libc

The engine is linked with both. Each is offered under the MIT licence, among others, and its copyright is with
the Rust Project Developers and with the authors of wasi-libc and musl.`;

function noticesIn(folder) {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((file) => file.isFile() && NOTICE.test(file.name));
  return files.map((file) => fs.readFileSync(path.join(folder, file.name), "utf8"));
}

/** Each crate that is linked into the engine when cargo is given the flags `engine`. */
function crates(root, engine) {
  const cargo = (...words) => execFileSync("cargo", [...words, "--locked"], { cwd: root, encoding: "utf8", maxBuffer: 1 << 26 });
  const tree = cargo("tree", ...engine, "--edges=normal,no-proc-macro", "--prefix=none");
  const linked = new Set(tree.split("\n").slice(1).map((line) => line.split(" ", 2).join(" ")));
  const { packages } = JSON.parse(cargo("metadata", "--format-version=1", ...engine.map((flag) => flag.replace("--target", "--filter-platform"))));
  return packages.filter(({ name, version }) => linked.has(`${name} v${version}`));
}

function ofCrate({ name, version, license, authors, manifest_path }) {
  const notices = noticesIn(path.dirname(manifest_path));
  const instead = `The crate has no file of its own for this. Its authors: ${authors.join(", ") || "not named"}.`;
  return [`${name} ${version} (Rust crate, ${license})`, ...(notices.length > 0 ? notices : [instead])].join("\n\n");
}

/** `bundled` are the files that went into the page's scripts. */
export function licences({ root, bundled, engine }) {
  const folders = new Set(bundled.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const ofPackage = (folder) => [`${folder.replace(/.*node_modules\//, "")} (npm package)`, ...noticesIn(path.join(root, "playground", folder))];
  const own = ["kbp-synth", ...noticesIn(root)].join("\n\n");
  const packages = [...folders].sort().map((folder) => ofPackage(folder).join("\n\n"));
  return [own, RUNTIME, ...crates(root, engine).map(ofCrate), ...packages].join("\n\n----\n\n");
}
