"use strict";

// Each heading carries the rank of every row in its column, so no cell's text is parsed. Blanks (-1) go last.
for (const table of document.querySelectorAll("table.sortable")) {
  const rows = [...table.tBodies[0].rows];
  const headings = [...table.tHead.rows[0].cells];
  for (const heading of headings) {
    heading.addEventListener("click", () => {
      const ranks = heading.dataset.ranks.split(",").map(Number);
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const order = [...rows.keys()].sort((a, b) => (ranks[a] < 0) - (ranks[b] < 0) || sign * (ranks[a] - ranks[b]));
      table.tBodies[0].append(...order.map((index) => rows[index]));
    });
  }
}

// The contents follow the reader, and start folded on a narrow screen.
const reading = new IntersectionObserver(
  (entries) => {
    for (const entry of entries) {
      const link = document.querySelector(`nav a[href="#${entry.target.id}"]`);
      if (entry.isIntersecting) link.setAttribute("aria-current", "location");
      else link.removeAttribute("aria-current");
    }
  },
  { rootMargin: "-20% 0px -79% 0px" },
);
for (const section of document.querySelectorAll("section")) reading.observe(section);
document.querySelector("nav details").open = matchMedia("(min-width: 981px)").matches;
