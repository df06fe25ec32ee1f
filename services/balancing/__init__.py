"""The balancing market: offers, selection, dispatch instructions and their trades."""
