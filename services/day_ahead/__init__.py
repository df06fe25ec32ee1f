"""The day-ahead market: offers, the auction, and its trades."""
