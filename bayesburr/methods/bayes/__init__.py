"""Full Bayes. PyMC is imported only when a model is built or sampled."""
