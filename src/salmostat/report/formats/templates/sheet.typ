// One region's sheet, for its local managers.

#show: look.with(data.name + ": " + data.title)
#set text(10pt)
#set page(margin: (x: 2cm, top: 1.5cm, bottom: 1.9cm))

#let of(kind) = data.blocks.filter(item => item.kind == kind)

#banner(data.name)
#for item in of("alert") { warning(item.text) }
#key-figures(of("keyfigure"))
#if of("finding").len() > 0 { list(..of("finding").map(item => item.text)) }
#blocks(data.blocks)
