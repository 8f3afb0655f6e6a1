"""Down-to-up transitions of one cell, and the fluctuations that precede them."""
