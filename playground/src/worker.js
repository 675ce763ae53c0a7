// Runs the engine once for each request, and passes on each line that it writes as an event.

import { ConsoleStdout, File, OpenFile, WASI } from "@bjorn3/browser_wasi_shim";

onmessage = async ({ data: { module, request } }) => {
  const complaints = [];
  const streams = [
    new OpenFile(new File(new TextEncoder().encode(JSON.stringify(request)))),
    ConsoleStdout.lineBuffered((line) => postMessage(JSON.parse(line))),
    ConsoleStdout.lineBuffered((line) => complaints.push(line)),
  ];
  const wasi = new WASI([], [], streams, { debug: false });
  try {
    // A fresh instance has fresh memory, so no request can affect the next.
    const instance = await WebAssembly.instantiate(module, { wasi_snapshot_preview1: wasi.wasiImport });
    if (wasi.start(instance) !== 0) throw new Error("it gave no answer");
  } catch (error) {
    const isOutOfMemory = [error.message, ...complaints].some((line) => /memory/i.test(line));
    const what = isOutOfMemory ? "the job ran out of memory" : `the engine stopped: ${error.message}`;
    const advice = "help: a browser gives less memory and stack than the command has; try fewer agents, or the command";
    const text = [`error: ${what}`, ...(isOutOfMemory ? [] : complaints), advice].join("\n");
    postMessage({ event: "failed", text, marks: [], cause: "limit" });
  }
};
