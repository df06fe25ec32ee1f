"""A run's notes in the forms of the OPCOM imbalance procedure's annexes, as XLSX or CSV."""
