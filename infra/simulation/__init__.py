"""`wattbus simulate`: the real stages, without a broker, through days that a seed invents."""
