"""Pictures of data, laws and results. Importing any of these imports Matplotlib."""
