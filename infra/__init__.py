"""Running the market: the broker, the supervisor, the command line and the demo."""
