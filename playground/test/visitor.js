// What a person does on the page.

import fs from "node:fs";
import path from "node:path";

const ENDED = ":is([data-state=done], [data-state=stopped], [data-state=failed])";

export class Visitor {
  #home;
  #browser;

  constructor(page, home, browser) {
    this.page = page;
    this.#home = home;
    this.#browser = browser;
  }

  /** The report, while it is open. */
  get history() {
    return this.page.frameLocator("dialog iframe");
  }

  async visit(url = this.#home) {
    await this.page.goto(url);
    await this.#loaded();
  }

  async reload() {
    await this.page.reload();
    await this.#loaded();
  }

  #loaded() {
    return this.page.locator("#synthesise:enabled").waitFor();
  }

  /** Presses Back or Forward, and waits until the page has followed. It is false if that would leave the site. */
  travel(steps) {
    return this.page.evaluate((steps) => {
      if (!(steps < 0 ? navigation.canGoBack : navigation.canGoForward)) return false;
      const arrived = new Promise((resolve) => window.addEventListener("popstate", () => setTimeout(resolve, 50, true), { once: true }));
      history.go(steps);
      return arrived;
    }, steps);
  }

  choose(option) {
    return this.page.getByLabel("Protocol").selectOption(option);
  }

  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Presses a button, and waits for the job to end. It returns the status. */
  async run(name) {
    await this.press(name);
    return this.outcome(["Judge", "Check"].includes(name) ? "#answer" : "#result");
  }

  outcome(panel = "#result") {
    return this.page.locator(`${panel}${ENDED} .status`).textContent();
  }

  /** Pastes `text` over the model. Playwright's own way to insert text adds a line in Firefox. */
  async typeModel(text) {
    await this.keyInEditor("ControlOrMeta+a");
    await this.page.locator(".cm-content").evaluate((content, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      content.dispatchEvent(Object.assign(new Event("paste", { bubbles: true, cancelable: true }), { clipboardData }));
    }, text);
  }

  async keyInEditor(key) {
    await this.page.locator(".cm-content").focus();
    await this.page.keyboard.press(key);
  }

  /** The editor's whole text, which is what it would download. The editor itself holds only the lines in view. */
  async modelText() {
    return (await this.#offeredBy(this.page.locator("#save-model"))).text;
  }

  /** The file that a button hands to the browser, which is not saved. */
  #offeredBy(button) {
    return button.evaluate(async (button) => {
      const [{ createObjectURL }, { click }] = [URL, HTMLElement.prototype];
      let offered, name;
      URL.createObjectURL = (blob) => `blob:${(offered = blob).size}`;
      HTMLAnchorElement.prototype.click = function () {
        name = this.download;
      };
      button.click();
      URL.createObjectURL = createObjectURL;
      HTMLAnchorElement.prototype.click = click;
      return { name, text: await offered.text() };
    });
  }

  /** The names of the user's own models in the menu. */
  ownModels() {
    return this.page.locator('#protocol [label="Your models"] option').allTextContents();
  }

  async copyLink() {
    await this.page.evaluate(() => (navigator.clipboard.writeText = async (text) => (window.copied = text)));
    await this.press("Copy link");
    await this.page.getByRole("button", { name: "Copied" }).waitFor();
    return this.page.evaluate(() => window.copied);
  }

  predicates() {
    return this.page.locator("#result .predicate").allTextContents();
  }

  fullText(panel = "#result") {
    return this.page.locator(`${panel} .text`).textContent();
  }

  async download(name) {
    // Playwright hears of no download in a Firefox that is not patched for it.
    if (this.#browser === "Firefox") {
      const file = await this.#offeredBy(this.page.getByRole("button", { name, exact: true }));
      this.downloaded = file.name;
      return file.text;
    }
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.press(name)]);
    this.downloaded = file.suggestedFilename();
    return fs.readFileSync(await file.path(), "utf8");
  }

  /** Saves a picture in the folder that SCREENSHOTS names, if it names one. */
  async photograph(name) {
    const folder = process.env.SCREENSHOTS;
    if (folder && this.#browser === "Chromium") await this.page.screenshot({ path: path.join(folder, `${name}.png`), fullPage: true });
  }
}
