// Lets a word break anywhere. It is put before each template.
// Boxes leave the text as it is for copying and searching, but are laid out from left to right whatever they hold.
#let breakable(word, right-to-left) = {
  let letters = word.text.clusters()
  if right-to-left { letters.join("\u{200b}") } else { letters.map(each => box(each)).join() }
}
