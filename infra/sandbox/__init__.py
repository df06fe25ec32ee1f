"""`wattbus sandbox`: a live market in which the demo's invented companies trade all day."""
