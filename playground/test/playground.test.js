// The built playground in a real browser, beside the command.

import assert from "node:assert/strict";

import { ENDLESS, SMALL, packed } from "./samples.js";
import { address, browserTest, command, predicatesOf, saveFile } from "./site.js";

browserTest("it opens one click from Table 1, and a predicate opens its history", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await page.locator(".cm-content .keyword").first().waitFor();
  assert.match(await visitor.run("Synthesise"), /^Proved exact for 4 agents/);
  assert.deepEqual(await visitor.predicates(), predicatesOf("-p", "2pc-byz"));
  const beside = page.locator(".settled", { hasText: "cheating1" });
  const above = await beside.evaluate((button) => button.parentElement.previousElementSibling.textContent);
  assert.match(above, /\[cheating1:/);
  await visitor.photograph("table-1");

  await beside.click();
  const frame = visitor.history.locator(".frame.current");
  assert.match(await frame.locator("h3").textContent(), /^cheating1 .* step 1$/);
  await frame.locator("svg").first().waitFor();
  await visitor.photograph("history");
  await visitor.history.getByRole("button", { name: "Next" }).click();
  assert.doesNotMatch(await frame.locator("h3").textContent(), /^cheating1 .* step 1$/);
  await visitor.history.locator("#map a").first().click();
  await visitor.history.locator("#step-1-1.current").waitFor();
});

browserTest("its result and its log equal the command's on every built-in", {}, async (visitor) => {
  const names = JSON.parse(command("list", "--format", "json").text).protocols.map(({ name }) => name);
  await visitor.visit();
  assert.deepEqual(await visitor.page.locator('#protocol [label="Built in"] option').allTextContents(), names);
  for (const name of names) {
    await visitor.page.getByLabel("Protocol").selectOption(name);
    await visitor.run("Synthesise");
    const { text, log } = command("-p", name, "--log", "log.ron");
    assert.equal(await visitor.fullText(), text.replace(" History: log.ron", ""), name);
    assert.equal(await visitor.download("Download log"), log, name);
  }
});

browserTest("the fields set the model for judging a guess and for checking", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit(address("#name=floodset"));
  await page.getByLabel("t", { exact: true }).fill("2");
  await page.getByLabel("Agents").fill("3");
  await page.getByLabel("Horizon").fill("3");
  await page.getByLabel("Semantics").selectOption("clock");
  const flags = ["-p", "floodset", "-n", "3", "--param", "t=2", "--horizon", "3", "--semantics", "clock"];

  await page.getByLabel("Your predicate", { exact: true }).fill("time > t");
  await visitor.run("Judge");
  assert.equal(await visitor.fullText("#answer"), command("verify", ...flags, "--guess", "p.decide=time > t").text);
  assert.equal(await page.locator("#answer .badge").textContent(), "too strong");
  await visitor.photograph("guess");
  await visitor.run("Check");
  assert.equal(await visitor.fullText("#answer"), command("check", ...flags).text);
  await page.getByLabel("Formula", { exact: true }).fill("G(time < 2)");
  await visitor.run("Check");
  assert.equal(await page.locator("#answer .badge").textContent(), "fails");

  await page.getByLabel("Agents").fill("many");
  await page.locator("#result .problems", { hasText: "must be a whole number" }).waitFor();
});

browserTest("the size and the horizon may be `all`", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await page.getByLabel("Agents").fill("all");
  assert.match(await visitor.run("Synthesise"), /^Proved exact for every number of agents/);
  assert.deepEqual(await visitor.predicates(), predicatesOf("-p", "2pc-byz", "--agents", "all"));
  await visitor.photograph("all-sizes");
  await visitor.run("Check");
  assert.equal(await visitor.fullText("#answer"), command("check", "-p", "2pc-byz", "--agents", "all").text);
  assert.ok((await page.locator("#answer .badge").count()) > 0);

  await page.getByLabel("Protocol").selectOption("ring-election");
  await page.getByLabel("Agents").fill("all");
  await visitor.run("Synthesise");
  assert.match(await page.locator("#result .problems").textContent(), /no proof for all numbers of agents/);
  assert.deepEqual(await visitor.predicates(), []);
  await visitor.photograph("not-all-sizes");

  await page.getByLabel("Protocol").selectOption("robot");
  await page.getByLabel("Horizon").fill("all");
  assert.match(await visitor.run("Synthesise"), /for all time/);
  assert.deepEqual(await visitor.predicates(), predicatesOf("-p", "robot", "--horizon", "all"));
});

browserTest("comments and the words of the language are coloured", {}, async (visitor) => {
  await visitor.visit();
  await visitor.typeModel("/* var\nvar */ var set: bool = any;\nfair set; spec s: set until not set;");
  const coloured = (style) => visitor.page.locator(`.cm-content .${style}`).allTextContents();
  assert.deepEqual(await coloured("comment"), ["/* var", "var */"]);
  assert.deepEqual(await coloured("keyword"), ["var", "any", "fair", "spec", "until", "not"]);
});

browserTest("a broken model has its errors in place, and loses its predicates", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await visitor.typeModel(SMALL);
  await visitor.run("Synthesise");
  assert.equal(await page.locator(".settled").count(), 1);

  await visitor.typeModel(SMALL.replace("x >= t", "xx >= t"));
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "xx");
  assert.equal(await page.locator(".settled, .predicates li").count(), 0);
  assert.equal(await visitor.run("Synthesise"), "There is an error.");
  assert.match(await page.locator("#result .problems").textContent(), /xx/);
  await visitor.photograph("error");

  await visitor.typeModel(SMALL);
  await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
});

