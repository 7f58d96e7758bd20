const collator = new Intl.Collator(undefined, { numeric: true });

function compare(a, b, sign) {
  if (!("value" in a.dataset)) return sign * collator.compare(a.textContent, b.textContent);
  const [x, y] = [a, b].map((cell) => parseFloat(cell.dataset.value));
  // Rows without a value stay last, in either direction.
  return isNaN(x) || isNaN(y) ? isNaN(x) - isNaN(y) : sign * (x - y);
}

for (const header of document.querySelectorAll(".sortable th")) {
  header.tabIndex = 0;
  header.onkeydown = (event) => event.key === "Enter" && header.click();
  header.onclick = () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const body = header.closest("table").tBodies[0];
    const cell = (row) => row.cells[header.cellIndex];
    const rows = [...body.rows].sort((a, b) => compare(cell(a), cell(b), sign));
    body.replaceChildren();
    body.append(...rows);
  };
}

for (const box of document.querySelectorAll(".filter")) {
  box.oninput = () => {
    const words = box.value.toLowerCase().split(/\s+/);
    const rows = [...document.getElementById(box.dataset.table).tBodies[0].rows];
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    const shown = rows.filter((row) => !row.hidden).length;
    box.nextElementSibling.value = `${shown < rows.length ? `${shown} of ` : ""}${rows.length} rows`;
  };
}
