# A real day of ADS-B over Switzerland. `python benchmarks/tracks_swiss.py` fetches the positions and runs this.
format: 1
title: Switzerland, 1 August 2018, from ADS-B tracks (a demonstration)

traffic:
  tracks:
    opensky:
      table: {value: switzerland.parquet, source: "The OpenSky Network, from the samples of traffic 2.13"}
  surveillance: {py_same: measured}

# The positions name no aircraft type, and tracks cannot show altimetry error. These inputs are assumed.
aircraft:
  length: {value: 140 ft, source: Assumed for a mostly narrow-body fleet}
  wingspan: {value: 128 ft, source: Assumed for a mostly narrow-body fleet}
  height: {value: 42 ft, source: Assumed for a mostly narrow-body fleet}

height_keeping:
  pz_adjacent: {value: 1.7e-8, source: Assumed at the limit of ICAO Doc 9574}

vertical:
  relative_speed:
    across: {value: 20 kt, source: As in NLR-CR-2005-443}
    vertical: {value: 1.5 kt, source: As in NLR-CR-2005-443}

cases:
  modelled-py:
    title: Py(0) as modelled for half the fleet on GNSS
    vertical: {py_same: {value: 0.106, source: NLR-CR-2005-443}}
    traffic: {surveillance: {py_same: modelled}}
  measured-aad:
    title: Pz(1000) from the measured AAD and an assumed ASE
    traffic: {surveillance: {aad: measured}}
    height_keeping:
      pz_adjacent: null
      ase: {value: {family: laplace, sd: 60 ft}, source: Assumed}
