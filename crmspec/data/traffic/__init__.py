"""Traffic samples: from the rows that States send to flights, and from flights to exposure.

reading -> linking -> rebuild -> sample (flights and findings) -> exposure (counts)
"""
