// Mends the theme's drawers and download links, and has a helper for the other scripts.

// Calls `fit` now and at each new width of an element. Fitting changes its height, so that is ignored.
function whenWidthChanges(element, fit) {
  let width;
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width !== width) requestAnimationFrame(fit);
    width = contentRect.width;
  }).observe(element);
}

// The script that book/sphinx_hooks.py writes beside each source calls this.
function saveSource(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  link?.closest("dialog")?.close(); // Or the drawer would hide the section that was chosen in it.

  if (!link?.getAttribute("href").includes("_sources/")) return;
  link.download = "";
  // A page on disk can neither download a file nor read one, but it can load a script.
  if (location.protocol === "file:") {
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
  }
});
