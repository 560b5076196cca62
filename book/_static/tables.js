// On a phone, a table that is too wide gets several lines to a row, and each value its own heading.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise; // The headings are copied with their mathematics.

  function addHeadings(table) {
    const headings = [...table.tHead.rows[0].cells];
    // The first cell has a line to itself. The second takes up the slack, so the last line is full.
    const values = headings.length - 1;
    const columns = values === 2 || values === 4 ? 2 : 3;
    const slack = (columns - (values % columns)) % columns;
    table.style.setProperty("--columns", columns);
    table.style.setProperty("--span", 1 + slack);
    for (const cell of table.querySelectorAll("tbody td")) {
      const blank = !cell.textContent.trim() && !cell.querySelector(".math");
      cell.classList.toggle("blank", blank);
      const heading = document.createElement("div");
      heading.className = "heading";
      heading.innerHTML = headings[cell.cellIndex].innerHTML;
      heading.inert = true; // A screen reader has the real heading.
      cell.prepend(heading);
    }
  }

  function fit(table) {
    table.classList.remove("folded");
    if (table.scrollWidth <= table.parentElement.clientWidth + 1) return;
    if (!table.querySelector(".heading")) addHeadings(table);
    table.classList.add("folded");
  }

  for (const table of document.querySelectorAll(".pst-scrollable-table-container > table")) {
    if (table.tHead && !table.querySelector(".verdict")) {
      whenWidthChanges(table.parentElement, () => fit(table));
    }
  }
});
