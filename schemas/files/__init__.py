"""The files that people exchange with the market."""
