"""The vocabulary: messages, units, the delivery calendar, rulebooks and file formats."""
