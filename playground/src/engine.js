// The engine as the page sees it. A solve cannot be interrupted, so stopping one ends its worker.

async function fetched(name) {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`the host has no ${name} (${response.status})`);
  return response.arrayBuffer();
}

/**
 * Fetches all that a worker needs, so that one can be started when the network has gone.
 * The engine is not compiled by streaming, which needs a type that some hosts do not send.
 */
export async function loadEngine() {
  const [engine, script] = await Promise.all([fetched("engine.wasm"), fetched("worker.js")]);
  const worker = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return { module: await WebAssembly.compile(engine), worker };
}

/** Serves one request at a time. A new request stops the one before. */
export class Engine {
  #loaded;
  #worker = null;
  /** Ends the request under way, if there is one. */
  #finish = null;

  constructor(loaded) {
    this.#loaded = loaded;
  }

  get isBusy() {
    return this.#finish !== null;
  }

  /** Resolves to the last event: `done`, `failed` or `stopped`. `onEvent` gets those before it. */
  ask(request, onEvent = () => {}) {
    this.stop();
    this.#worker ??= new Worker(this.#loaded.worker);
    return new Promise((resolve) => {
      this.#finish = (event) => {
        this.#finish = null;
        resolve(event);
      };
      this.#worker.onmessage = ({ data }) => {
        if (data.event === "done" || data.event === "failed") this.#finish?.(data);
        else onEvent(data);
      };
      this.#worker.onerror = () => this.#end({ event: "failed", text: "error: the worker could not run", marks: [], cause: "error" });
      this.#worker.postMessage({ module: this.#loaded.module, request });
    });
  }

  stop() {
    if (this.isBusy) this.#end({ event: "stopped" });
  }

  #end(event) {
    this.#worker.onmessage = null;
    this.#worker.onerror = null;
    this.#worker.terminate();
    this.#worker = null;
    this.#finish?.(event);
  }
}
