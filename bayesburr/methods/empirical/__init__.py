"""Empirical Bayes: a gamma prior on the multiplier, estimated from the data."""
