"""Saved results. The format is described in docs/saving.md."""
