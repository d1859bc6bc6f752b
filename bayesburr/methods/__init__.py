"""The ways to fit a model, a folder for each school; `fitting` chooses among them."""
