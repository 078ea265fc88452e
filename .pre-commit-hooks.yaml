- id: nbscribe-clean
  name: nbscribe clean
  description: Remove outputs and volatile metadata from notebooks, in place.
  entry: nbscribe clean
  language: node
  files: (?i)\.ipynb$

- id: nbscribe-check
  name: nbscribe check
  description: Refuse notebooks that are staged with outputs, and change nothing.
  entry: nbscribe check --staged
  language: node
  files: (?i)\.ipynb$
