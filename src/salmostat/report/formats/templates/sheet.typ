// One region's sheet, for its local managers.

#show: look.with(data.name + ": " + data.title)
#set text(10pt)
#set page(margin: (x: 2cm, top: 1.5cm, bottom: 1.9cm))

#let of(kind) = data.blocks.filter(item => item.kind == kind)

#block(width: 100%, fill: navy, inset: 13pt, stroke: (bottom: 3pt + rgb("#5a9fcd")), {
  show heading: set text(21pt, white)
  heading(level: 1, data.name)
  text(rgb("#c9dceb"), (data.title, data.publisher).filter(words => words != "").join(" · "))
})
#simulated-notice
#for item in of("alert") { warning(item.text) }
#key-figures(of("keyfigure"))
#if of("finding").len() > 0 { list(..of("finding").map(item => item.text)) }
#blocks(data.blocks)
