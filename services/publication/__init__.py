"""What the public and the regulator are told (ANRE 283/2020, points 209, 210 and 726-748)."""
