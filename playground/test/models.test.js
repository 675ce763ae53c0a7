// The user's own models, which nothing may lose.

import assert from "node:assert/strict";

import { SMALL, packed } from "./samples.js";
import { address, browserTest, saveFile } from "./site.js";

const UNDO = "ControlOrMeta+z";

browserTest("undo never crosses from one model into another", {}, async (visitor) => {
  await visitor.visit();
  await visitor.typeModel(SMALL);
  await visitor.choose("robot");
  await visitor.travel(-1);
  await visitor.keyInEditor(UNDO);
  assert.equal(await visitor.modelText(), SMALL);

  await visitor.page.goto("about:blank");
  await visitor.visit(address(`#text=${packed(Buffer.from(`${SMALL}// linked`))}`));
  await visitor.keyInEditor(UNDO);
  assert.equal(await visitor.modelText(), `${SMALL}// linked`);
});

browserTest("a walk through the menu is one step back, and an edit just before Back is kept", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await visitor.typeModel(SMALL);
  const entries = () => page.evaluate(() => history.length);
  const before = await entries();
  await page.getByLabel("Protocol").focus();
  for (let presses = 0; presses < 12; presses += 1) await page.keyboard.press("ArrowDown");
  assert.notEqual(await visitor.modelText(), SMALL);
  assert.equal(await entries(), before + 1);

  await visitor.typeModel("// the last words");
  await visitor.travel(-1);
  assert.equal(await visitor.modelText(), SMALL);
  await visitor.choose({ label: "my-model-2" });
  assert.equal(await visitor.modelText(), "// the last words");
});

browserTest("a model has the name that the user gives it, and can be made, opened and deleted", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await visitor.typeModel(SMALL.replace("x >= t", "xx"));
  await page.locator("#result .problems", { hasText: "my-model.kbp" }).waitFor();
  await visitor.typeModel(SMALL);
  await page.getByLabel("Name", { exact: true }).selectText();
  await page.keyboard.type("high water");
  await page.keyboard.press("Tab");
  await visitor.run("Synthesise");
  assert.match(await visitor.fullText(), /^high-water: /);
  await visitor.download("Download model");
  assert.equal(visitor.downloaded, "high-water.kbp");

  await visitor.press("New model");
  assert.match(await visitor.run("Synthesise"), /^Proved exact/);
  await page.locator("#file").setInputFiles(saveFile("robot.kbp", SMALL.replaceAll("\n", "\r\n")));
  await page.locator(".cm-content", { hasText: "[high:" }).waitFor();
  await page.locator("#file").setInputFiles(saveFile("picture.kbp", Buffer.from([0xff, 0xd8])));
  assert.match(await visitor.outcome(), /picture.kbp cannot be opened/);
  await page.goto("about:blank");
  await visitor.visit();
  assert.deepEqual(await visitor.ownModels(), ["high-water", "my-model", "robot-2"]);

  await visitor.choose({ label: "my-model" });
  page.once("dialog", (dialog) => dialog.accept());
  await visitor.press("Delete");
  await page.locator("#own").waitFor({ state: "hidden" });
  assert.deepEqual(await visitor.ownModels(), ["high-water", "robot-2"]);
});

browserTest("two tabs that edit one model keep both versions", {}, async (visitor, { newVisitor }) => {
  await visitor.visit();
  await visitor.typeModel(SMALL);
  const other = await newVisitor();
  await other.visit();
  await other.choose({ label: "my-model" });
  await other.typeModel("// theirs");
  await visitor.page.bringToFront();
  await visitor.page.waitForFunction(() => Object.values(localStorage).some((entry) => entry.includes("theirs")));
  await visitor.typeModel("// mine");
  assert.deepEqual(await visitor.ownModels(), ["my-model", "my-model-2"]);
  await visitor.choose({ label: "my-model" });
  assert.equal(await visitor.modelText(), "// theirs");
});

browserTest("a value for a parameter that is gone blocks nothing", {}, async (visitor) => {
  await visitor.visit();
  await visitor.page.getByLabel("Agents").fill("5");
  await visitor.page.getByLabel("honest").fill("true");
  await visitor.typeModel(SMALL);
  assert.match(await visitor.run("Synthesise"), /^Proved exact/);
  await visitor.page.getByLabel("honest").waitFor({ state: "detached" });
});

