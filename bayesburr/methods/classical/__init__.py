"""Classical estimators: the baselines beside the Bayesian ones."""
