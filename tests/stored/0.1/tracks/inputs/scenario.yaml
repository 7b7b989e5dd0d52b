# Everything here is invented: the airspace, the aircraft, their tracks and the inputs.
# The positions are laid out as OpenSky's state vectors, with stale positions, jumps and duplicates among them.
format: 1
title: An invented sector across the antimeridian, from ADS-B tracks

airspace:
  boundary: airspace.geojson

traffic:
  tracks:
    adsb:
      table: states.csv.gz
      types: aircraft.csv
  surveillance: {py_same: measured, aad: measured}

height_keeping:
  ase: {family: laplace, sd: 50 ft}

vertical:
  relative_speed: {across: 20 kt, vertical: 1.5 kt}

cases:
  modelled:
    title: Modelled track keeping and AAD in place of the measured ones
    traffic:
      surveillance: {py_same: modelled, aad: modelled}
    height_keeping:
      aad: {family: laplace, sd: 39.8 ft}
    vertical:
      track_keeping: {family: gaussian, sd: 0.06 NM}
