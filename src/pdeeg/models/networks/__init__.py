"""Neural networks, and the one trainer of them all."""