browserTest("Stop ends a solve, and keeps what is settled with a log that opens", {}, async (visitor) => {
  const { page } = visitor;
  await visitor.visit();
  await visitor.typeModel(ENDLESS);
  await page.getByRole("button", { name: "Synthesise" }).click();
  await page.locator(".settled", { hasText: "easy ⇔ x" }).waitFor();
  await page.locator("#result .activity", { hasText: "hard" }).waitFor();
  assert.match(await visitor.run("Stop"), /^Stopped\. These are proved/);
  assert.deepEqual(await visitor.predicates(), ["x"]);
  saveFile("stopped.ron", await visitor.download("Download log"));
  assert.match(command("history", "stopped.ron").text, /Exact after 1 step: x/);

  await visitor.typeModel(SMALL);
  assert.match(await visitor.run("Synthesise"), /^Proved exact/);
});

browserTest("a model survives a reload, a link, a download and the menu", {}, async (visitor, { newVisitor }) => {
  const { page } = visitor;
  await visitor.visit();
  await visitor.typeModel(SMALL);
  await visitor.reload();
  await page.getByLabel("t", { exact: true }).fill("3");
  assert.equal(await visitor.download("Download model"), SMALL);

  const link = await visitor.copyLink();
  const friend = await newVisitor();
  await friend.visit(link);
  await friend.run("Synthesise");
  saveFile("small.kbp", SMALL);
  assert.deepEqual(await friend.predicates(), predicatesOf("-p", "small.kbp", "--param", "t=3"));

  await friend.page.getByLabel("Protocol").selectOption("robot");
  await friend.travel(-1);
  await friend.page.locator(".cm-content", { hasText: "[high:" }).waitFor();
  assert.equal(await friend.page.getByLabel("t", { exact: true }).inputValue(), "3");
});

browserTest("whatever a model or a link holds stays text", {}, async (visitor) => {
  const { page } = visitor;
  const markup = "</script></pre><img id=planted src=x><b id=planted>";
  const model = `// ${markup}\n${SMALL} spec "${markup}": false;`;
  const text = packed(Buffer.from(model));
  await visitor.visit(address(`#${new URLSearchParams({ name: markup, text, agents: markup, [`param.${markup}`]: markup })}`));
  await page.locator("#result .problems", { hasText: markup }).waitFor();
  assert.equal(await page.locator("#planted").count(), 0);

  await visitor.visit(address(`#${new URLSearchParams({ text })}`));
  await page.locator("#test option").waitFor({ state: "attached" });
  await visitor.run("Check");
  const verdict = await page.locator("#answer p:has(.badge)").first().textContent();
  assert.deepEqual(verdict.trim().split(/ {2,}/), [markup, "fails", "false"]);
  await visitor.run("Synthesise");
  await page.locator(".predicates button").click();
  await visitor.history.getByText(markup).first().waitFor({ state: "attached" });
  assert.equal(await visitor.history.locator("#planted").count(), 0);
  assert.equal(await page.locator("#planted").count(), 0);
});

browserTest("a link that is damaged, too large or too new says so", {}, async (visitor) => {
  const cutShort = packed(Buffer.from(ENDLESS)).slice(0, 60);
  for (const fragment of ["text=!!", `text=${cutShort}`, `text=${packed(Buffer.alloc(5 << 20))}`, "version=9&name=robot", "name=none"]) {
    await visitor.page.goto("about:blank");
    await visitor.visit(address(`#${fragment}`));
    assert.match(await visitor.outcome(), /^This link cannot be opened/, fragment.slice(0, 30));
  }
  assert.match(await visitor.run("Synthesise"), /^Proved exact/);
});

browserTest("the keyboard alone reaches the history and comes back", {}, async (visitor) => {
  const { page } = visitor;
  const isFocused = (selector) => page.evaluate((wanted) => document.activeElement.matches(wanted), selector);
  const tabTo = async (selector) => {
    for (let presses = 0; !(await isFocused(selector)); presses += 1) {
      assert.ok(presses < 30, `Tab never reaches ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await visitor.visit(address("#name=robot"));
  await tabTo(".cm-content");
  await page.keyboard.press("Control+Enter");
  assert.match(await visitor.outcome(), /^Proved exact/);
  await tabTo(".predicates button");
  await page.keyboard.press("Enter");
  await visitor.history.locator(".frame.current").waitFor();
  await visitor.history.locator(".frame.current").press("Escape");
  await page.locator("dialog iframe").waitFor({ state: "detached" });
  assert.ok(await isFocused(".predicates button"));
  await tabTo("#formula");
  await page.keyboard.press("Enter");
  await page.locator("#answer .badge").first().waitFor();
});

const PHONE_AT_NIGHT = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };

browserTest("it fits a narrow screen, and follows dark mode", PHONE_AT_NIGHT, async (visitor) => {
  const { page } = visitor;
  const isDark = (body) => getComputedStyle(body).backgroundColor.match(/\d+/g).every((part) => part < 64);
  await visitor.visit();
  await visitor.run("Synthesise");
  assert.equal(await page.locator("html").evaluate((html) => html.scrollWidth - html.clientWidth), 0);
  assert.ok(await page.locator("body").evaluate(isDark));
  await page.locator("#editor").scrollIntoViewIfNeeded();
  await page.locator(".settled").first().waitFor();
  await visitor.photograph("narrow");
  await page.locator(".predicates button").first().click();
  await visitor.history.locator(".frame.current").waitFor();
  assert.ok(await visitor.history.locator("body").evaluate(isDark));
  await visitor.photograph("narrow-history");
});
