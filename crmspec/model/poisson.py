"""What a small count of passings allows."""


def upper_count(count: float) -> float:
    """The one-sided upper 95 % limit on the mean of a Poisson count k: χ²(0.95; 2k + 2) / 2. It is 3.0 for k = 0."""
    from scipy.special import gammaincinv

    return float(gammaincinv(count + 1, 0.95))