browserTest("a link may end a sentence, and says so wherever it is cut", {}, async (visitor) => {
  await visitor.visit();
  await visitor.page.getByLabel("Horizon").fill("2");
  await visitor.keyInEditor("x");
  const [link, text] = [await visitor.copyLink(), await visitor.modelText()];
  const older = `#version=1&name=2pc-byz&text=${packed(Buffer.from(text))}`;
  const follow = async (url) => {
    await visitor.page.goto("about:blank");
    await visitor.visit(url);
  };
  for (const url of [`${link}.`, `${link}),`, address(`${older}.`), address(`${older}%3E`)]) {
    await follow(url);
    assert.equal(await visitor.modelText(), text);
  }
  for (const cut of [link.indexOf("&name"), link.indexOf("&horizon"), link.indexOf("&text"), link.length - 30, link.indexOf("&end")]) {
    await follow(link.slice(0, cut));
    assert.equal(await visitor.outcome(), "This link cannot be opened: it has been cut short.");
  }
  await follow(address(older.split("&text")[0]));
  assert.match(await visitor.outcome(), /^This is the built-in 2pc-byz\. .* cut short/);
});

const refuseStorage = () => {
  const get = () => {
    throw new DOMException("storage is turned off", "SecurityError");
  };
  for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
};

browserTest("with storage turned off it says so, and keeps the models in the tab", {}, async (visitor, { context }) => {
  await context.addInitScript(refuseStorage);
  visitor.page.on("dialog", (dialog) => dialog.accept());
  await visitor.visit();
  await visitor.typeModel(SMALL);
  await visitor.page.locator("#at-risk").waitFor();
  await visitor.choose("robot");
  await visitor.choose({ label: "my-model" });
  assert.match(await visitor.run("Synthesise"), /^Proved exact/);
  await visitor.typeModel(`${SMALL}// later`);
  await visitor.reload();
  assert.equal(await visitor.modelText(), `${SMALL}// later`);
});

/** Numbers below a bound, by Park and Miller's generator. */
function randomFrom(seed) {
  let state = (seed * 48_271 + 11) % 2_147_483_647;
  return (bound) => (state = (state * 48_271) % 2_147_483_647) % bound;
}

/** Follows what each of the user's models should hold, from the steps alone. */
class Wanderer {
  /** For each name, the texts that the model has had. The last is its present one. */
  #texts = new Map();
  #visitor;
  #random;
  #words = 0;

  constructor(visitor, seed) {
    this.#visitor = visitor;
    this.#random = randomFrom(seed);
  }

  #ownName() {
    return this.#visitor.page.evaluate(() => (document.getElementById("own").hidden ? null : document.getElementById("name").value));
  }

  async type() {
    const [name, before] = [await this.#ownName(), await this.#visitor.modelText()];
    const word = `/* ${(this.#words += 1)} */`;
    await this.#visitor.keyInEditor("ControlOrMeta+Home");
    await this.#visitor.page.keyboard.insertText(word);
    const now = await this.#ownName();
    assert.ok(name === null ? !this.#texts.has(now) : now === name, `typing went into ${now}`);
    this.#texts.set(now, [...(this.#texts.get(now) ?? [before]), word + before]);
  }

  async undo() {
    const [name, before] = [await this.#ownName(), await this.#visitor.modelText()];
    await this.#visitor.keyInEditor(UNDO);
    const text = await this.#visitor.modelText();
    assert.ok((this.#texts.get(name) ?? [before]).includes(text), "undo led to a text that this model never had");
    this.#texts.get(name)?.push(text);
  }

  choose() {
    const options = ["robot", "muddy-children", "example:general", ...[...this.#texts.keys()].map((label) => ({ label }))];
    return this.#visitor.choose(options[this.#random(options.length)]);
  }

  async step() {
    const visitor = this.#visitor;
    const steps = {
      type: () => this.type(),
      undo: () => this.undo(),
      choose: () => this.choose(),
      back: () => visitor.travel(-1),
      forward: () => visitor.travel(1),
      reload: () => visitor.reload(),
    };
    const names = ["type", "type", "type", "undo", "undo", "choose", "choose", "choose", "back", "back", "back", "forward", "reload"];
    const name = names[this.#random(names.length)];
    await steps[name]();
    const own = await this.#ownName();
    if (own) assert.equal(await visitor.modelText(), this.#texts.get(own).at(-1), `${own} after ${name}`);
  }

  async findAll() {
    assert.deepEqual(new Set(await this.#visitor.ownModels()), new Set(this.#texts.keys()));
    for (const [label, texts] of this.#texts) {
      await this.#visitor.choose({ label });
      assert.equal(await this.#visitor.modelText(), texts.at(-1), label);
    }
    return this.#texts.size;
  }
}

const FIRST_SEED = Number(process.env.KBP_FIRST_SEED ?? 0);

for (let seed = FIRST_SEED; seed < FIRST_SEED + Number(process.env.KBP_WALKS ?? 2); seed += 1) {
  browserTest(`no walk of typing, undo, choosing, Back and reload loses a model, with seed ${seed}`, {}, async (visitor) => {
    await visitor.visit();
    const wanderer = new Wanderer(visitor, seed);
    await wanderer.type();
    for (let steps = 0; steps < 60; steps += 1) await wanderer.step();
    await visitor.page.goto("about:blank");
    await visitor.visit();
    assert.ok((await wanderer.findAll()) > 0);
  });
}
