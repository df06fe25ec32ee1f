"""`clear`, `match` and `settle`: a market result again from files, by the services' own code."""
