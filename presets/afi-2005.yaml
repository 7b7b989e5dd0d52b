# Parameters of NLR-CR-2005-443, the pre-implementation collision risk assessment of RVSM in the AFI Region.
format: 1

aircraft:
  length: {value: 168.72 ft, source: "NLR-CR-2005-443, Table 3.17"}
  wingspan: {value: 158.71 ft, source: "NLR-CR-2005-443, Table 3.17"}
  height: {value: 49.25 ft, source: "NLR-CR-2005-443, Table 3.17"}
  speed: {value: 466 kt, source: "NLR-CR-2005-443, section 3.6.2"}

height_keeping:
  pz_adjacent: {value: 1.61e-8, source: "NLR-CR-2005-443, Table 3.19"}
  pz_same: {value: 0.10, source: "NLR-CR-2005-443, Table 4.18, which calls it low"}
  aad: {value: {family: laplace, sd: 39.8 ft}, source: "NLR-CR-2005-443, section 3.3.3"}

vertical:
  py_same: {value: 0.106, source: "NLR-CR-2005-443, Table 3.16, with half of the flight time on GNSS"}
  relative_speed:
    along: {value: 20 kt, source: "NLR-CR-2005-443, section 3.6.2"}
    across: {value: 20 kt, source: "NLR-CR-2005-443, section 3.6.2"}
    vertical: {value: 1.5 kt, source: "NLR-CR-2005-443, section 3.6.2"}
