// Fits displayed formulas to a narrow page, which MathJax 3 does not. A line breaks between two
// formulas, or else before a relation, or else before a + or the like. What cannot break shrinks.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const SMALLEST = 0.6; // A formula that would have to shrink further scrolls instead.

  // MathJax marks an operator with the space before it: 4 for a relation, and 3 for a + or a ×.
  const isQuad = (item) => parseFloat(item?.querySelector(":scope > mjx-mspace")?.style.width) >= 1;
  const isOperator = (space) => (item) => item.matches(`mjx-mo[space="${space}"]`);
  const BREAKS = [(item, last) => isQuad(last), isOperator(4), isOperator(3)];

  // Returns the items in boxes within boxes. A box breaks only if it is wider than the line.
  function boxed(items, [startsBox, ...finer]) {
    if (!startsBox) return items;
    const groups = [];
    let depth = 0; // Within brackets, nothing breaks.
    items.forEach((item, i) => {
      if (i === 0 || (depth <= 0 && startsBox(item, items[i - 1]))) groups.push([]);
      groups.at(-1).push(item);
      depth += item.querySelectorAll(".mjx-c28, .mjx-c5B").length;
      depth -= item.querySelectorAll(".mjx-c29, .mjx-c5D").length;
    });
    return groups.map((group) => {
      const box = document.createElement("span");
      box.className = finer.length ? "clause" : "clause term";
      box.append(...boxed(group, finer));
      return box;
    });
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
    math.append(...boxed([...math.children], BREAKS));
    const formula = math.closest("div.math");
    whenWidthChanges(formula, () => fit(formula));
  }
});
