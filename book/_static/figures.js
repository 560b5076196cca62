// Lets an animation be paused, and makes figures legible on a phone: their panels go one below
// another, or the whole figure is enlarged. book/sphinx_figures.py notes the frames and the panels.
document.addEventListener("DOMContentLoaded", () => {
  const SCALE = 0.7; // At this many CSS pixels for each of a figure's, its text is easy to read.
  const WIDEST = 1000; // A piece with more pixels across is illegible when it fits a phone.
  const STILL = 0.7; // An animation that cannot play is shown this far through.

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  // Returns the markup of one piece of a picture.
  function piece([left, top, right, bottom], [width, height], address) {
    const [across, down] = [right - left, bottom - top];
    return `<svg viewBox="${left} ${top} ${across} ${down}" width="${SCALE * across}">
      <image href="${address}" width="${width}" height="${height}"/></svg>`;
  }

  function restack(figure, picture, { size, panels, legend, bar }) {
    const pieces = (boxes) => boxes.map((box) => piece(box, size, picture.src)).join("");
    const stack = element("div", { className: "panels" });
    stack.setAttribute("role", "img");
    stack.setAttribute("aria-label", picture.alt);
    stack.innerHTML =
      `<div class="stack">${pieces(panels)}<div>${pieces(legend)}</div></div>${pieces(bar)}`;
    figure.prepend(stack);
  }

  // A figure that would be illegible starts enlarged.
  function enlargeButton(figure, { size = [0, 0], panels }) {
    const widths = panels.map(([left, , right]) => right - left);
    const button = element("button", { className: "enlarge" });
    function enlarge(enlarged) {
      figure.classList.toggle("enlarged", enlarged);
      button.textContent = enlarged ? "Fit to the page" : "Enlarge";
    }
    button.onclick = () => {
      enlarge(!figure.classList.contains("enlarged"));
      figure.scrollIntoView({ block: "nearest" });
    };
    enlarge((panels.length ? Math.max(...widths) : size[0]) > WIDEST);
    return button;
  }

  // Plays the frames one by one, since a browser cannot pause an animated picture.
  function player(figure, picture, frames) {
    const addresses = frames.map((frame) => new URL(frame.file, picture.src).href);
    const loaded = addresses.map((src) => element("img", { src }));
    const button = element("button", { className: "play" });
    const slider = element("input", { type: "range", min: 0, max: frames.length - 1, value: 0 });
    slider.setAttribute("aria-label", "The frame of the animation");
    const still = Math.floor(STILL * frames.length);
    let timer;

    function show(number) {
      slider.value = number;
      picture.src = loaded[number].src;
      for (const image of figure.querySelectorAll("image")) image.setAttribute("href", picture.src);
    }

    function play(number) {
      show(number);
      button.textContent = "Pause";
      timer = setTimeout(() => play((number + 1) % frames.length), frames[number].duration);
    }

    function pause(number) {
      clearTimeout(timer);
      timer = undefined;
      button.textContent = "Play";
      show(number);
    }

    button.onclick = () => (timer ? pause : play)(slider.valueAsNumber);
    slider.oninput = () => pause(slider.valueAsNumber);
    const calm = matchMedia("(prefers-reduced-motion: reduce)");
    const settle = () => timer && pause(still);
    calm.addEventListener("change", () => calm.matches && settle());
    addEventListener("beforeprint", settle);
    pause(still);
    // It starts once its frames have arrived, unless the reader has already taken over.
    addEventListener("load", () => {
      if (!calm.matches && !timer && slider.valueAsNumber === still) play(0);
    });
    return [button, slider];
  }

  for (const picture of document.querySelectorAll(".bd-article img")) {
    const shown = picture.closest("a") ?? picture;
    const note = shown.nextElementSibling?.querySelector("[data-figure]");
    const facts = note ? JSON.parse(note.dataset.figure) : { panels: [], frames: [] };
    note?.parentElement.remove();

    const figure = element("div", { className: "fitted" });
    const controls = element("div", { className: "controls" });
    shown.replaceWith(figure);
    figure.append(element("div", { className: "whole" }, shown), controls);
    if (facts.size) figure.style.setProperty("--enlarged", `${SCALE * facts.size[0]}px`);
    if (facts.panels.length) restack(figure, picture, facts);
    if (facts.frames.length > 1) controls.append(...player(figure, picture, facts.frames));
    controls.append(enlargeButton(figure, facts));
  }
});
