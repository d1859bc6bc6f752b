"""What a series will do next: the wait for a record, and records under a trend."""
