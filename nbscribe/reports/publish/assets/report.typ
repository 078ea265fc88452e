// A pandoc template. A house style's rules come after these, and so outrank them.
#let horizontalrule = align(center, line(length: 40%, stroke: 0.5pt + luma(150)))
#let divider() = horizontalrule

#set page(paper: "$papersize$", margin: (x: 23mm, y: 25mm), numbering: "1")
#set text(size: 11pt$if(lang)$, lang: "$lang$"$endif$$if(region)$, region: "$region$"$endif$)
#set par(leading: 0.68em, spacing: 1.15em)
#set smartquote(enabled: false)
$if(section-numbering)$
#set heading(numbering: "$section-numbering$")
$endif$
#show heading: set block(above: 1.5em, below: 0.9em)
#show link: set text(fill: rgb("#1a4f8b"))
#show quote.where(block: true): it => block(
  stroke: (left: 2pt + luma(200)),
  inset: (left: 1em, y: 0.3em),
  it.body,
)
#show raw.where(block: true): set text(size: 8pt)
#show raw.where(block: true): set block(width: 100%, fill: luma(246), inset: 6pt)
#show figure.caption: set text(size: 0.92em)
#set table(stroke: (x: none, y: 0.4pt + luma(200)))
#set table.hline(stroke: 0.8pt)

$for(header-includes)$
$header-includes$

$endfor$
$if(title)$
#set document(title: [$title$])
$endif$
#align(center, {
$if(title)$
  block(below: 1.1em, text(size: 1.9em, weight: "bold")[$title$])
$endif$
$if(subtitle)$
  block(text(size: 1.3em)[$subtitle$])
$endif$
$if(author)$
  block[$for(author)$$author$$sep$, $endfor$]
$endif$
$if(date)$
  block(above: 0.8em)[$date$]
$endif$
})
$if(abstract)$
#pad(x: 3em, y: 0.5em, text(size: 0.95em)[$abstract$])
$endif$
$if(title)$
#v(0.8em)
$endif$
$if(toc)$
#outline(title: [$toc-title$], depth: $toc-depth$)
#v(1em)
$endif$

$body$
