"""The flight time in which deviations were reported, in hours."""

from crmspec.model.number import Number


def from_movements(reported: Number, months_lacking: Number, monthly_mean: Number, average_time: Number) -> Number:
    """T = (M + m M̄) t̄. Each of the m months without a count of movements takes the mean M̄ of those that have one.

    Source: AFI, section 4.3.2.1.
    """
    return (reported + months_lacking * monthly_mean) * average_time


def from_sample(sample_time: Number, sample_days: Number, period_days: Number) -> Number:
    """T = Ts D / Ds: every day of the period is as busy as the mean day of the sample.

    Source: EUR/SAM, sections 3.8 and 4.3.3, extrapolate a sample to the year. The scale by days is crmspec's own.
    """
    return sample_time * period_days / sample_days
