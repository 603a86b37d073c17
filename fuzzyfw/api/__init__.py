"""What Python users hold. They import it from `fuzzyfw` itself."""
