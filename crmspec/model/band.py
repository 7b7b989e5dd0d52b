"""The band of levels at which traffic counts unless a scenario gives another: that of RVSM, FL290 to FL410."""

LOWEST_FLIGHT_LEVEL = 290
HIGHEST_FLIGHT_LEVEL = 410
FEET_PER_FLIGHT_LEVEL = 100
