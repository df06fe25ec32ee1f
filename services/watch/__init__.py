"""The market watch: running intraday figures, and alerts for those who monitor the market."""
