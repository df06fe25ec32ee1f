"""Countries are data: TOML files of dated parameters, each with its article."""
