// What the body of a report calls, whichever template it has.

// An image at its own size, or smaller if the page is.
#let nbscribe-image(path, width: auto, height: auto, alt: none) = box(layout(room => {
  let size = measure(image(path, width: width, height: height))
  let scale = calc.min(1, room.width / size.width, 0.85 * room.height / size.height)
  image(path, width: size.width * scale, alt: alt)
}))

// The caption has its number already, the same as in Word and JupyterLab.
#let nbscribe-figure(kind, caption, body) = {
  show figure: set block(breakable: true, spacing: 1.4em)
  show figure.caption: set block(sticky: kind == table)
  set figure.caption(position: if kind == table { top } else { bottom })
  let body = block(width: 100%, sticky: kind == image, align(left, body))
  figure(body, kind: kind, numbering: none, caption: caption)
}

// A table that is `digits` digits wide, in a size at which that fits.
#let nbscribe-table(digits, body) = {
  set text(size: 0.87em, hyphenate: false, number-width: "tabular")
  set par(justify: false)
  layout(room => {
    let digit = measure[0].width
    let scale = calc.min(1, room.width / (digits * digit))
    set text(size: scale * 1em)
    set table(inset: (x: scale * digit, y: 0.45em))
    align(center, block(width: scale * digits * digit, body))
  })
}

// A formula cannot wrap, so one that is wider than the page shrinks.
#show math.equation.where(block: true): formula => layout(room => {
  let factor = calc.min(1, room.width / calc.max(measure(formula).width, 1pt))
  align(center, if factor < 1 { scale(factor * 100%, reflow: true, box(width: room.width / factor, formula)) } else { formula })
})

// Typst lets a word that is longer than its line run off the page.
#show regex("\S{31,}"): word => word.text.clusters().map(box).join()
