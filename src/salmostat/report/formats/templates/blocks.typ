// The look that all the PDFs share, and how each kind of block is set.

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
    margin: (x: 2cm, top: 1.8cm, bottom: 2cm),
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

#let callout(fill, edge, body, breakable: false) = block(
  width: 100%, fill: fill, stroke: (left: 2.5pt + edge), inset: (x: 10pt, y: 9pt), breakable: breakable, body,
)
#let findings(texts) = callout(tint, accent, list(..texts), breakable: texts.len() > 4)
#let warning(body) = callout(rgb("#fdf6e7"), rgb("#d98e04"), body)
#let simulated-notice = if data.simulated {
  callout(rgb("#fbe9c6"), rgb("#d98e04"))[*Simulated data.* This document describes no real river.]
}

#let banner(name) = {
  block(width: 100%, fill: navy, inset: 13pt, stroke: (bottom: 3pt + rgb("#5a9fcd")), {
    show heading: set text(21pt, white)
    heading(level: 1, name)
    text(rgb("#c9dceb"), (data.title, data.publisher).filter(words => words != "").join(" · "))
  })
  simulated-notice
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

#let printed-height(item) = calc.min(item.inches, 6.7) * item.pixels.at(1) / item.pixels.at(0) * 1in

// So that no page is left half empty, a large figure is set a little smaller. One that is still too tall floats.
#let picture(item, floats) = {
  let factor = if floats and printed-height(item) > 3.4in { 0.88 } else { 1 }
  let body = block(breakable: false, width: 100%, above: 1.2em, below: 1.3em, {
    align(center, image("/" + item.path, height: factor * printed-height(item), alt: item.alt))
    block(above: 0.6em, align(left, caption("Figure", item)))
  })
  if floats and factor * printed-height(item) > 4.2in { place(bottom, float: true, clearance: 1.6em, body) } else { body }
}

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
  // A few short columns are not spread over the whole page.
  let needed = item.columns.map(column => column.width).sum()
  block(width: calc.clamp(needed / 70, 0.5, 1) * 100%, above: 0.7em, ruled(
    item.columns.map(column => column.width * 1fr),
    item.columns.map(column => if column.grade { center } else if column.numeric { right } else { left }),
    item.columns.map(column => column.label),
    item.rows.map(row => item.columns.zip(row).map(pair => cell(..pair))).flatten(),
    size: if needed > 125 { 7.5pt } else { 8.5pt },
  ))
  if item.all != none {
    let whole = if item.source == "" { "The HTML report has more." } else { "All are in tables/" + item.source + ".csv." }
    block(above: 0.6em, text(8pt, muted)[The first #item.rows.len() of #item.all rows. #whole])
  }
})

#let omissions(item) = list(..item.rows.map(row => {
  strong(row.what + ". ")
  row.why.enumerate().map(((index, piece)) => if calc.odd(index) { raw(piece) } else { [#piece] }).join()
}))

#let pointer(item) = block(spacing: 1em, text(9pt, link(label("table-" + item.key))[
  #text(accent, strong[Table #item.number, at the end.]) #item.text
]))

#let blocks(items, floats: false) = for item in items {
  if item.kind == "heading" { heading(level: 2, item.text) }
  if item.kind == "paragraph" { par(item.text) }
  if item.kind == "caution" { warning(item.text) }
  if item.kind == "findings" { findings(item.items) }
  if item.kind == "bullets" { list(..item.items) }
  if item.kind == "figure" { picture(item, floats) }
  if item.kind == "table" { if "key" in item [#listing(item)#label("table-" + item.key)] else { listing(item) } }
  if item.kind == "pointer" { pointer(item) }
  if item.kind == "omissions" { omissions(item) }
}

// The first page of the report, and of the brief.

// Shrink what would not fit on one page, as with very long names.
#let on-one-page(body) = layout(size => {
  let fits(factor) = measure(block(width: size.width / factor, body)).height * factor <= size.height
  let factor = (1, 0.96, 0.92, 0.88, 0.82, 0.75, 0.65, 0.5).find(fits)
  let factor = if factor == none { 0.35 } else { factor }
  let whole = block(width: size.width / factor, breakable: false, body)
  if factor == 1 { whole } else { scale(factor * 100%, origin: top + left, reflow: true, whole) }
})

#let answers(items) = grid(
  columns: (2.9cm, 1fr),
  inset: (x, y) => (y: 8pt, right: if x == 0 { 9pt } else { 0pt }),
  stroke: (x, y) => (top: hairline),
  ..items.map(item => (
    pad(top: 1pt, par(leading: 0.45em, text(10pt, accent, strong(item.question)))),
    {
      set par(leading: 0.48em, spacing: 0.62em)
      par(text(if item.statement.len() > 130 { 11.5pt } else { 12.5pt }, navy, strong(item.statement)))
      if item.detail + item.doubt != "" { par(text(10.5pt)[#item.detail #text(rgb("#8a4500"), item.doubt)]) }
    },
  )).flatten(),
)

#let first-page() = page(margin: (x: 2cm, top: 1.5cm, bottom: 1.9cm), on-one-page({
  let front = data.front
  block(width: 100%, fill: navy, inset: 13pt, stroke: (bottom: 3pt + rgb("#5a9fcd")), below: 1em, {
    set par(leading: 9pt, spacing: 1em)
    par(text(if data.title.len() > 60 { 16pt } else { 21pt }, white, strong(data.title)))
    let line = (front.subtitle, data.publisher).filter(words => words != "")
    if line.len() > 0 { par(text(rgb("#c9dceb"), line.join(" · "))) }
  })
  simulated-notice
  for alert in front.alerts { warning(alert) }
  if front.figures.len() > 0 {
    grid(
      columns: (1fr,) * front.figures.len(),
      column-gutter: 0.1in,
      row-gutter: 0.5em,
      ..front.figures.map(item => align(center + horizon, image(
        "/" + item.path, height: calc.min(printed-height(item), 4.6in), alt: item.alt,
      ))),
      ..front.figures.map(item => pad(right: 6pt, par(leading: 0.45em, text(8.5pt, muted, item.caption)))),
    )
  }
  if front.answers.len() > 0 { answers(front.answers) } else [No analysis gave a result. The full report says why.]
}))
