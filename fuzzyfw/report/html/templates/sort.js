"use strict";
const collator = new Intl.Collator(undefined, { numeric: true });

// Figures come before words, and empty cells last, in either direction.
const rank = (cell) => ("key" in cell.dataset ? 0 : cell.textContent ? 1 : 2);

function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const cells = Array.from(table.tBodies[0].rows, (row) => row.cells[heading.cellIndex]);
  cells.sort((a, b) => {
    if (rank(a) !== rank(b)) return rank(a) - rank(b);
    if (rank(a) === 0) return sign * (a.dataset.key - b.dataset.key || 0);
    return sign * collator.compare(a.textContent, b.textContent);
  });
  table.tBodies[0].replaceChildren(...cells.map((cell) => cell.parentNode));
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("th")) {
  if (heading.closest("table").rows.length > 2) {
    heading.tabIndex = 0;
    heading.addEventListener("click", () => sortBy(heading));
    heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
  }
}
