"""Where weights come from: generated families, files and roads."""
