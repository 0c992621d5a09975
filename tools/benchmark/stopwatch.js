// Watches one cell's output, and notes by the page's own clock when its picture changes.
window.watchOutput = (output) => {
  const controls = [...output.querySelectorAll(".noUi-handle, select")];
  const watch = (window.watch = { output, controls, changes: [], frames: 0, pressed: 0 });
  const note = (isFrame) => {
    watch.changes.push(performance.now());
    watch.frames += isFrame;
  };
  const shows = (node) => window.watch === watch && output.contains(node);
  output.addEventListener("load", (event) => shows(event.target) && note(true), true);

  const context = CanvasRenderingContext2D.prototype;
  const put = (context.plainPut ??= context.putImageData);
  context.putImageData = function (...args) {
    put.apply(this, args);
    if (shows(this.canvas)) note(true);
  };

  // bqplot and the label change the document. bqplot's density curve changes once a frame.
  const curve = output.querySelector("svg path.line");
  const observer = new MutationObserver((records) =>
    note(!curve || records.some((r) => r.target === curve && r.attributeName === "d")),
  );
  const everything = { subtree: true, childList: true, attributes: true, characterData: true };
  for (const part of output.querySelectorAll(".bqplot, .floor")) observer.observe(part, everything);

  const pressed = (event) => Object.assign(watch, { pressed: event.timeStamp, changes: [] });
  window.addEventListener("keydown", pressed, true);

  /** How many stops a control can go back, and forward. */
  watch.room = (node) => {
    if (node.options) return [node.selectedIndex, node.length - 1 - node.selectedIndex];
    const slider = node.closest(".noUi-target").noUiSlider;
    const { range, step } = slider.options;
    return [slider.get() - range.min, range.max - slider.get()].map((way) =>
      Math.round(way / step),
    );
  };

  /** Waits until `pace` ms after the key, or longer for a late picture, and gives its delay. */
  watch.delay = async (pace) => {
    const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
    await sleep(watch.pressed + pace - performance.now());
    while (!watch.changes.length && performance.now() < watch.pressed + 2000) await sleep(100);
    return watch.changes.length ? watch.changes.at(-1) - watch.pressed : null;
  };
};
