"""What is fitted: unknowns, their coordinates and priors, and the law of each row."""
