"""`nbscribe render`: a notebook as a finished report, by way of pandoc and Typst."""
