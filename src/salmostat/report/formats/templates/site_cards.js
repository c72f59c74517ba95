// One site's card at a time. Choosing a site on the map chooses it here too.
(() => {
  const { cards, files } = JSON.parse(document.getElementById("card-data").textContent);
  const list = document.getElementById("card-site");
  const small = (words) => element("small", {}, words ?? "");

  function bars(chart, width, fill, label) {
    const [slot, tall] = [width / chart.slots, 40];
    const base = tall + (chart.bars.some((bar) => bar[2]) ? 13 : 2);
    const words = (x, y, text) => element("svg:text", { x, y, "text-anchor": "middle", fill: "#566370" }, text);
    const top = (height) => base - (tall * height) / 100;
    return element(
      "svg:svg", { width, height: base + 14, role: "img", "aria-label": label },
      ...chart.bars.flatMap(([at, height, text]) => [
        element("svg:rect", { x: (at + 0.12) * slot, y: top(height), width: 0.76 * slot, height: base - top(height), fill }),
        words((at + 0.5) * slot, top(height) - 3, text),
      ]),
      element("svg:line", { x1: 0, x2: width, y1: base, y2: base, stroke: "#66727f" }),
      ...chart.ticks.map(([at, text]) => words(at * slot, base + 12, text)),
    );
  }

  const badge = ([name, fill, ink, when]) => [element("span", { class: "grade", style: `background:${fill};color:${ink}` }, name), small(when)];
  const parts = [
    ["fish", "Fish", (row) => [element("b", {}, row.fish), small(row.unit)]],
    ["value", "Latest", (row) => [row.value, small(row.detail)]],
    ["class", "Class", (row) => badge(row.class)],
    ["history", "History", (row) => [typeof row.history === "string" ? row.history : bars(row.history, 264, "#0b5c96", `Bar chart of ${row.fish} in each year`)]],
    ["trend", "Trend", (row) => [row.trend[0], ...row.trend.slice(1).map(small)]],
    ["lengths", "Lengths (mm)", (row) => [small(row.lengths.caption), bars(row.lengths, 150, "#5a9fcd", `Histogram of the lengths of ${row.fish}`)]],
  ];

  function show() {
    const card = cards[list.value];
    const shown = parts.filter(([key]) => card.rows.some((row) => key in row));
    const head = element("tr", {}, ...shown.map(([, label]) => element("th", { scope: "col" }, label)));
    const body = card.rows.map((row) => element("tr", {}, ...shown.map(([key, , cell]) => element("td", {}, ...(key in row ? cell(row) : [])))));
    const file = element("a", { href: `site_cards/${files[card.file].file}` }, "Cards to print (PDF)");
    document.getElementById("card").replaceChildren(
      element("h3", {}, card.title),
      element("p", {}, card.about),
      element("div", { class: "scroll", tabindex: 0 }, element("table", {}, element("thead", {}, head), element("tbody", {}, ...body))),
      element("p", {}, `${card.foot} `, file),
    );
  }

  const groups = files.length > 1 ? files.map((file) => list.appendChild(element("optgroup", { label: file.name }))) : [list];
  cards.forEach((card, index) => groups[card.file].append(new Option(card.title, index)));
  list.addEventListener("change", show);
  document.addEventListener("sitechosen", (event) => {
    list.value = cards.findIndex((card) => card.name === event.detail);
    show();
  });
  show();
})();
