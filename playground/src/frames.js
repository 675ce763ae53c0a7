// Pages that the engine has written, each in a frame that has no access to this one.

import { byId, element } from "./dom.js";

/** What to do with the news from each frame. */
const listeners = new WeakMap();

window.addEventListener("message", ({ source, data }) => {
  const frame = [...document.querySelectorAll("iframe")].find(({ contentWindow }) => contentWindow === source);
  if (frame) listeners.get(frame)?.(data);
});

function frameOf(html, address, title, onNews) {
  const url = URL.createObjectURL(new Blob([html], { type: "text/html" }));
  const frame = element("iframe", { title, sandbox: "allow-scripts", src: `${url}#${address}` });
  frame.dataset.url = url;
  listeners.set(frame, onNews);
  return frame;
}

/** Frees the pages of all the frames in `parent`. */
export function release(parent) {
  for (const frame of parent.querySelectorAll("iframe")) {
    URL.revokeObjectURL(frame.dataset.url);
    frame.remove();
  }
}

/** Some runs, as the report draws them. The frame is as high as they are. */
export function drawing(html) {
  const frame = frameOf(html, "", "Runs", ({ height }) => {
    if (height > 0) frame.style.height = `${Math.ceil(height) + 1}px`;
  });
  return frame;
}

/** Opens the report at `address`. It has an entry in the browser's history, so that Back closes it and does no more. */
export function showHistory({ html, address }) {
  const dialog = byId("history");
  if (dialog.open) return;
  const title = byId("history-title");
  title.textContent = "The history";
  // Keys do not leave a frame, so the report passes Escape on.
  const onNews = ({ site, isClosed }) => {
    if (site && address) title.textContent = `The history, at ${site}`;
    if (isClosed) dialog.close();
  };
  history.pushState({ showsHistory: true }, "");
  window.onpopstate = () => dialog.close();
  dialog.onclose = () => {
    window.onpopstate = null;
    release(dialog);
    if (history.state?.showsHistory) history.back();
  };
  dialog.append(frameOf(html, address ?? "", "The history", onNews));
  dialog.showModal();
}
