# An invented airspace. Its separations, flights and errors were all made up for this example.
format: 1
title: Invented oceanic routes, longitudinal risk

document:
  reference: EXAMPLE-INVENTED-LONGITUDINAL
  revision: 1
  organisation: crmspec example, with invented data

report:
  sections:
    scope:
      title: Scope
      text: |
        **All data in this example is invented.** It says nothing about any real airspace.

        At one location the separations and the loss are stated. At the other they come from a small traffic sample,
        and the tail of the loss from a table of large longitudinal errors.

aircraft: {length: 0.0399 NM, wingspan: 0.0329 NM, height: 0.0099 NM}
height_keeping: {pz_same: 0.538}

longitudinal:
  py_same: 0.2
  relative_speed: {across: 1 kt, vertical: 1.5 kt}

locations:
  Stated:
    longitudinal:
      separations:
        a: {distance: 50 NM, share: 0.02}
        b: {distance: 60 NM, share: 0.05}
        c: {distance: 70 NM, share: 0.08}
        d: {distance: 80 NM, share: 0.10}
      loss: {family: laplace, scale: 3.2 NM}
      period: 30 min
  Sampled:    # the separations and the period are left out, so they are counted
    airspace:
      waypoints: waypoints.csv
      routes:
        A1: {waypoints: [AAAWW, AAAMM, AAAEE]}
        B2: {waypoints: [BBBWW, BBBMM, BBBEE]}
    traffic:
      reports:
        sample: {table: sample.csv}
    longitudinal:
      minimum: 15 min
      loss:
        family: mixture
        parts:
          usual: {family: fitted}
          large:
            family: laplace
            scale: 2 min
            weight:
              fit: {table: large-errors.csv, threshold: 3 min}
              out_of: 40000
              confidence: 95 %

cases:
  closer:
    longitudinal: {shift: -10 NM}
