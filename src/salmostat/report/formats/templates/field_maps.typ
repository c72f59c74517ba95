// The sheets that field teams take out: on each page a map, and a list of its sites.

#show: look.with(data.title)
#set page(margin: (x: 1.5cm, top: 1.4cm, bottom: 1.7cm))

#let sites(headers, rows) = table(
  columns: (auto, 1fr, auto, auto, auto),
  align: (right, left, left, center, left),
  inset: (x: 3pt, y: 2.1pt),
  stroke: (_, y) => (bottom: if y == 0 { 0.6pt + navy } else { hairline }),
  table.header(..headers.map(strong)),
  ..rows.flatten(),
)

#for sheet in data.sheets {
  pagebreak(weak: true)
  heading(level: 1, sheet.heading)
  text(9pt)[Where a site cannot be fished, take the next reserve in the order listed, not the nearest.]
  block(above: 0.6em, below: 0.6em, image(bytes(sheet.map), format: "svg", width: 100%))
  set text(7.8pt)
  grid(columns: (1fr, 1fr), column-gutter: 0.5cm, ..sheet.halves.map(rows => sites(sheet.headers, rows)))
}
