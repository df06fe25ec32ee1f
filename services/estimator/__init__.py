"""Running estimates of imbalances and their cost, on Faust."""
