"""The parts of the grid that tries the defaults on field data."""
