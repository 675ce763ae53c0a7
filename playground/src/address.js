// The address bar, which follows the open model.

/** Browsers ration changes of the address, so after one it waits so many milliseconds. */
const PAUSE = 300;

export class Address {
  #fragment;
  #onArrival;
  #timer = null;
  /** The address as this page last left it. Any other means that a step back or forwards is under way. */
  #left = location.hash;

  /** `fragment` gives that of the open model. `onArrival` is told of one that the user has gone to. */
  constructor(fragment, onArrival) {
    this.#fragment = fragment;
    this.#onArrival = onArrival;
    window.addEventListener("hashchange", () => this.#arrive());
  }

  #arrive() {
    if (location.hash === this.#left) return;
    this.#left = location.hash;
    this.#onArrival(location.hash);
  }

  /** Brings the address up to date: now, or soon if it has just been. */
  follow() {
    if (this.#timer !== null) return;
    this.set();
    this.#timer = setTimeout(() => {
      this.#timer = null;
      this.set();
    }, PAUSE);
  }

  /** The same at once. With `isNewEntry`, the browser's Back button returns to the address before. */
  set({ isNewEntry = false } = {}) {
    const fragment = this.#fragment();
    if (location.hash !== this.#left || location.hash === fragment) return;
    try {
      if (isNewEntry) history.pushState(null, "", fragment);
      else history.replaceState(history.state, "", fragment);
    } catch {
      // The ration is used up, and only the address falls behind.
    }
    this.#left = location.hash;
  }
}
