// What the page shows of a result, and what it does when things go wrong.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";

import { ENDLESS, SMALL } from "./samples.js";
import { address, browserTest, command } from "./site.js";

const inRepository = (file) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const shown = (visitor, panel = "#result") => visitor.page.locator(panel).innerText();

browserTest("it says how far each result reaches, as the command does", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await page.getByLabel("Horizon").fill("4");
  await visitor.run("Synthesise");
  assert.deepEqual(await page.locator(".absence").allTextContents(), Array(4).fill("is not reached by the horizon"));
  assert.doesNotMatch(await shown(visitor), /unreachable|`--/);

  await visitor.choose("robot");
  await page.getByLabel("Horizon").fill("all");
  await visitor.run("Synthesise");
  assert.match(await page.locator(".site").textContent(), /and later/);
  await page.getByLabel("Horizon").fill("2");
  await visitor.run("Synthesise");
  assert.match(await shown(visitor), /Past the horizon, .* The horizon all refines further/s);
});

browserTest("a run with its twin, and a loop, are drawn", {}, async (visitor) => {
  const { page } = visitor;
  const drawing = page.frameLocator("#answer iframe").last();
  await visitor.visit();
  await page.locator("#test").selectOption("p.cheating1");
  await page.getByLabel("Your predicate", { exact: true }).fill("decision == abort and vote == yes");
  await visitor.run("Judge");
  await drawing.locator("svg").nth(1).waitFor();
  await page.waitForFunction(() => [...document.querySelectorAll("#answer iframe")].at(-1).offsetHeight > 400);
  await visitor.photograph("twin");

  await visitor.choose("bit-transmission");
  await page.getByLabel("Horizon").fill("all");
  await page.getByLabel("Formula", { exact: true }).fill("F(G(time % 2 == 0))");
  await visitor.run("Check");
  assert.match(await shown(visitor, "#answer"), /goes round a loop/);
  await drawing.locator("svg").first().waitFor();
  await visitor.photograph("loop");
});

browserTest("a question leaves the predicates and a running job alone", {}, async (visitor) => {
  const { page } = visitor;
  const guess = page.getByLabel("Your predicate", { exact: true });
  await visitor.visit();
  await visitor.typeModel(SMALL);
  await visitor.run("Synthesise");
  const predicates = await visitor.predicates();
  await page.locator("#test option", { hasText: "a.high" }).waitFor({ state: "attached" });
  await guess.fill("xx > 0");
  assert.equal(await visitor.run("Judge"), "There is an error.");
  await guess.fill("x > 0");
  await guess.press("Control+Enter");
  await page.locator("#answer .badge", { hasText: "equivalent" }).waitFor();
  await guess.fill("x > 1");
  assert.equal(await page.locator("#answer .badge").count(), 0);
  assert.deepEqual(await visitor.predicates(), predicates);

  await visitor.typeModel(ENDLESS);
  await visitor.press("Synthesise");
  await page.locator("#result .activity", { hasText: "hard" }).waitFor();
  await page.getByLabel("Formula", { exact: true }).fill("typo");
  assert.equal(await visitor.run("Check"), "There is an error.");
  await visitor.keyInEditor("ControlOrMeta+f");
  await page.locator(".cm-search").waitFor();
  await page.keyboard.press("Escape");
  await page.locator(".cm-search").waitFor({ state: "detached" });
  assert.equal(await page.locator("#result").getAttribute("data-state"), "working");
  assert.deepEqual(await visitor.predicates(), ["x"]);
  await page.keyboard.press("Escape");
  assert.match(await visitor.outcome(), /^Stopped\./);
});

browserTest("the reason why there is no proof for all sizes is all in view", {}, async (visitor) => {
  await visitor.visit(address("#name=ring-election&agents=all"));
  assert.equal(await visitor.run("Synthesise"), "There is no proof for every number of agents.");
  const problems = visitor.page.locator("#result .problems");
  const overhangs = (box) => {
    const range = document.createRange();
    range.selectNode(box.firstChild);
    return range.getBoundingClientRect().right > box.getBoundingClientRect().right;
  };
  assert.equal(await problems.evaluate(overhangs), false);
  assert.doesNotMatch(await problems.textContent(), /`--/);
});

browserTest("the history opens offline, its title follows its steps, and Back only closes it", {}, async (visitor, { context }) => {
  const { page } = visitor;
  await visitor.visit(address("#name=robot"));
  await visitor.choose("2pc-byz");
  await context.setOffline(true);
  await visitor.run("Synthesise");
  await page.locator(".predicates button", { hasText: "cheating1" }).click();
  await page.locator("#history-title", { hasText: "cheating1" }).waitFor();
  await visitor.history.locator("#map a").last().click();
  await page.locator("#history-title", { hasText: "stop of p" }).waitFor();
  await visitor.travel(-1);
  await page.locator("#history").waitFor({ state: "hidden" });
  assert.equal(await page.getByLabel("Protocol").inputValue(), "2pc-byz");
  assert.ok((await visitor.predicates()).length > 0);
});

