# Inputs as printed in NLR-CR-2005-443, the pre-implementation assessment of AFI RVSM.
format: 1
title: AFI RVSM, pre-implementation collision risk assessment

aircraft: {length: 168.72 ft, wingspan: 158.71 ft, height: 49.25 ft, speed: 466 kt}

height_keeping:
  # The report's Pz(1000) comes out with equal weights only: see the case `flight-time-weights`.
  ase: {family: groups, table: ase-groups.csv, weighting: equal}
  aad: {family: laplace, sd: 39.8 ft}
  pz_same: {value: 0.10, source: Table 4.18}

vertical:
  body: cylinder
  track_keeping:
    family: mixture
    parts:
      vor_dme: {family: gaussian, sd: 0.3 NM}
      gnss: {family: gaussian, sd: 0.06123 NM, weight: 50 %}
  relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
  opposite: {frequency: {value: 0.3840 /h, source: "equivalent opposite-direction frequency, eq. 3.31"}}

operational:
  flight_time: {value: 240708 h, source: section 4.3.4.2}
  crossing_model: level_flight
  exposure: pooled
  reports:
    incidents:
      table: incidents.csv
      default_duration: {value: 0.25 h, source: Table 4.18}
      decisions:
        descent:
          levels_crossed: 1
          direction: opposite
          duration: 0 s
          reason: The published report adds it to the incidents as one level crossed, with no time at a wrong level.
    radar:
      # Section 4.3.2.1. It gives only a total of 40 minutes for Nairobi's two, which is halved here.
      table: partial-deviations.csv
      flight_time: {value: 204487.2 h, source: section 4.3.2.1}
  # The worst of the four tails that the report tries. The case `fitted-tail` takes the fitted one instead.
  large_deviations:
    aad:
      family: mixture
      parts:
        typical: {family: laplace, sd: 39.8 ft}
        atypical: {family: laplace, sd: 480 ft, weight: 2.5e-5}

cases:
  conditional:
    operational:
      model: conditional
      separation_loss: {horizontal: 80 NM, vertical: 2000 ft}
  fitted-tail:
    operational: {large_deviations: null, partial_deviations: fitted}
  flight-time-weights:
    height_keeping: {ase: {weighting: table}}
  derived-pz0:
    height_keeping: {pz_same: null}
  per-fir:
    title: Passing frequency and flight hours from the figures of each FIR
    vertical:
      opposite: null
      # Table 3.14. Only the shares of flying time are printed (equation 3.30), so they stand here as hours.
      centres:
        Kano: {equivalent_frequency: 0.2123 /h, flight_time: 5 h}
        N'Djamena: {equivalent_frequency: 0.5802 /h, flight_time: 60 h}
        Brazzaville: {equivalent_frequency: 0.07876 /h, flight_time: 35 h}
      clusters: {busiest: {centres: [Kano, N'Djamena, Brazzaville]}}
    operational:
      flight_time: null
      reports:
        # Table 4.12, whose mean month stands for each month of 2003. Algiers and Luanda have two figures each, and
        # the typed 240708 h lies midway between the two totals. This case takes the lower.
        incidents: {returns: [hours-2003.csv, hours-2003-form-4.csv]}
        # Tables 4.1 to 4.3, for the 39 months that the report keeps. Nil stands for no deviation of 300 ft or more.
        radar: {flight_time: null, returns: movements.csv}

compare:
  Py(0) at 0 % GNSS:
    {term: vertical.py_same, value: 0.0491, tolerance: 0.5 %, source: Table 3.16,
     set: [vertical.track_keeping.parts.gnss.weight=0 %]}
  Py(0) at 25 % GNSS:
    {term: vertical.py_same, value: 0.0679, tolerance: 0.5 %, source: Table 3.16,
     set: [vertical.track_keeping.parts.gnss.weight=25 %]}
  Py(0) at 50 % GNSS: {term: vertical.py_same, value: 0.106, tolerance: 0.5 %, source: Table 3.16}
  Py(0) at 100 % GNSS:
    {term: vertical.py_same, value: 0.237, tolerance: 0.5 %, source: Table 3.16,
     set: [vertical.track_keeping.parts.gnss.weight=100 %]}
  Pz(1000): {term: height_keeping.pz_adjacent, value: 1.61e-8, tolerance: 2 %, source: equation 3.22}
  Technical risk: {term: vertical.technical_risk, value: 1.35e-9, tolerance: 3 %, source: section 5.3}
  Pz* with a tail of 1200 ft:
    {term: operational.large_deviations.pz, value: 38.1e-8, tolerance: 2 %, source: Table 4.20,
     set: ["operational.large_deviations.aad.parts.atypical={sd: 1200 ft, weight: 1e-5}"]}
  Pz* with a tail of 2400 ft:
    {term: operational.large_deviations.pz, value: 18.0e-8, tolerance: 2 %, source: Table 4.20,
     set: ["operational.large_deviations.aad.parts.atypical={sd: 2400 ft, weight: 5e-6}"]}
  Pz* with a tail of 600 ft:
    {term: operational.large_deviations.pz, value: 36.1e-8, tolerance: 2 %, source: Table 4.20,
     set: ["operational.large_deviations.aad.parts.atypical={sd: 600 ft, weight: 1.5e-5}"]}
  Pz* with a tail of 480 ft: {term: operational.large_deviations.pz, value: 42.3e-8, tolerance: 2 %, source: Table 4.20}
  Levels crossed: {term: operational.levels_crossed_risk, value: 3.75e-9, tolerance: 0.5 %, source: section 4.5.2}
  Wrong level: {term: operational.wrong_level_risk, value: 26.05e-9, tolerance: 0.5 %, source: section 4.5.2}
  Total: {term: vertical.total_risk, value: 65.2e-9, tolerance: 1.5 %, source: section 4.5.2}
  Conditional, levels crossed: {term: operational.levels_crossed_risk, case: conditional, value: 41.8e-9, tolerance: 0.7 %, source: section 4.5.3}
  Conditional, wrong level: {term: operational.wrong_level_risk, case: conditional, value: 265.4e-9, tolerance: 0.7 %, source: section 4.5.3}
  Conditional, total: {term: vertical.total_risk, case: conditional, value: 342.6e-9, tolerance: 0.7 %, source: section 4.5.3}
  Passing frequency from the FIRs:
    {term: vertical.equivalent_frequency, case: per-fir, value: 0.3840 /h, tolerance: 1 %, source: equation 3.31}
  Hours of the incidents, by Form 4:
    {term: operational.reports.incidents.covered_time, case: per-fir, value: 221215.1 h, tolerance: 0.1 %,
     source: section 4.3.4.2}
  Hours of the incidents, by Form 2:
    {term: operational.reports.incidents.covered_time, case: per-fir, value: 260200.8 h, tolerance: 0.1 %,
     source: section 4.3.4.2, set: ["operational.reports.incidents.returns=[hours-2003.csv, hours-2003-form-2.csv]"]}
  # The printed tables, with the printed rule, give 3.4 % more than the printed total.
  Hours of the radar reports:
    {term: operational.reports.radar.covered_time, case: per-fir, value: 204487.2 h, tolerance: 3.5 %,
     source: section 4.3.2.1}
