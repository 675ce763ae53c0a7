// Builds the playground into a folder of static files: `node playground/build.js [FOLDER]`.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

import { licences } from "./licences.js";

const TARGET = "wasm32-wasip1";
const ENGINE = ["--no-default-features", "--features=playground"];
// As deep as a thread of the command. Memory that is never touched costs nothing.
const STACK_BYTES = 64 << 20;
const DEBIAN = { cargo: "/usr/bin/cargo", rustc: "/usr/bin/rustc", source: "/usr/lib/rustlib/src", libc: "/usr/lib/wasm32-wasi" };

const here = path.dirname(fileURLToPath(import.meta.url));
const root = path.dirname(here);
const out = path.resolve(process.argv[2] ?? path.join(root, "target", "site"));

const ask = (command, ...words) => execFileSync(command, words, { cwd: root, encoding: "utf8" }).trim();

/** How to compile for the target: with rustup's standard library, or else by building Debian's from source. */
function toolchain() {
  const flags = [`-Clink-arg=-zstack-size=${STACK_BYTES}`];
  if (fs.existsSync(ask("rustc", "--print", "target-libdir", "--target", TARGET))) {
    return { cargo: "cargo", words: [], flags, env: {} };
  }
  if (!Object.values(DEBIAN).every((file) => fs.existsSync(file))) {
    console.error(`error: Rust has no ${TARGET} target here. Run \`rustup target add ${TARGET}\`,`);
    console.error("or on Debian 12 `apt-get install rustc-web cargo-web rust-web-src wasi-libc`.");
    process.exit(1);
  }
  // Debian's compiler comes with no linker for WebAssembly, but the default toolchain has one.
  const linker = path.join(ask("rustc", "--print", "target-libdir"), "..", "bin", "rust-lld");
  const libc = ["-Clink-self-contained=no", `-Lnative=${DEBIAN.libc}`, `-Clink-arg=${DEBIAN.libc}/crt1-command.o`];
  return {
    cargo: DEBIAN.cargo,
    words: ["-Zbuild-std=std,panic_abort"],
    flags: [...flags, `-Clinker=${linker}`, ...libc],
    env: { RUSTC: DEBIAN.rustc, RUSTC_BOOTSTRAP: "1", LD_LIBRARY_PATH: path.join(ask("rustc", "--print", "sysroot"), "lib") },
  };
}

function buildEngine() {
  const { cargo, words, flags, env } = toolchain();
  const folder = path.join(root, "target", "wasm");
  const build = ["build", "--locked", "--profile=playground", `--target=${TARGET}`, `--target-dir=${folder}`];
  execFileSync(cargo, [...build, ...ENGINE, "--bin=kbp-playground", ...words], {
    cwd: root,
    stdio: "inherit",
    env: { ...process.env, ...env, CARGO_ENCODED_RUSTFLAGS: flags.join("\x1f") },
  });
  fs.copyFileSync(path.join(folder, TARGET, "playground", "kbp-playground.wasm"), path.join(out, "engine.wasm"));
}

/** Installs the locked packages, unless that has been done since the lock file changed. */
function installPackages() {
  const changed = (file) => fs.statSync(path.join(here, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changed("node_modules/.package-lock.json") >= changed("package-lock.json")) return;
  const shell = process.platform === "win32";
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: here, stdio: "inherit", shell });
}

async function buildPage() {
  const { build } = await import("esbuild");
  const { metafile } = await build({
    absWorkingDir: here,
    entryPoints: ["src/main.js", "src/worker.js", "src/page.css"],
    outdir: out,
    bundle: true,
    loader: { ".kbp": "text" },
    minify: true,
    metafile: true,
  });
  // The report opens in a frame, which inherits the page's policy. So that must allow the report's one script.
  const script = fs.readFileSync(path.join(root, "src/output/report/walk.js"), "utf8").replaceAll("\r\n", "\n");
  const digest = createHash("sha256").update(script).digest("base64");
  const page = fs.readFileSync(path.join(here, "src/index.html"), "utf8");
  fs.writeFileSync(path.join(out, "index.html"), page.replace("REPORT_SCRIPT", digest));
  fs.writeFileSync(path.join(out, "licences.txt"), licences({ root, bundled: Object.keys(metafile.inputs), engine: [...ENGINE, `--target=${TARGET}`] }));
}

fs.mkdirSync(out, { recursive: true });
buildEngine();
installPackages();
await buildPage();
console.log(`The playground is in ${out}`);