browserTest("each example in the menu gives the command's answer", {}, async (visitor) => {
  const [witnesses, relay, wise] = ["witnesses", "relay", "wise-relay"].map((name) => inRepository(`playground/examples/${name}.kbp`));
  const examples = [
    ["general", "Generalise", "-p", witnesses, "--general"],
    ["solve", "Solve", "solve", "-p", inRepository("benches/targets/rounds.kbp")],
    ["improve", "Improve", "improve", "-p", relay],
    ["compare", "Compare", "compare", "-p", wise, "--against", relay, "--goal", "decided"],
    ["needs", "Find needs", "needs", "-p", "early-stopping"],
    ["observational", "Synthesise", "-p", "robot", "--semantics", "observational"],
    ["asynchronous", "Synthesise", "-p", "bit-transmission", "--semantics", "asynchronous"],
  ];
  await visitor.visit();
  assert.ok(await visitor.page.locator("#question").isHidden());
  assert.equal(await visitor.page.locator('#protocol [label="Examples"] option').count(), examples.length);
  for (const [key, button, ...words] of examples) {
    await visitor.choose(`example:${key}`);
    await visitor.run(button);
    assert.equal(await visitor.fullText(), command(...words, "--no-log").text, key);
    await visitor.photograph(key);
    await visitor.press("Show the history");
    await visitor.history.locator("h1").waitFor({ state: "attached" });
    await visitor.travel(-1);
  }
});

browserTest("a question that is asked before the goals are listed is about the first", {}, async (visitor) => {
  await visitor.visit();
  await visitor.page.evaluate(() => {
    const menu = document.getElementById("protocol");
    menu.value = "example:compare";
    menu.dispatchEvent(new Event("change"));
    document.getElementById("synthesise").click();
  });
  await visitor.outcome();
  assert.equal(await visitor.page.locator("#result").getAttribute("data-state"), "done");
});

browserTest("a program with no implementation is an answer, and no error", {}, async (visitor) => {
  await visitor.visit(address("#name=robot&semantics=observational"));
  await visitor.typeModel(`var done: bool = false;
    agent a { program { while true { wait; if [idle: K[a](not done)] { done := true; } } } }`);
  assert.equal(await visitor.run("Synthesise"), "The program has no implementation.");
  await visitor.page.frameLocator("#result iframe").first().locator("svg").first().waitFor();
});

browserTest("on a phone an error does not move the editor", { viewport: { width: 360, height: 640 } }, async (visitor) => {
  const top = () => visitor.page.locator("#editor").evaluate((editor) => editor.getBoundingClientRect().top + scrollY);
  await visitor.visit();
  await visitor.typeModel(SMALL);
  await visitor.page.getByLabel("t", { exact: true }).waitFor();
  const before = await top();
  await visitor.typeModel(SMALL.replaceAll("x", "y").replace("var y", "var z"));
  await visitor.page.locator("#result .problems").waitFor();
  assert.equal(await top(), before);
});

browserTest("on a phone in landscape the results have room", { viewport: { width: 844, height: 390 } }, async (visitor) => {
  await visitor.visit();
  await visitor.run("Synthesise");
  const { y, height } = await visitor.page.locator("#panels").boundingBox();
  assert.ok(y < 390 - 4 * 24 && height > 390, `${height} pixels from ${y}`);
});

browserTest("a job that runs out of memory says so, and the next one runs", {}, async (visitor) => {
  await visitor.visit(address("little-memory/"));
  await visitor.page.getByLabel("Agents").fill("3000");
  assert.match(await visitor.run("Synthesise"), /^Stopped at a limit\./);
  assert.match(await shown(visitor), /ran out of memory/);
  await visitor.typeModel(SMALL);
  assert.match(await visitor.run("Synthesise"), /^Proved exact/);
});

browserTest("a host that lacks the engine gets a message", { expected: /404/ }, async (visitor) => {
  await visitor.page.goto(address("no-engine/"));
  assert.equal(await visitor.outcome(), "The engine could not be loaded: the host has no engine.wasm (404).");
});

browserTest("it links to the licences of its crates and its packages", {}, async (visitor) => {
  await visitor.visit();
  const link = visitor.page.getByRole("link", { name: "Licences" });
  const text = await link.evaluate(async ({ href }) => (await fetch(href)).text());
  for (const name of ["varisat", "serde", "itertools"]) assert.match(text, new RegExp(`^${name} \\S+ \\(Rust crate, .*MIT`, "m"));
  assert.match(text, /^@codemirror\/view \(npm package\)\n\nMIT License/m);
  assert.doesNotMatch(text, /^clap /m);
});
