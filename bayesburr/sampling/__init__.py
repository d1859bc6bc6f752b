"""Draws from a model's posterior. PyMC is imported only when NUTS runs."""
