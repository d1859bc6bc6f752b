"""A result as a page to pass on."""
