"""How sure each risk is: the uncertainty of the inputs, propagated by seeded quasi-Monte Carlo."""
