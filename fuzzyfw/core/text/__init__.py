"""Text as people save and type it: files, encodings, numerals and arithmetic."""
