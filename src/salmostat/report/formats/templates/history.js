"use strict";

function shown(density) {
  if (density === null) return "–";
  const digits = density === 0 || density >= 100 ? 0 : density >= 1 ? 1 : 2;
  return density.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

// The largest of 1, 2 or 5 times a power of ten that is at most this.
function roundBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [5, 2, 1].find((step) => step * power <= value * 1.000001);
}

// Each row has: time, label, value, lower, upper, benchmark; and for an area, n and grade.
function historyChart(rows) {
  const [left, right, top, bottom] = [34, 278, 10, 132];
  const times = rows.map((row) => row.time);
  const [first, last] = [Math.min(...times) - 0.5, Math.max(...times) + 0.5];
  const highest = Math.max(...rows.flatMap((row) => [row.value, row.upper, row.benchmark])) || 1;
  const x = (time) => left + ((right - left) * (time - first)) / (last - first);
  const y = (value) => bottom - ((bottom - top) * Math.max(value, 0)) / highest;
  const chart = element("svg:svg", { viewBox: "0 0 290 152", role: "img", "aria-label": "Density over time, as in the table below" });
  const line = (x1, y1, x2, y2, stroke, width = 1) => chart.append(element("svg:line", { x1, y1, x2, y2, stroke, "stroke-width": width }));
  const text = (x, y, anchor, words) => chart.append(element("svg:text", { x, y, "text-anchor": anchor, fill: "#566370" }, words));
  for (let value = 0; value <= highest; value += roundBelow(highest / 2.5)) {
    line(left, y(value), right, y(value), value ? "#e2e6ea" : "#66727f");
    text(left - 4, y(value) + 4, "end", value.toLocaleString("en-GB"));
  }
  const step = Math.max(1, roundBelow((last - first) / 2.5));
  for (let year = Math.ceil(first / step) * step; year <= last; year += step) text(x(year), bottom + 14, "middle", year);
  for (const row of rows) {
    const [at, half] = [x(row.time), rows.length > 15 ? 2.2 : 3.4];
    if (row.benchmark !== null) line(at - 2 * half, y(row.benchmark), at + 2 * half, y(row.benchmark), "#d55e00", 2);
    if (row.upper !== null) line(at, y(row.lower), at, y(row.upper), "#0072b2", 1.2);
    chart.append(element("svg:circle", { cx: at, cy: y(row.value), r: half, fill: "#0072b2" }));
  }
  return chart;
}

function historyTable(rows) {
  const interval = (row) => (row.upper === null ? "" : ` (${shown(row.lower)} to ${shown(row.upper)})`);
  const grade = (row) => (row.grade ? element("span", { class: `grade grade-${row.grade[0]}` }, row.grade) : "–");
  const columns = [["When", "t", (row) => row.label]];
  if ("n" in rows[0]) columns.push(["Sites", "n", (row) => row.n.toLocaleString("en-GB")]);
  columns.push(["Density", "n", (row) => shown(row.value) + interval(row)]);
  if (rows.some((row) => row.benchmark !== null)) columns.push(["Bench\u00admark", "n", (row) => shown(row.benchmark)]);
  if (rows.some((row) => row.grade)) columns.push(["Grade", "g", grade]);
  const head = element("tr", {}, ...columns.map(([label, align]) => element("th", { scope: "col", class: align }, label)));
  const body = [...rows].reverse().map((row) => element("tr", {}, ...columns.map(([, align, cell]) => element("td", { class: align }, cell(row)))));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
}
