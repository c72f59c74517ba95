// The whole report: a cover with the contents, the summary, then the chapters.

#show: look.with(data.title)
#show heading.where(level: 1): set text(18pt)
#show heading.where(level: 1): set block(above: 0.7em, below: 0.8em)

#let part-name(name) = text(8pt, muted, tracking: 0.07em, strong(upper(name)))
#let entry(target, number, title) = context link(target, grid(
  columns: (1.8em, 1fr, auto),
  text(muted, number), title, str(locate(target).page()),
))

#page(margin: (rest: 0pt, bottom: 2cm), footer: none, {
  block(width: 100%, fill: navy, inset: (x: 2cm, top: 2.6cm, bottom: 1.4cm), below: 0pt, {
    set par(leading: 13pt, spacing: 1.6em)
    par(text(if data.title.len() > 90 { 20pt } else { 29pt }, white, strong(data.title)))
    if data.publisher != "" { par(text(14pt, rgb("#c9dceb"), data.publisher)) }
  })
  block(width: 100%, height: 5pt, fill: rgb("#5a9fcd"), above: 0pt)
  pad(x: 2cm, top: 0.7cm, {
    simulated-notice
    block(above: 1.6em, text(14pt, navy, strong[Contents]))
    set block(spacing: if data.sections.len() > 28 { 0.55em } else { 0.72em })
    entry(<summary>, "", "Summary")
    let part = none
    for section in data.sections {
      if section.part != part { block(above: 1.25em, part-name(section.part)) }
      part = section.part
      entry(label("chapter-" + section.name), str(section.number), section.title)
    }
  })
  place(bottom + left, dx: 2cm, dy: 0.9cm, text(8pt, muted)[Made by #data.maker.])
})

#heading(level: 1)[Summary] <summary>
#key-figures(data.key_figures)
#let leading = data.sections.filter(section => section.headlines.len() > 0)
#if leading.len() == 0 [No analysis gave a headline. The chapters that follow say what there is.]
#grid(
  columns: (3.7cm, 1fr),
  inset: (x, y) => (y: 7pt, right: if x == 0 { 10pt } else { 0pt }),
  stroke: (x, y) => (top: hairline),
  ..leading.map(section => (
    link(label("chapter-" + section.name), text(accent, strong(section.title))),
    section.headlines.map(par).join(),
  )).flatten().map(body => grid.cell(breakable: false, body)),
)

#for (index, section) in data.sections.enumerate() {
  // Each part starts a page. Its chapters run on, so that a short one leaves no page nearly empty.
  if index == 0 or data.sections.at(index - 1).part != section.part {
    pagebreak(weak: true)
    block(below: 0pt, part-name(section.part))
  } else { v(2.6em, weak: true) }
  [#heading(level: 1)[#text(rgb("#3f86b8"), str(section.number))#h(0.5em)#section.title]#label("chapter-" + section.name)]
  if section.findings.len() > 0 { findings(section.findings) }
  blocks(section.blocks)
}
