// Fits displayed formulas to a narrow page, which MathJax 3 does not. A line breaks between two
// formulas, or else before an =, a + or the like. What cannot break shrinks.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const SMALLEST = 0.6; // A formula that would have to shrink further scrolls instead.

  const isQuad = (item) => parseFloat(item.querySelector(":scope > mjx-mspace")?.style.width) >= 1;
  // MathJax marks an operator by the space before it: 4 for a relation, and 3 for a + or a ×.
  const isOperator = (item) => item.matches('mjx-mo:is([space="3"], [space="4"])');

  // Returns the items in boxes, with a new box wherever one may start outside all brackets.
  function boxed(items, className, mayStart) {
    const boxes = [];
    let depth = 0;
    items.forEach((item, i) => {
      if (i === 0 || (depth <= 0 && mayStart(item, items[i - 1]))) {
        boxes.push(Object.assign(document.createElement("span"), { className }));
      }
      boxes.at(-1).append(item);
      depth += item.querySelectorAll(".mjx-c28, .mjx-c5B").length; // ( and [
      depth -= item.querySelectorAll(".mjx-c29, .mjx-c5D").length;
    });
    return boxes;
  }

  function fit(formula) {
    const shown = formula.querySelector("mjx-container");
    formula.style.removeProperty("font-size");
    const ratio = formula.clientWidth / Math.max(shown.scrollWidth, shown.offsetWidth);
    const size = parseFloat(getComputedStyle(formula).fontSize);
    if (ratio < 1) formula.style.fontSize = `${size * Math.max(0.98 * ratio, SMALLEST)}px`;
  }

  await document.fonts.ready;
  for (const math of document.querySelectorAll("div.math mjx-math")) {
    math.append(...boxed([...math.children], "clause", (item, last) => isQuad(last)));
    for (const clause of math.children) {
      clause.append(...boxed([...clause.children], "term", isOperator));
    }
    const formula = math.closest("div.math");
    whenWidthChanges(formula, () => fit(formula));
  }
});
