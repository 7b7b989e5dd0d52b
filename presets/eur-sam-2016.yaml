# Parameters of ENAIRE, "EUR/SAM Corridor: 2016 Collision Risk Assessment".
# Where the report gives a value for each of its six locations, this is the largest.
format: 1

aircraft:
  length: {value: 213.94 ft, source: "EUR/SAM 2016, Table 3, SAL1"}
  wingspan: {value: 196.75 ft, source: "EUR/SAM 2016, Table 3, SAL1"}
  height: {value: 56.73 ft, source: "EUR/SAM 2016, Table 3, SAL1"}
  speed: {value: 473.3167 kt, source: "EUR/SAM 2016, Table 4, Canaries"}

height_keeping:
  pz_adjacent: {value: 9.6473e-13, source: "EUR/SAM 2016, section 4.2.6.c"}
  pz_same: {value: 0.4208, source: "EUR/SAM 2016, section 4.2.6.c"}

vertical:
  py_same: {value: 0.2902, source: "EUR/SAM 2016, section 4.2.3, with all aircraft on GNSS"}
  relative_speed:
    along: {value: 43 kt, source: "EUR/SAM 2016, Table 34, Dakar1"}
    across: {value: 20 kt, source: "EUR/SAM 2016, section 4.2.5"}
    vertical: {value: 1.5 kt, source: "EUR/SAM 2016, section 4.2.5"}

lateral:
  relative_speed:
    along: {value: 44 kt, source: "EUR/SAM 2016, Table 5, SAL1"}
    across: {value: 42 kt, source: "EUR/SAM 2016, section 3.6"}
    vertical: {value: 1.5 kt, source: "EUR/SAM 2016, section 3.7"}
