// The look that the report and the regions' sheets share, and how each kind of block is set.

#let data = json(bytes(sys.inputs.content))
#let navy = rgb("#14344f")
#let accent = rgb("#0b5c96")
#let muted = rgb("#566370")
#let tint = rgb("#eef4f8")
#let hairline = 0.4pt + rgb("#d9dfe4")

#let look(title, body) = {
  set document(title: title, date: none)
  set text(font: data.fonts, size: 10.5pt, lang: "en", region: "gb", fill: rgb("#1c2733"), ligatures: false)
  set par(leading: 0.6em, spacing: 0.95em)
  set list(marker: text(accent)[•], spacing: 0.8em)
  set strong(delta: 200)
  set page(
    paper: "a4",
    margin: (x: 2cm, top: 2.1cm, bottom: 2.1cm),
    footer: context {
      set text(8pt, muted)
      grid(
        columns: (1fr, auto, auto),
        column-gutter: 1.5em,
        data.title,
        if data.simulated { text(rgb("#b34d00"), strong[SIMULATED DATA]) },
        counter(page).display(),
      )
    },
  )
  show heading: set text(fill: navy, weight: 600)
  show heading.where(level: 2): set text(12.5pt)
  show heading.where(level: 2): set block(above: 1.5em, below: 0.8em)
  // A long identifier may break anywhere, so that it cannot run out of its column.
  show regex("[^\s]{26,}"): word => word.text.clusters().chunks(4).map(array.join).join(box())
  show "100 m²": box
  body
}

#let callout(fill, edge, body) = block(
  width: 100%, fill: fill, stroke: (left: 2.5pt + edge), inset: (x: 10pt, y: 9pt), breakable: false, body,
)
#let findings(texts) = callout(tint, accent, list(..texts))
#let simulated-notice = if data.simulated {
  callout(rgb("#fbe9c6"), rgb("#d98e04"))[*Simulated data.* This document describes no real river.]
}

#let key-figures(keys) = if keys.len() > 0 {
  grid(
    columns: (1fr,) * if keys.len() <= 5 { keys.len() } else { calc.ceil(keys.len() / 2) },
    gutter: 7pt,
    ..keys.map(key => grid.cell(fill: tint, stroke: (top: 2pt + accent), inset: 8pt, {
      set par(leading: 0.45em, spacing: 0.7em)
      par(text(17pt, navy, strong(key.value)))
      par(text(9pt, key.label))
    })),
  )
}

#let caption(kind, item) = {
  set text(9pt)
  set par(leading: 0.5em)
  if "number" in item { text(navy, strong[#kind #item.number.]) + " " }
  item.caption
}

#let picture(item) = block(breakable: false, width: 100%, above: 1.4em, below: 1.5em, {
  align(center, image("/" + item.path, width: calc.min(item.inches / 6.7, 1) * 100%, alt: item.alt))
  block(above: 0.6em, caption("Figure", item))
})

#let cell(column, value) = if column.grade and value != "" and value.first() in data.grades {
  let grade = value.first()
  box(fill: rgb(data.grades.at(grade)), inset: (x: 5pt), outset: (y: 2pt), radius: 1.5pt,
    text(rgb(data.on_grades.at(grade)), strong(value)))
} else { value }

#let ruled(columns, align, labels, cells, size: 8.5pt) = {
  set text(size)
  set par(leading: 0.45em)
  table(
    columns: columns,
    align: (x, y) => align.at(x) + if y == 0 { bottom } else { top },
    // Text that follows a column of numbers needs a wider gap.
    inset: (x, y) => (y: 3.6pt, right: 3.5pt, left: if x > 0 and align.slice(x - 1, x + 1) == (right, left) { 11pt } else { 3.5pt }),
    stroke: (x, y) => (top: if y == 0 { 1pt + navy }, bottom: if y == 0 { 0.5pt + navy } else { hairline }),
    table.header(..labels.map(label => text(navy, strong(label)))),
    ..cells.map(body => table.cell(breakable: false, body)),
  )
}

#let listing(item) = block(breakable: item.rows.len() > 12, above: 1.4em, below: 1.5em, {
  // A long table starts only where there is room for a few of its rows.
  if item.rows.len() > 12 { block(height: 3.2cm, breakable: false, below: 0pt); v(-3.2cm) }
  block(sticky: true, above: 0pt, below: 0.7em, caption("Table", item))
  ruled(
    item.columns.map(column => column.width * 1fr),
    item.columns.map(column => if column.grade { center } else if column.numeric { right } else { left }),
    item.columns.map(column => column.label),
    item.rows.map(row => item.columns.zip(row).map(pair => cell(..pair))).flatten(),
    size: if item.columns.map(column => column.width).sum() > 125 { 7.5pt } else { 8.5pt },
  )
  if item.all != none {
    let whole = if item.source == "" { "The HTML report has more." } else { "All are in tables/" + item.source + ".csv." }
    block(above: 0.6em, text(8pt, muted)[The first #item.rows.len() of #item.all rows. #whole])
  }
})

#let omissions(item) = ruled(
  (2fr, 3fr),
  (left, left),
  ("Left out", "Why, or what would bring it in"),
  item.rows.map(row => (
    row.what.map(what => [#what]).join(linebreak()),
    row.why.enumerate().map(((index, piece)) => if calc.odd(index) { raw(piece) } else { [#piece] }).join(),
  )).flatten(),
  size: 9.5pt,
)

#let blocks(items) = for (index, item) in items.enumerate() {
  // The words between a heading and its first figure or table go to the page that it goes to.
  let around = items.slice(calc.max(index - 1, 0), calc.min(index + 2, items.len())).map(one => one.kind)
  let leads-in = block.with(sticky: around.first() == "heading" and around.last() in ("figure", "table"), width: 100%)
  if item.kind == "heading" { heading(level: 2, item.text) }
  if item.kind == "paragraph" { leads-in(par(item.text)) }
  if item.kind == "caution" { leads-in(callout(rgb("#fdf6e7"), rgb("#d98e04"), item.text)) }
  if item.kind == "bullets" { list(..item.items) }
  if item.kind == "figure" { picture(item) }
  if item.kind == "table" { listing(item) }
  if item.kind == "omissions" { omissions(item) }
}
