"""What every layer uses: errors, checks, limits, text, atomic writing and workers."""
