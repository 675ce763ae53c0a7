// Serves the built playground on this machine, and opens it in Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const site = path.join(root, "target", "site");
const binary = process.env.KBP_SYNTH ?? path.join(root, "target", "debug", "kbp-synth");

// A plain host: the site is in a subfolder, and `.wasm` has no type of its own.
const FOLDER = "/some/folder/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

const server = http.createServer((request, response) => {
  const name = request.url.slice(FOLDER.length) || "index.html";
  if (!request.url.startsWith(FOLDER) || !fs.readdirSync(site).includes(name)) return response.writeHead(404).end();
  response.writeHead(200, { "Content-Type": TYPES[path.extname(name)] ?? "application/octet-stream" });
  response.end(fs.readFileSync(path.join(site, name)));
});
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "playground-"));
let browser;

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const places = ["chromium", "chromium-browser"].flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.CHROMIUM ?? places.find(fs.existsSync) ?? assert.fail("no Chromium on PATH, and CHROMIUM is not set");
}

before(async () => {
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser?.close();
  server.close();
  fs.rmSync(scratch, { recursive: true });
});

export const address = (fragment = "") => `http://127.0.0.1:${server.address().port}${FOLDER}${fragment}`;

/** What the command prints, and the log if it writes `log.ron`. */
export function command(...words) {
  fs.rmSync(path.join(scratch, "log.ron"), { force: true });
  const { stdout, error } = spawnSync(binary, words, { cwd: scratch, encoding: "utf8", maxBuffer: 1 << 28 });
  assert.ifError(error);
  const log = path.join(scratch, "log.ron");
  return { text: stdout, log: fs.existsSync(log) ? fs.readFileSync(log, "utf8") : null };
}

/** Saves a file where the command runs. */
export function saveFile(name, text) {
  fs.writeFileSync(path.join(scratch, name), text);
}

/** A test with a browser of its own. It also fails on any error in the page, and any request to another host. */
export function browserTest(name, options, body) {
  test(name, async () => {
    const context = await browser.newContext({ viewport: { width: 1360, height: 860 }, ...options });
    context.setDefaultTimeout(60_000);
    const mishaps = [];
    context.on("weberror", (error) => mishaps.push(error.error().stack));
    context.on("console", (message) => message.type() === "error" && mishaps.push(message.text()));
    context.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(address()) && !/^(blob|data):/.test(url)) mishaps.push(`a request to ${url}`);
    });
    try {
      await body(new Visitor(await context.newPage()), context);
      assert.deepEqual(mishaps, []);
    } finally {
      await context.close();
    }
  });
}

/** What a person does on the page. */
export class Visitor {
  constructor(page) {
    this.page = page;
  }

  async visit(url = address()) {
    await this.page.goto(url);
    await this.page.locator("#synthesise:enabled").waitFor();
  }

  /** Presses a button, and waits for the job to end. It returns the status. */
  async run(name) {
    await this.page.getByRole("button", { name, exact: true }).click();
    return this.outcome();
  }

  async outcome() {
    await this.page.locator("#result:is([data-state=done], [data-state=stopped], [data-state=failed])").waitFor();
    return this.page.locator("#status").textContent();
  }

  async typeModel(text) {
    await this.page.locator(".cm-content").focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  predicates() {
    return this.page.locator("#predicates .predicate").allTextContents();
  }

  fullText() {
    return this.page.locator("#text").textContent();
  }

  async download(name) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.page.getByRole("button", { name }).click()]);
    return fs.readFileSync(await file.path(), "utf8");
  }

  /** Saves a picture in the folder that SCREENSHOTS names, if it names one. */
  async photograph(name) {
    if (process.env.SCREENSHOTS) await this.page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  }
}
