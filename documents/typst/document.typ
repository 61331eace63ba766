// A report, a quote or an invoice. Everything shown comes from `data`, as plain strings.
#let data = json(bytes(sys.inputs.at("data")))
#let accent = rgb("#1e3a8a")
#let quiet = rgb("#555555")

#set document(title: data.title, author: data.organization)
#let k = data.scale
#let tones = (good: rgb("#15803d"), fair: rgb("#b45309"), bad: rgb("#b91c1c"), plain: accent)
#set text(size: 10.5pt * k)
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
  // A short table stays whole. A long one breaks between rows, and keeps its sums together.
  let cell(y, row) = row.map(each => table.cell(breakable: row.any(it => it.len() > 900), each))
  let cells = part.rows.enumerate().map(((y, row)) => cell(y, row))
  let lines = part.rows.map(row => calc.max(..row.map(each => each.split("\n").len() + calc.quo(each.len(), 60)))).sum()
  block(breakable: lines > 12, table(
    columns: places.map(x => if part.wide == none or part.wide == x { 1fr } else { auto }),
    align: (x, y) => if x in part.right { right } else { left },
    stroke: (x, y) => if y <= body { (bottom: 0.4pt + rgb("#bbbbbb")) },
    inset: (x: 5pt, y: 4.5pt * k),
    table.header(..part.head.map(each => text(9.5pt * k, fill: quiet, each))),
    ..cells.slice(0, body).flatten(),
    if part.totals > 0 { table.footer(repeat: false, ..cells.slice(body).flatten()) } else { table.hline(stroke: none, y: 0) },
  ))
}

#let plot(source, width) = image(bytes(source), format: "svg", width: width)
#let small(words) = text(9pt * k, fill: quiet, words)

#let lead(part) = block(
  width: 100%, inset: 9pt * k, fill: tones.at(part.tone).lighten(90%), stroke: (left: 4pt + tones.at(part.tone)),
  text(14pt * k, weight: "bold", fill: tones.at(part.tone), part.text),
)

#let boxed(words, tone) = block(
  width: 100%, inset: 9pt, fill: tone.lighten(92%), stroke: (left: 3pt + tone), text(11.5pt * k, words),
)

#let answers(pairs) = grid(
  columns: (auto, 1fr), column-gutter: 5mm, row-gutter: 0.95em,
  ..pairs.map(((label, words)) => (strong(text(fill: accent, label)), words)).flatten(),
)

// Each row is a block of its own, so that a heading can stay with the first.
#let in_rows(count, cells) = for row in cells.chunks(count) {
  block(breakable: false, grid(columns: (1fr,) * count, column-gutter: 5mm, align: center, ..row))
}

#let photo(shot) = stack(
  spacing: 4pt, image(bytes(shot.picture), width: 100%, height: 48mm * k, fit: "contain"), small(shot.caption),
)

#let signature(signed) = stack(
  spacing: 4pt,
  box(height: 16mm, if signed.picture != none { image(bytes(signed.picture), height: 100%, width: 60mm, fit: "contain") }),
  line(length: 100%, stroke: 0.5pt),
  text(9pt, fill: quiet, signed.who),
)

#let body = for part in data.blocks {
  if part.kind == "heading" { heading(part.text) }
  else if part.kind == "text" { par(part.text) }
  else if part.kind == "small" { par(small(part.text)) }
  else if part.kind == "box" { boxed(part.text, accent) }
  else if part.kind == "alarm" { boxed(part.text, tones.bad) }
  else if part.kind == "facts" { grid(columns: part.columns.map(_ => 1fr), column-gutter: 8mm, ..part.columns.map(facts)) }
  else if part.kind == "table" { listing(part) }
  else if part.kind == "lead" { lead(part) }
  else if part.kind == "answers" { answers(part.pairs) }
  else if part.kind == "figure" { block(breakable: false, stack(spacing: 3pt, align(center, plot(part.plot, 100% * k)), small(part.caption))) }
  else if part.kind == "photos" { in_rows(3, part.photos.map(photo)) }
  else if part.kind == "plots" { in_rows(2, part.pictures.map(each => plot(each, 72mm * k))) }
  else if part.kind == "signatures" {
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
#if data.full_pages {
  context assert(here().page() == 1 or here().position().y > 75mm, message: "the last page is nearly empty")
}
