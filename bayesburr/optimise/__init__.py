"""Finding maxima: unit-free coordinates, a batched Newton search and a reading of its end."""
