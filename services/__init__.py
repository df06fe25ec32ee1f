"""The stages of the market, one package each."""
