// A phone squeezes sentences in a table of many columns to a word a line. This marks such tables, and
// gives each cell its column's heading, so that the theme can show a row as a paragraph there.

addEventListener("DOMContentLoaded", () => {
  const manyColumns = 4;
  const sentenceLength = 25;

  /** @param {HTMLTableCellElement[]} column */
  const isProse = (column) => {
    const texts = column.map((cell) => cell.textContent).filter((text) => text !== "");
    return texts.join("").length > sentenceLength * texts.length;
  };

  for (const table of document.querySelectorAll("table")) {
    const [head, ...rows] = [...table.rows].map((row) => [...row.cells]);
    const hasSentences = head.map((_, i) => i > 0 && isProse(rows.map((cells) => cells[i])));
    // The first cell becomes the paragraph's title, and a number makes a poor one.
    const isNumbered = rows.every(([first]) => /^\d+$/.test(first.textContent));
    if (head.length < manyColumns || !hasSentences.includes(true) || isNumbered) {
      continue;
    }
    table.classList.add("stacked");
    for (const cell of rows.flat()) {
      cell.dataset.heading = head[cell.cellIndex].textContent;
      cell.classList.toggle("sentence", hasSentences[cell.cellIndex]);
    }
  }
});
