"""A family whose law depends on each row's covariates and groups."""
