# The less favourable of the values of the presets eur-sam-2016 and afi-2005, and ICAO's limit for Pz(1000).
# The sources are ENAIRE, "EUR/SAM Corridor: 2016 Collision Risk Assessment", and NLR-CR-2005-443.
format: 1

aircraft:
  length: {value: 213.94 ft, source: "EUR/SAM 2016, Table 3, SAL1"}
  wingspan: {value: 196.75 ft, source: "EUR/SAM 2016, Table 3, SAL1"}
  height: {value: 56.73 ft, source: "EUR/SAM 2016, Table 3, SAL1"}
  speed: {value: 473.3167 kt, source: "EUR/SAM 2016, Table 4, Canaries"}

height_keeping:
  pz_adjacent: {value: 1.7e-8, source: "ICAO's limit, as NLR-CR-2005-443 gives it in section 3.3.5"}
  pz_same: {value: 0.4208, source: "EUR/SAM 2016, section 4.2.6.c"}
  aad: {value: {family: laplace, sd: 39.8 ft}, source: "NLR-CR-2005-443, section 3.3.3"}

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

# Pairs and occupancies give more risk at a higher speed. A known number of passings gives more at a lower one, because
# each passing lasts longer. Each of these applies where the scenario states that flow as a frequency or as passings.
cases:
  same-as-passings:
    vertical: {relative_speed: {along: {value: 20 kt, source: "NLR-CR-2005-443, section 3.6.2"}}}
  opposite-as-passings:
    aircraft: {speed: {value: 466 kt, source: "NLR-CR-2005-443, section 3.6.2"}}
