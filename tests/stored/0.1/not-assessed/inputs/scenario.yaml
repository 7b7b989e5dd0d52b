# Inputs as printed in the FAA Technical Center paper on flight levels crossed, paragraphs 3.14 to 3.16.
format: 1
title: North American RVSM airspace, risk of one level crossed without clearance

airspace: {occupancy_window: 120 NM}
aircraft: {length: 0.0199 NM, wingspan: 0.0171 NM, height: 0.0058 NM, speed: 480 kt}

vertical:
  py_same: 0.0525
  relative_speed: {along: 13 kt, across: 5 kt, vertical: 1.5 kt}
  same: {occupancy: 0.4250}
  opposite: {occupancy: 0.1155}

operational:
  flight_time: 10.8e6 h
  crossing_model: per_level
  exposure: pooled
  levels_crossed:
    normal-descent: {count: 1, rate: 15 kt}

compare:
  Ct at 10 kt:
    {term: operational.levels_crossed.normal-descent.collisions_per_level, value: 3.506e-5, tolerance: 0.2 %, source: Table 2,
     set: [operational.levels_crossed.normal-descent.rate=10 kt]}
  Ct at 15 kt: {term: operational.levels_crossed.normal-descent.collisions_per_level, value: 2.495e-5, tolerance: 0.2 %, source: Table 2}
  Ct at 25 kt:
    {term: operational.levels_crossed.normal-descent.collisions_per_level, value: 1.686e-5, tolerance: 0.2 %, source: Table 2,
     set: [operational.levels_crossed.normal-descent.rate=25 kt]}
  Ct at 5 kt:
    {term: operational.levels_crossed.normal-descent.collisions_per_level, value: 6.540e-5, tolerance: 0.2 %, source: Table 2,
     set: [operational.levels_crossed.normal-descent.rate=5 kt]}
  Ct at 7.5 kt:
    {term: operational.levels_crossed.normal-descent.collisions_per_level, value: 4.517e-5, tolerance: 0.2 %, source: Table 2,
     set: [operational.levels_crossed.normal-descent.rate=7.5 kt]}
  Ct at 12.5 kt:
    {term: operational.levels_crossed.normal-descent.collisions_per_level, value: 2.899e-5, tolerance: 0.2 %, source: Table 2,
     set: [operational.levels_crossed.normal-descent.rate=12.5 kt]}
  Risk of one level: {term: operational.risk, value: 4.62e-12, tolerance: 0.2 %, source: paragraph 3.16}
