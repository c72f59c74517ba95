// The whole report: the first page, the contents, then the chapters.

#show: look.with(data.title)
#show heading.where(level: 1): set text(18pt)
#show heading.where(level: 1): set block(above: 0.7em, below: 0.8em)

#let part-name(name) = text(8pt, muted, tracking: 0.07em, strong(upper(name)))
#let entry(target, number, title) = context link(target, grid(
  columns: (1.8em, 1fr, auto),
  text(muted, number), title, str(locate(target).page()),
))

#first-page()

#{
  block(text(14pt, navy, strong[Contents]))
  set text(10pt)
  let parts = data.sections.map(section => section.part).dedup()
  let listed = parts.map(part => block(breakable: false, below: 1.3em, {
    set block(spacing: 0.62em)
    block(part-name(part))
    for section in data.sections.filter(section => section.part == part) {
      entry(label("chapter-" + section.name), str(section.number), section.title)
    }
  }))
  // Two columns, divided between the parts where they come out most even.
  let lines(some) = data.sections.filter(section => section.part in some).len() + 2 * some.len()
  let half = range(parts.len() + 1).sorted(key: at => calc.max(lines(parts.slice(0, at)), lines(parts.slice(at)) + 0.5)).first()
  grid(columns: (1fr, 1fr), column-gutter: 1cm, listed.slice(0, half).join(), listed.slice(half).join())
  text(8pt, muted)[Made by #data.maker.]
}

#for (index, section) in data.sections.enumerate() {
  // Chapters and parts run on, so that a short one leaves no page half empty.
  v(2.4em, weak: true)
  if index == 0 or data.sections.at(index - 1).part != section.part {
    block(below: 0pt, sticky: true, width: 100%, stroke: (top: 1.5pt + navy), inset: (top: 7pt), part-name(section.part))
  }
  [#heading(level: 1)[#text(rgb("#3f86b8"), str(section.number))#h(0.5em)#section.title]#label("chapter-" + section.name)]
  if section.findings.len() > 0 { findings(section.findings) }
  blocks(section.blocks, floats: true)
}
