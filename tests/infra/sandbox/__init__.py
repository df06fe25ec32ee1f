"""A package, so that its market stops when its last test is done."""
