"""Placing a model's priors, and judging their influence, for the methods that use them."""
