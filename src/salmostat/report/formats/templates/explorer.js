// Outlines are SVG, so that they can be focused and clicked. Sites are on a canvas, which stays quick with 100,000.
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("map-data").textContent);
  const { sites, visits, areas } = data;
  const [map, series, year, measure, find] = ["map", "series", "year", "measure", "find"].map(byId);
  const [svg, canvas] = [map.querySelector("svg"), map.querySelector("canvas")];
  const sheets = new Map(data.sheets);
  const view = { x: 0, y: 0, metres: 1 }; // the centre, and the metres in a pixel
  let chosen = {}; // a site's or an area's index; with neither, the whole survey
  let groups = new Map(); // the sites now shown, by colour

  const current = () => data.series[series.value];
  const visitsOf = (site) => Array.from({ length: sites.start[site + 1] - sites.start[site] }, (_, i) => sites.start[site] + i);
  const inYear = (value) => !year.value || String(value) === year.value;
  const widest = () => Math.max(data.width / map.clientWidth, data.height / map.clientHeight);
  const pixel = (site) => [
    (sites.x[site] - view.x) / view.metres + map.clientWidth / 2,
    (sites.y[site] - view.y) / view.metres + map.clientHeight / 2,
  ];

  const outlines = areas.map((area, index) => {
    const label = { class: "area", d: area.path, tabindex: area.path ? 0 : -1, role: "button", "aria-label": area.name, "data-index": index };
    const path = element("svg:path", label, element("svg:title", {}, area.name));
    path.addEventListener("keydown", (event) => {
      if (!["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      choose({ area: index });
    });
    return path;
  });
  const scenery = element("svg:g", { "pointer-events": "none" }, ...data.scenery.paths.map((path) => element("svg:path", path)));
  svg.append(scenery, ...outlines, element("svg:path", { class: "rivers", d: data.rivers }));

  function recolour() {
    const fish = current();
    measure.options[1].disabled = !fish.benchmark;
    if (measure.value === "share" && !fish.benchmark) measure.value = "density";
    const classes = measure.value === "share" ? data.share : fish.classes;
    groups = new Map();
    for (let site = 0; site < sites.name.length && measure.value !== "none"; site++) {
      const visit = visitsOf(site).findLast((visit) => inYear(visits.date[visit].slice(0, 4)));
      if (visit === undefined || sites.x[site] === null) continue;
      let value = fish.density[visit];
      if (measure.value === "share") value = value !== null && fish.benchmark[visit] ? (100 * value) / fish.benchmark[visit] : null;
      const rank = classes.breaks.filter((limit) => value >= limit).length;
      const colour = value === null ? data.noValue : value === 0 ? data.noFish : classes.colours[rank];
      if (!groups.has(colour)) groups.set(colour, []);
      groups.get(colour).push(site);
    }
    const grades = areas.map((area) => area.history[series.value].findLast((row) => inYear(row.time))?.grade);
    outlines.forEach((path, index) => path.setAttribute("fill", data.grades[grades[index]?.[0]] ?? "#e4e3da"));
    const signs = (title, style, entries) =>
      element("div", { class: style }, element("b", {}, title), ...entries.map(([label, colour]) =>
        element("span", {}, element("i", { style: `background:${colour}` }), label)));
    const dots = [["none caught", data.noFish], ...classes.labels.map((label, i) => [label, classes.colours[i]]), ["no value", data.noValue]];
    const fills = [...Object.entries(data.grades).map(([grade, colour]) => [grade, `${colour}73`]), ["none", "#e4e3da73"]];
    byId("key").replaceChildren(
      measure.value === "none" ? "" : signs(measure.value === "share" ? "Sites, % of benchmark" : "Sites, fish per 100 m²", "dots", dots),
      grades.some(Boolean) ? signs(`Areas, ${data.gradeNoun}`, "", fills) : "",
    );
    choose(chosen);
  }

  function draw() {
    const [width, height, sharpness] = [map.clientWidth, map.clientHeight, devicePixelRatio];
    if (!width) return;
    const [across, down] = [width * view.metres, height * view.metres];
    svg.setAttribute("viewBox", `${view.x - across / 2} ${view.y - down / 2} ${across} ${down}`);
    scenery.style.display = Math.max(across, down) < data.scenery.narrowest ? "none" : "";
    [canvas.width, canvas.height] = [width * sharpness, height * sharpness];
    const pen = canvas.getContext("2d");
    pen.scale(sharpness, sharpness);
    const count = [...groups.values()].reduce((sum, members) => sum + members.length, 1);
    const radius = Math.min(5.5, Math.max(1.5, (14 / count ** 0.25) * Math.sqrt(widest() / view.metres)));
    // In the order of the data, not by colour, so that no class always lies on top.
    const stamps = new Map([...groups.keys()].map((colour) => [colour, stamp(colour, radius, sharpness)]));
    const placed = [...groups].flatMap(([colour, members]) => members.map((site) => [site, colour])).sort((a, b) => a[0] - b[0]);
    for (const [site, colour] of placed) {
      const [x, y] = [(sites.x[site] - view.x) / view.metres + width / 2, (sites.y[site] - view.y) / view.metres + height / 2];
      if (x > -8 && y > -8 && x < width + 8 && y < height + 8) pen.drawImage(stamps.get(colour), x - 7, y - 7, 14, 14);
    }
    if ("site" in chosen && sites.x[chosen.site] !== null) {
      pen.lineWidth = 2;
      pen.arc(...pixel(chosen.site), radius + 4, 0, 2 * Math.PI);
      pen.stroke();
    }
    const bar = roundBelow(110 * view.metres);
    byId("scale").style.width = `${bar / view.metres}px`;
    byId("scale").textContent = bar >= 1000 ? `${bar / 1000} km` : `${bar} m`;
  }

  function stamp(colour, radius, sharpness) {
    const image = element("canvas", { width: Math.round(14 * sharpness), height: Math.round(14 * sharpness) });
    const pen = Object.assign(image.getContext("2d"), { fillStyle: colour, strokeStyle: "#1c2733", lineWidth: 0.5 });
    pen.scale(image.width / 14, image.width / 14);
    pen.arc(7, 7, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
    return image;
  }

  let queued = 0;
  function redraw() {
    cancelAnimationFrame(queued);
    queued = requestAnimationFrame(draw);
  }

  function choose(choice) {
    chosen = choice;
    const fish = current();
    let { name, history } = areas[choice.area] ?? data.whole;
    let [rows, about] = [history[series.value], data.aboutAreas];
    if ("site" in choice) {
      name = sites.name[choice.site];
      about = (areas[sites.area[choice.site]] ? `A site in ${areas[sites.area[choice.site]].name}. ` : "") + data.aboutSites;
      rows = visitsOf(choice.site).filter((visit) => fish.density[visit] !== null && visits.date[visit]).map((visit) => ({
        time: Number(visits.date[visit].slice(0, 4)), label: visits.date[visit], value: fish.density[visit],
        lower: fish.lower[visit], upper: fish.upper[visit], benchmark: fish.benchmark?.[visit] ?? null,
      }));
      document.dispatchEvent(new CustomEvent("sitechosen", { detail: name }));
    }
    const marked = rows.some((row) => row.benchmark !== null) ? ` Orange bars are the ${data.benchmarkNoun}.` : "";
    const sheet = "area" in choice && sheets.get(name);
    byId("history").replaceChildren(
      element("h3", {}, name),
      element("p", {}, rows.length ? `${fish.label} per 100 m². ${about}${marked}` : `${fish.label}: no density is known.`),
      ...(rows.length ? [historyChart(rows), historyTable(rows)] : []),
      "site" in choice && byId("card") ? element("p", {}, element("a", { href: "#site-cards" }, "See its card")) : "",
      sheet ? element("p", {}, element("a", { href: sheet }, "Open its sheet (PDF)")) : "",
    );
    outlines.forEach((path, index) => path.classList.toggle("chosen", index === choice.area));
    redraw();
  }

  // The place under the pointer, given in pixels from the centre, stays where it is.
  function zoom(factor, dx = 0, dy = 0) {
    const metres = Math.min(2 * widest(), Math.max(0.5, view.metres / factor));
    Object.assign(view, { x: view.x + dx * (view.metres - metres), y: view.y + dy * (view.metres - metres), metres });
    redraw();
  }

  function showAll() {
    Object.assign(view, { x: data.width / 2, y: data.height / 2, metres: widest() });
    redraw();
  }

  function offset(event) {
    const box = map.getBoundingClientRect();
    return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
  }

  function siteAt(event) {
    const [dx, dy] = offset(event);
    const [x, y] = [view.x + dx * view.metres, view.y + dy * view.metres];
    let [nearest, best] = [undefined, (event.pointerType === "touch" ? 12 : 5) * view.metres];
    for (const site of [...groups.values()].flat()) {
      const distance = Math.hypot(sites.x[site] - x, sites.y[site] - y);
      if (distance < best) [nearest, best] = [site, distance];
    }
    return nearest;
  }

  let drag = null;
  let engaged = false; // the wheel scrolls the page until the map has been clicked
  svg.addEventListener("pointerdown", (event) => {
    drag = { from: [event.clientX, event.clientY], x: view.x, y: view.y, moved: false };
    engaged = true;
  });
  map.addEventListener("pointerleave", () => ([drag, engaged] = [null, false]));
  svg.addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons) return;
    const [dx, dy] = [event.clientX - drag.from[0], event.clientY - drag.from[1]];
    drag.moved ||= Math.hypot(dx, dy) > 4;
    Object.assign(view, { x: drag.x - dx * view.metres, y: drag.y - dy * view.metres });
    redraw();
  });
  svg.addEventListener("click", (event) => {
    if (drag?.moved) return;
    const [site, area] = [siteAt(event), event.target.dataset.index];
    choose(site !== undefined ? { site } : area !== undefined ? { area: Number(area) } : {});
  });
  svg.addEventListener("dblclick", (event) => zoom(2, ...offset(event)));
  const wheel = (event) => {
    if (!engaged && !event.ctrlKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, ...offset(event));
  };
  map.addEventListener("wheel", wheel, { passive: false });
  byId("zoom-in").addEventListener("click", () => zoom(2));
  byId("zoom-out").addEventListener("click", () => zoom(0.5));
  byId("zoom-all").addEventListener("click", showAll);

  find.addEventListener("input", () => {
    const names = [...areas.map((area) => area.name), ...sites.name];
    const matches = names.filter((name) => name.toLowerCase().includes(find.value.toLowerCase())).slice(0, 30);
    byId("matches").replaceChildren(...matches.map((value) => element("option", { value })));
    const found = names.indexOf(find.value);
    if (found < 0) return;
    const site = found - areas.length;
    if (site >= 0 && sites.x[site] !== null) Object.assign(view, { x: sites.x[site], y: sites.y[site], metres: Math.min(view.metres, widest() / 4) });
    choose(site < 0 ? { area: found } : { site });
  });

  series.append(...data.series.map((fish, index) => new Option(fish.label, index)));
  year.append(new Option("Latest at each place", ""), ...data.years.map((value) => new Option(value, value)));
  year.value = data.firstYear;
  for (const control of [series, year, measure]) control.addEventListener("change", recolour);
  new ResizeObserver(redraw).observe(map);
  showAll();
  recolour();
})();
