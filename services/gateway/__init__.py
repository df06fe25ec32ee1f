"""The way in: every submission gets its sender, its time and exactly one answer."""
