// Shows the refinement one frame at a time. Without this script the page shows every frame.
(() => {
  "use strict";
  // In a sandboxed frame, as in the playground, links cannot navigate and the page round it gets no keys.
  const tell = (news) => window.parent !== window && window.parent.postMessage(news, "*");
  if (window.parent !== window) {
    const drawing = document.getElementById("drawing");
    if (drawing) {
      // A frame that is out of view gets no news of its size.
      const measure = () => tell({ height: drawing.offsetHeight });
      measure();
      new ResizeObserver(measure).observe(drawing);
    }
    document.addEventListener("click", (event) => {
      const link = event.target.closest("a");
      if (!link) return;
      event.preventDefault();
      document.getElementById(link.hash.slice(1))?.scrollIntoView();
      history.replaceState(null, "", link.hash);
    });
    document.addEventListener("keydown", (event) => {
      if (event.key === "Escape") tell({ isClosed: true });
    });
  }

  const frames = [...document.querySelectorAll(".frame")];
  if (frames.length === 0) return;
  const [stage, controls, previous, next, all, position] =
    ["stage", "controls", "previous", "next", "all", "position"].map((id) => document.getElementById(id));
  const links = [...document.querySelectorAll("#map a")];
  const isStepping = () => stage.classList.contains("stepping");
  const frameAt = (hash) => frames.findIndex((frame) => "#" + frame.id === hash);
  let current = 0;

  function select(index) {
    frames[current].classList.remove("current");
    current = Math.max(0, Math.min(frames.length - 1, index));
    frames[current].classList.add("current");
    for (const link of links) {
      if (link.hash === "#" + frames[current].id) link.setAttribute("aria-current", "step");
      else link.removeAttribute("aria-current");
    }
    // Not `disabled`, which would take the focus away from a button at the last step.
    previous.setAttribute("aria-disabled", current === 0);
    next.setAttribute("aria-disabled", current === frames.length - 1);
    position.textContent = `${current + 1} of ${frames.length}`;
    tell({ site: frames[current].querySelector("h3").firstChild.textContent.trim() });
  }

  function show(index) {
    select(index);
    // A button keeps the focus, so that it can be pressed again.
    if (!controls.contains(document.activeElement)) frames[current].focus({ preventScroll: true });
    (isStepping() ? stage : frames[current]).scrollIntoView();
    try {
      history.replaceState(null, "", "#" + frames[current].id);
    } catch {
      // Some browsers ration this call. Only the address falls behind.
    }
  }

  function showSite(offset) {
    const site = Number(frames[current].dataset.site) + offset;
    const first = frames.findIndex((frame) => Number(frame.dataset.site) === site);
    show(first < 0 ? current : first);
  }

  function toggleAll() {
    all.setAttribute("aria-pressed", !stage.classList.toggle("stepping"));
    show(current);
  }

  function followAddress() {
    if (frameAt(location.hash) >= 0) show(frameAt(location.hash));
  }

  const back = () => show(current - 1);
  const forward = () => show(current + 1);
  const keys = new Map([
    ["ArrowLeft", back], ["k", back], ["ArrowRight", forward], ["j", forward],
    ["[", () => showSite(-1)], ["]", () => showSite(1)], ["a", toggleAll],
  ]);

  document.addEventListener("keydown", (event) => {
    // Many keyboards need AltGr or Option for a bracket.
    const isBracket = event.key === "[" || event.key === "]";
    const isShortcut = event.metaKey || (isBracket ? event.ctrlKey && !event.altKey : event.ctrlKey || event.altKey);
    const chart = document.activeElement?.closest("figure");
    const isScrolling = event.key.startsWith("Arrow") && chart && chart.scrollWidth > chart.clientWidth;
    if (isShortcut || isScrolling || !keys.has(event.key)) return;
    event.preventDefault();
    keys.get(event.key)();
  });
  // A link to the step already in the address fires no `hashchange`.
  document.addEventListener("click", (event) => {
    if (event.target.closest("a")?.hash === location.hash) followAddress();
  });
  window.addEventListener("hashchange", followAddress);
  previous.addEventListener("click", back);
  next.addEventListener("click", forward);
  all.addEventListener("click", toggleAll);

  controls.hidden = false;
  stage.classList.add("stepping");
  select(0);
  followAddress();
})();
