"""Instance files in the layouts of the research literature."""
