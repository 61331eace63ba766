// QR labels of 63.5 × 38.1 mm, three by seven on an A4 sheet.
#let data = json(bytes(sys.inputs.at("data")))
#set page(paper: "a4", margin: (x: 7.2mm, top: 15.15mm, bottom: 15mm))
#set par(leading: 0.4em)
#show regex("[^\\s\u{200b}]{9,}"): word => context {
  if measure(word).width > 29mm { breakable(word, data.right_to_left) } else { word }
}
#grid(
  columns: (63.5mm,) * 3, column-gutter: 2.5mm, rows: 38.1mm,
  ..data.labels.map(label => box(width: 100%, height: 100%, inset: 2mm, clip: true, grid(
    columns: (29mm, 1fr), rows: 100%, column-gutter: 1mm, align: horizon,
    image(bytes(label.code), format: "svg", width: 100%),
    [#text(if label.tag.len() > 20 { 8pt } else { 13pt }, weight: "bold", label.tag) \ #text(8pt, label.detail)],
  ))),
)
