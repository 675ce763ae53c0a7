// Serves the built playground on this machine, and opens it in Chromium and in Firefox.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium, firefox } from "playwright-core";

import { Visitor } from "./visitor.js";
import { withMemoryLimit } from "./wasm.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const site = path.join(root, "target", "site");
const binary = process.env.KBP_SYNTH ?? path.join(root, "target", "debug", "kbp-synth");

// A plain host: the site is in a subfolder, and `.wasm` has no type of its own.
const FOLDER = "/some/folder/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".txt": "text/plain" };

/** Pages of 64 KiB that an engine with little memory may grow by. */
const LITTLE = 256;
/** What a host may have in place of the engine, by the subfolder that it serves the site from. */
const ENGINES = { "": (bytes) => bytes, "no-engine/": () => null, "little-memory/": (bytes) => withMemoryLimit(bytes, LITTLE) };

const server = http.createServer((request, response) => {
  const [, host, file] = request.url.match(`^${FOLDER}([^/]+/|)([^/]*)$`) ?? [];
  const name = file || "index.html";
  if (!(host in ENGINES) || !fs.readdirSync(site).includes(name)) return response.writeHead(404).end();
  const built = fs.readFileSync(path.join(site, name));
  const bytes = name === "engine.wasm" ? ENGINES[host](built) : built;
  if (!bytes) return response.writeHead(404).end();
  response.writeHead(200, { "Content-Type": TYPES[path.extname(name)] ?? "application/octet-stream", "Cache-Control": "no-store" });
  response.end(bytes);
});
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "playground-"));

/** The program that `variable` names, or else the first of `names` on PATH. */
function find(variable, ...names) {
  const folders = process.env.PATH.split(path.delimiter);
  const places = names.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env[variable] ?? places.find(fs.existsSync) ?? assert.fail(`no ${names[0]} on PATH, and ${variable} is not set`);
}

const LAUNCHERS = {
  Chromium: () => chromium.launch({ executablePath: find("CHROMIUM", "chromium", "chromium-browser"), args: ["--disable-gpu", "--disable-quic"] }),
  // This channel drives a Firefox that is not patched for Playwright, by WebDriver BiDi.
  // Playwright is pinned, since from 1.65 it sends a command that Firefox ESR does not know.
  // That one cannot be told a colour scheme for one profile, so it is launched with it.
  Firefox: (isDark) =>
    firefox.launch({
      channel: "moz-firefox",
      executablePath: find("FIREFOX", "firefox-esr", "firefox"),
      firefoxUserPrefs: { "layout.css.prefers-color-scheme.content-override": isDark ? 0 : 1 },
    }),
};
const WANTED = process.env.BROWSERS?.split(",") ?? Object.keys(LAUNCHERS);
const browsers = new Map();

function browserFor(name, { colorScheme }) {
  const key = `${name} ${colorScheme}`;
  if (!browsers.has(key)) browsers.set(key, LAUNCHERS[name](colorScheme === "dark"));
  return browsers.get(key);
}

before(() => new Promise((resolve) => server.listen(0, "127.0.0.1", resolve)));

after(async () => {
  await Promise.allSettled([...browsers.values()].map(async (browser) => (await browser).close()));
  server.close();
  fs.rmSync(scratch, { recursive: true });
});

/** `rest` is a fragment, or one of the other hosts. */
export const address = (rest = "") => `http://127.0.0.1:${server.address().port}${FOLDER}${rest}`;

/** What the command prints, and the log if it writes `log.ron`. */
export function command(...words) {
  fs.rmSync(path.join(scratch, "log.ron"), { force: true });
  const { stdout, error } = spawnSync(binary, words, { cwd: scratch, encoding: "utf8", maxBuffer: 1 << 28 });
  assert.ifError(error);
  const log = path.join(scratch, "log.ron");
  return { text: stdout, log: fs.existsSync(log) ? fs.readFileSync(log, "utf8") : null };
}

/** Saves a file where the command runs, and returns its path. */
export function saveFile(name, text) {
  fs.writeFileSync(path.join(scratch, name), text);
  return path.join(scratch, name);
}

/**
 * A test in each browser, with a profile of its own. It also fails on any request to another host, and on any
 * error in the page that `expected` does not match.
 */
export function browserTest(name, { expected, ...options }, body) {
  for (const browser of WANTED) {
    test(`${name}, in ${browser}`, async () => {
      const context = await (await browserFor(browser, options)).newContext({ viewport: { width: 1360, height: 860 }, ...options });
      context.setDefaultTimeout(Number(process.env.KBP_PATIENCE ?? 120_000));
      const mishaps = [];
      context.on("weberror", (error) => mishaps.push(error.error().stack ?? error.error().message));
      context.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
      context.on("request", (request) => {
        const url = request.url();
        if (!url.startsWith(address()) && !/^(blob|data|about):/.test(url)) mishaps.push(`a request to ${url}`);
      });
      const newVisitor = async () => new Visitor(await context.newPage(), address(), browser);
      try {
        await body(await newVisitor(), { context, newVisitor });
        assert.deepEqual(mishaps.filter((mishap) => !expected?.test(mishap)), []);
      } finally {
        await context.close();
      }
    });
  }
}

/** The predicates that the command finds. */
export const predicatesOf = (...flags) =>
  JSON.parse(command(...flags, "--no-log", "--format", "json").text).tests.map((test) => test.predicate);
