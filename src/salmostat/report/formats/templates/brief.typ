// The brief: the report's first page, and a second with the next findings and one table.

#show: look.with(data.title)
#first-page()

#on-one-page({
  if data.front.further.len() > 0 {
    heading(level: 2)[Other findings]
    answers(data.front.further)
  }
  let tables = data.front.blocks.filter(item => item.kind == "table")
  if tables.len() > 0 { heading(level: 2)[The main figures] }
  blocks(tables)
  heading(level: 2)[About these figures]
  blocks(data.front.blocks.filter(item => item.kind != "table"))
  [The full report, report.pdf, has the results in detail, the methods and every problem found in the data. Both were made by #data.maker.]
})
