# yaml-language-server: $schema=scenario.schema.json
#
# A starter scenario. Every figure in it is invented: put your own in their place.
# Assess it with:  crmspec run scenario.yaml
# A quantity needs its unit. Any value may cite its source: {value: 480 kt, source: "..."}.
format: 1
# The report marks every value below as invented, and none can support its claim on height keeping. Remove this line when
# they are all your own. Until then, mark each that is: {value: 480 kt, basis: own}.
basis: invented
# For parameters that you do not have, remove them below and borrow published ones:
# extends: preset:cautious
title: An invented airspace with two parallel routes

document:
  reference: EXAMPLE-001
  revision: 1
  organisation: Your organisation
  # date: 2026-03-31
  # signatories: {author: {name: ..., title: ...}, reviewer: {...}, approver: {...}}

# Fatal accidents per flight hour. These are ICAO's targets, and the defaults.
tls: {lateral: 5e-9, vertical_technical: 2.5e-9, vertical_total: 5e-9}

# Every risk is projected in step with traffic.
growth: {base_year: 2026, rate: 4 %, until: 2036}

airspace:
  routes:
    WEST: {offset: 0 NM}
    EAST: {offset: 50 NM}

# The mean aircraft. In place of the three sizes you can name a table of types: fleet: fleet.csv
aircraft:
  length: 58 m
  wingspan: 54 m
  height: 16 m
  speed: {value: 475 kt, source: "the mean ground speed of your traffic sample"}

# The chances of vertical overlap follow from these. If you have them from another tool,
# give pz_adjacent and pz_same here in their place.
height_keeping:
  ase: {family: gaussian, sd: 55 ft}
  aad: {family: laplace, sd: 39.8 ft}

# An assessment runs when its section is here. Remove a section that you do not need.
lateral:
  deviation:
    family: mixture
    parts:
      core: {family: laplace, rnp: 4 NM}
      # Gross errors: none were seen in 20,000 flights, so their share is taken at its 95 % upper bound.
      tail: {family: laplace, scale: 50 NM, weight: {events: 0, out_of: 20000, confidence: 95 %}}
  relative_speed: {along: 20 kt, across: 35 kt, vertical: 1.5 kt}
  flights: 1800
  route_pairs:
    WEST/EAST:
      # A flow is a count of pairs or passings, an occupancy or a frequency. One left out means there is none.
      # A frequency counts each passing once. Halve one that counts it for both aircraft.
      same: {pairs: 60}
      opposite: {pairs: 8}

vertical:
  # Better track keeping gives more risk. This sd is about what GNSS gives.
  track_keeping: {family: gaussian, sd: 0.06 NM}
  relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
  flights: 1800
  same: {pairs: 30}
  opposite: {pairs: 45}
  crossing:
    flows:
      CROSS1: {angle: 70 deg, speed: 460 kt, pairs: 4}

# Large height deviations. A spreadsheet of reports can take the place of these lists.
operational:
  flight_time: 450000 h
  wrong_level:
    late-handover: {count: 2, duration: 5 min, direction: same}
  levels_crossed:
    early-descent: {count: 1, rate: 1500 ft/min, direction: opposite}

# A case changes some inputs, and is reported beside the base case.
cases:
  closer-routes:
    airspace: {routes: {EAST: {offset: 23 NM}}}
