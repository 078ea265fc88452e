"""What differs between a PDF, a Word file and a web page."""
