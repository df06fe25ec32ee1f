"""The continuous intraday market."""
