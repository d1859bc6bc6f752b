"""From a file as people save it to a sample: source, cells, table, numerals, sample."""
