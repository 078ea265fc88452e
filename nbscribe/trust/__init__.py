"""Signs a notebook only if its expressions and stored values are trusted too."""
