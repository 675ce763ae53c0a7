// The engine as the page sees it. A solve cannot be interrupted, so stopping one ends its worker.

/** Fetches and compiles the engine. Not by streaming, which needs a type that some hosts do not send. */
export async function compileEngine() {
  const response = await fetch("engine.wasm");
  if (!response.ok) throw new Error(`engine.wasm: ${response.status}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

/** Serves one request at a time. A new request stops the one before. */
export class Engine {
  #module;
  #worker = null;
  /** Ends the request under way, if there is one. */
  #finish = null;

  constructor(module) {
    this.#module = module;
  }

  get isBusy() {
    return this.#finish !== null;
  }

  /** Resolves to the last event: `done`, `failed` or `stopped`. `onEvent` gets those before it. */
  ask(request, onEvent = () => {}) {
    this.stop();
    this.#worker ??= new Worker("worker.js");
    return new Promise((resolve) => {
      this.#finish = (event) => {
        this.#finish = null;
        resolve(event);
      };
      this.#worker.onmessage = ({ data }) => {
        if (data.event === "done" || data.event === "failed") this.#finish?.(data);
        else onEvent(data);
      };
      this.#worker.onerror = () => this.#end({ event: "failed", text: "error: the worker could not run", marks: [] });
      this.#worker.postMessage({ module: this.#module, request });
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
