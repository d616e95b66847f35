"""Historical simulation: plain, weighted by age, and bootstrapped."""
