// A card for each site. There may be hundreds, so each chart is one shape and a few placed labels.

#show: look.with("Site cards, " + data.name + ": " + data.title)
#set page(margin: (x: 1.6cm, top: 1.5cm, bottom: 1.9cm))
#set text(9pt)
#set par(leading: 0.45em)

#banner(if data.name == "All sites" { "Site cards" } else { "Site cards: " + data.name })
#par(text(muted, data.notes.join(" ")))

#let small = text.with(7.5pt, muted)

#let bars(chart, width, tall, fill) = {
  let slot = width / chart.slots
  let above = if chart.bars.any(bar => bar.at(2) != "") { 7pt } else { 0pt }
  let base = above + tall
  let words(x, y, body) = place(dx: x - 20pt, dy: y, box(width: 40pt, align(center, body)))
  block(width: width, height: base + 8pt, spacing: 3pt, {
    set text(6.5pt, muted)
    place(curve(fill: fill, ..chart.bars.map(((at, height, _)) => (
      curve.move(((at + 0.12) * slot, base)),
      curve.line((0pt, -tall * height / 100), relative: true),
      curve.line((0.76 * slot, 0pt), relative: true),
      curve.line((0pt, tall * height / 100), relative: true),
    )).flatten()))
    place(dy: base, line(length: width, stroke: 0.4pt + muted))
    for (at, height, label) in chart.bars { if label != "" { words((at + 0.5) * slot, base - tall * height / 100 - 6pt, label) } }
    for (at, label) in chart.ticks { words(at * slot, base + 3pt, label) }
  })
}

// Each column: its key in a row, its heading, its width, and how its cell is set.
#let parts = (
  ("fish", "Fish", 2.5cm, row => [#strong(row.fish) \ #small(row.unit)]),
  ("value", "Latest", 3cm, row => [#row.value \ #small(row.at("detail", default: ""))]),
  ("class", "Class", 1.2cm, row => {
    let (name, fill, ink, when) = row.class
    box(fill: rgb(fill), inset: (x: 4pt, y: 2.5pt), radius: 1.5pt, text(rgb(ink), strong(name)))
    if when != "" [\ #small(when)]
  }),
  ("history", "History", 5cm, row => if type(row.history) == str { row.history } else { bars(row.history, 4.7cm, 20pt, accent) }),
  ("trend", "Trend", 2.6cm, row => (row.trend.first(), ..row.trend.slice(1).map(small)).join(linebreak())),
  ("lengths", "Lengths (mm)", 3.2cm, row => { small(row.lengths.caption); bars(row.lengths, 2.9cm, 16pt, rgb("#5a9fcd")) }),
)

#for card in data.cards {
  let shown = parts.filter(((key, ..)) => card.rows.any(row => key in row))
  // The columns share the width, but a few are not spread over all of it.
  let widths = shown.map(part => part.at(2) * calc.min(17.6cm / shown.map(one => one.at(2)).sum(), 1.35))
  block(breakable: false, width: 100%, above: 9pt, stroke: (top: 1.5pt + navy, rest: hairline), {
    block(width: 100%, fill: tint, inset: 6pt, spacing: 0pt, [#text(12pt, navy, strong(card.title)) #h(0.7em) #text(muted, card.about)])
    if shown.len() > 0 { block(spacing: 0pt, inset: (x: 0.1cm), grid(
      columns: (..widths.slice(0, -1), 1fr),
      inset: (x: 3.5pt, y: 4pt),
      stroke: (x, y) => if y > 0 { (top: hairline) },
      ..shown.map(part => small(part.at(1))),
      ..card.rows.map(row => shown.map(((key, _, _, cell)) => if key in row { cell(row) } else [])).flatten(),
    )) }
    if card.foot != "" { block(spacing: 0pt, inset: (x: 6pt, top: 2pt, bottom: 6pt), small(card.foot)) }
  })
}
