"""The messages on the bus, one module a stage."""
