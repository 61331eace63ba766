// A report or an invoice. Everything shown comes from `data`, as plain strings.
#let data = json(bytes(sys.inputs.at("data")))
#let accent = rgb("#1e3a8a")
#let quiet = rgb("#555555")

#set document(title: data.title, author: data.organization)
#set text(size: 10.5pt)
#set page(
  paper: "a4",
  margin: (x: 19mm, top: 17mm, bottom: 22mm),
  background: if data.draft { rotate(-40deg, text(90pt, fill: rgb("#00000014"))[DRAFT]) },
  footer: context text(8.5pt, fill: quiet)[#data.reference #h(1fr) Page #counter(page).display("1 of 1", both: true)],
)
// A long word may break anywhere, rather than run off the page.
#show regex("[^\\s\u{200b}]{28,}"): word => breakable(word, data.right_to_left)
#show heading: it => block(above: 1.3em, below: 0.7em, sticky: true, text(12.5pt, fill: accent, it.body))

#let head = [
#grid(
  columns: (1fr, auto),
  column-gutter: 8mm,
  [#text(13pt, weight: "bold", data.organization) \ #text(9.5pt, fill: quiet, data.address)],
  if data.logo != none { image(bytes(data.logo), height: 17mm, width: 50mm, fit: "contain") },
)
#line(length: 100%, stroke: 1.2pt + accent)
#block(below: 1em, text(19pt, weight: "bold", fill: accent, data.title))
]

#let facts(pairs) = grid(
  columns: (auto, 1fr), column-gutter: 4mm, row-gutter: 0.6em,
  ..pairs.map(((label, value)) => (text(fill: quiet, label), value)).flatten(),
)

#let listing(part) = {
  let places = range(part.head.len())
  let body = part.rows.len() - part.totals
  show table.cell: it => if part.totals > 0 and it.y == part.rows.len() { strong(it) } else { it }
  table(
    columns: places.map(x => if part.wide == none or part.wide == x { 1fr } else { auto }),
    align: (x, y) => if x in part.right { right } else { left },
    stroke: (x, y) => if y <= body { (bottom: 0.4pt + rgb("#bbbbbb")) },
    inset: (x: 5pt, y: 4.5pt),
    table.header(..part.head.map(each => text(9.5pt, fill: quiet, each))),
    ..part.rows.flatten(),
  )
}

#let signature(signed) = stack(
  spacing: 4pt,
  box(height: 16mm, if signed.picture != none { image(bytes(signed.picture), height: 100%, width: 60mm, fit: "contain") }),
  line(length: 100%, stroke: 0.5pt),
  text(9pt, fill: quiet, signed.who),
)

#let body = for part in data.blocks {
  if part.kind == "heading" { heading(part.text) }
  else if part.kind == "text" { par(part.text) }
  else if part.kind == "small" { par(text(9pt, fill: quiet, part.text)) }
  else if part.kind == "box" { block(width: 100%, inset: 9pt, fill: rgb("#eef2ff"), stroke: (left: 3pt + accent), text(11.5pt, part.text)) }
  else if part.kind == "facts" { grid(columns: part.columns.map(_ => 1fr), column-gutter: 8mm, ..part.columns.map(facts)) }
  else if part.kind == "table" { listing(part) }
  else if part.kind == "plots" {
    grid(columns: (1fr, 1fr), gutter: 6mm, ..part.pictures.map(each => image(bytes(each), format: "svg", width: 75mm)))
  } else if part.kind == "signatures" {
    block(breakable: false, grid(
      columns: part.lines.map(_ => 1fr), column-gutter: 12mm,
      ..part.lines.map(signature),
    ))
  }
}
#let codes = if data.lacking { par(text(9pt, fill: quiet)[A code in brackets, such as \[U+4E2D\], stands for a character that no installed font has.]) }

#let whole = head + body + codes
#let on_one_page(room) = {
  let at(share) = block(width: room.width / share, whole)
  let share = 1
  while share > 0.05 and measure(at(share)).height * share > room.height { share *= 0.96 }
  place(scale(share * 100%, origin: top + left, at(share)))
}
#if data.one_page { layout(on_one_page) } else { whole }
