# An invented airspace. Its routes, flights, aircraft and slips were all made up for this example.
format: 1
title: Invented ocean corridor, from three States' traffic samples

document:
  reference: EXAMPLE-INVENTED-TRAFFIC
  revision: 1
  organisation: crmspec example, with invented data

report:
  sections:
    scope:
      title: Scope
      text: |
        **All data in this example is invented.** It says nothing about any real airspace.

        Two parallel routes run through three control centres, and a third crosses them in the middle one. Each centre
        has sent a month of traffic in its own layout and language, with duplicates and typing errors.

airspace:
  waypoints: waypoints.csv
  routes:
    UZ901:
      waypoints: [NORAL, NOBIS, MIDAL, MIKOS, SUDAL, SULEM]
      levels: {forward: even, reverse: odd}
    UZ902:
      waypoints: [NOREB, NOTUK, MIDEB, MIRAX, SUDEB, SUNOR]
      levels: {forward: even, reverse: odd}
    UZ950:
      waypoints: [WEKAL, MIKOS, MIRAX, ESTOV]
      levels: {forward: odd, reverse: even}

traffic:
  reports:
    north:    # a row a report
      table: north.csv
      declared_flight_time: 590 h
    centre:   # a row a flight, in Portuguese and Windows-1252
      table: centre.csv
      declared_flight_time: 730 h
    south:    # one waypoint a flight, in French
      table: south.xlsx
      waypoints: [SUDAL, SULEM, SUDEB, SUNOR]
  cleaning:
    type_corrections: type-corrections.csv
    fix_corrections: fix-corrections.csv
  approvals: approvals.csv

height_keeping:
  pz_adjacent: {value: 1.7e-8, source: the limit in ICAO Doc 9574}
  pz_same: 0.42

vertical:
  py_same: 0.058
  relative_speed: {across: 20 kt, vertical: 1.5 kt}

operational:
  flight_time: 19000 h
  wrong_level:
    late-coordination: {duration: 5 min}

locations:
  Network: {}
  Gate:
    traffic:
      gate: {UZ901: MIKOS, UZ902: MIRAX}
      crossings: [MIKOS, MIRAX]
    lateral:
      deviation: {family: laplace, rnp: 10 NM}
      relative_speed: {across: 42 kt, vertical: 1.5 kt}

cases:
  seven-minutes:
    traffic:
      entry_spacing: {routes: [UZ901, UZ902], current: 10 min, proposed: 7 min}
