# Inputs as printed in ENAIRE, "EUR/SAM Corridor: 2016 Collision Risk Assessment".
format: 1
extends: report.yaml
title: EUR/SAM Corridor, 2016 collision risk assessment

tls: {lateral: 5e-9, vertical_technical: 2.5e-9, vertical_total: 5e-9}
growth: {base_year: 2016, rate: 5.1 %, until: 2026}

airspace:
  vertical_separation: 1000 ft
  occupancy_window: 80 NM
  # Forward is southbound.
  routes:
    UN741: {offset: 0 NM, levels: {forward: all, reverse: none}}
    UN866: {offset: 110 NM, levels: {forward: none, reverse: all}}
    UN873: {offset: 200 NM, levels: {forward: even, reverse: odd}}
    UN857: {offset: 250 NM, levels: {forward: even, reverse: odd}}

height_keeping:
  pz_adjacent: {value: 9.6473e-13, source: "EUROCONTROL RVSM Tool, section 4.2.6"}
  pz_same: {value: 0.4208, source: "EUROCONTROL RVSM Tool, section 4.2.6"}

lateral:
  deviation:
    family: mixture
    parts:
      core: {family: laplace, rnp: 10 NM}
      tail: {family: laplace, scale: 50 NM, weight: {events: 0, confidence: 95 %}}
  relative_speed: {across: 42 kt, vertical: 1.5 kt}

vertical:
  py_same: {value: 0.2902, source: "all aircraft on GNSS, section 4.2.3"}
  relative_speed: {across: 20 kt, vertical: 1.5 kt}
  crossing: {radius: 80 NM, track_sd: 0.3 NM}

operational:
  reports:
    lhd:
      # Tables 85 to 88. The references are ours, and the directions are those that Tables 89 to 95 imply.
      table: deviations.csv
      period: {from: 2016-01, to: 2016-12}
      areas:
        SAL: [SAL1, SAL2]
        Dakar: [Dakar1, Dakar2]
      decisions:
        S3: {reason: "The published report counts the flight of 28 November in both regions, each for its own time."}
        R2: {reason: "The published report counts the flight of 14 June in both regions, each for its own time."}

# The sampling error of the counts and of the gross-error weight. The published report has no such figures.
uncertainty: {}

cases:
  rgcsp-py0:
    vertical: {py_same: 0.059}
  one-gross-error:
    lateral: {deviation: {parts: {tail: {weight: {events: 1}}}}}
  # The Canaries event of 6 September, at FL350 for FL340 on a two-way route, then meets opposite traffic.
  inferred-direction:
    operational: {reports: {lhd: {direction: inferred}}}

locations:
  Canaries:
    aircraft: {length: 181.16 ft, wingspan: 164.15 ft, height: 50.34 ft, speed: 473.3167 kt}
    lateral:
      deviation: {parts: {tail: {weight: {out_of: 23001}}}}
      relative_speed: {along: 17 kt}
      flights: 2077
      route_pairs:
        UN741/UN866: {opposite: {pairs: 0}}
        UN866/UN873: {same: {pairs: 14}, opposite: {pairs: 4}}
        UN866/UN857: {same: {pairs: 3}, opposite: {pairs: 2}}
        UN873/UN857: {same: {pairs: 56}}
    vertical:
      relative_speed: {along: 18 kt}
      flights: 2077
      same: {pairs: 33}
      opposite: {pairs: 109}
      crossing:
        flights: 2080
        flows:
          NORED-ETIBA-78: {angle: 78 deg, speed: 492.71 kt, pairs: 1}
    operational: {flight_time: 17176.72 h}

  SAL1:
    aircraft: {length: 213.94 ft, wingspan: 196.75 ft, height: 56.73 ft, speed: 460.4264 kt}
    lateral:
      deviation: {parts: {tail: {weight: {out_of: 13843}}}}
      relative_speed: {along: 44 kt}
      flights: 1250
      route_pairs:
        UN741/UN866: {opposite: {pairs: 1}}
        UN866/UN873: {same: {pairs: 9}, opposite: {pairs: 1}}
        UN866/UN857: {same: {pairs: 4}, opposite: {pairs: 0}}
        UN873/UN857: {same: {pairs: 42}}
    vertical:
      relative_speed: {along: 22 kt}
      flights: 1250
      same: {pairs: 24}
      opposite: {pairs: 10}
      crossing:
        flows:
          UR976-95: {angle: 95 deg, speed: 460.96 kt, occupancy: 0.013}
          UR976-85: {angle: 85 deg, speed: 460.96 kt, occupancy: 0.0207}
          ULTEM-LUMPO-90: {angle: 90 deg, speed: 444.74 kt, occupancy: 0.0454}
          BAMUX-LUMPO-110: {angle: 110 deg, speed: 449.53 kt, occupancy: 0.0029}
          BAMUX-SEPOM-105: {angle: 105 deg, speed: 486.13 kt, occupancy: 0.0014}
          BAMUX-SEPOM-75: {angle: 75 deg, speed: 486.13 kt, occupancy: 0.0057}
          BAMUX-ILGAS-97: {angle: 97 deg, speed: 454.99 kt, occupancy: 0.0229}
          BAMUX-ILGAS-83: {angle: 83 deg, speed: 454.99 kt, occupancy: 0.01}
          ULTEM-ILGAS-105: {angle: 105 deg, speed: 463.65 kt, occupancy: 0.0261}
          ULTEM-ILGAS-75: {angle: 75 deg, speed: 463.65 kt, occupancy: 0.0029}
          VEPOP-ILGAS-120: {angle: 120 deg, speed: 475.51 kt, occupancy: 0.0246}
          VEPOP-ILGAS-60: {angle: 60 deg, speed: 475.51 kt, occupancy: 0.0029}
          BL002-CVS-144: {angle: 144 deg, speed: 470.57 kt, occupancy: 0.0013}
          BL002-CVS-36: {angle: 36 deg, speed: 470.57 kt, occupancy: 0.0025}
          NEMDO-BI003-154: {angle: 154 deg, speed: 454.34 kt, occupancy: 0.0112}
          NEMDO-BI003-26: {angle: 26 deg, speed: 454.34 kt, occupancy: 0.0028}
          PISPU-CARME-146: {angle: 146 deg, speed: 477.85 kt, occupancy: 0.0039}
    operational: {flight_time: 20471.63 h}

  SAL2:
    aircraft: {length: 210.08 ft, wingspan: 192.85 ft, height: 55.87 ft, speed: 463.5215 kt}
    lateral:
      deviation: {parts: {tail: {weight: {out_of: 14208}}}}
      relative_speed: {along: 31 kt}
      flights: 1283
      route_pairs:
        UN741/UN866: {opposite: {pairs: 1}}
        UN866/UN873: {same: {pairs: 9}, opposite: {pairs: 2}}
        UN866/UN857: {same: {pairs: 5}, opposite: {pairs: 3}}
        UN873/UN857: {same: {pairs: 40}}
    vertical:
      relative_speed: {along: 24 kt}
      flights: 1283
      same: {pairs: 21}
      opposite: {pairs: 28}
      crossing:
        flights: 1349
        flows:
          SNT-BOTNO-142: {angle: 142 deg, speed: 422.74 kt, pairs: 1}
          SNT-BOTNO-38: {angle: 38 deg, speed: 422.74 kt, pairs: 1}
          BULVO-ORABI-156: {angle: 156 deg, speed: 511.96 kt, pairs: 5}
          BULVO-ORABI-24: {angle: 24 deg, speed: 511.96 kt, pairs: 1}
          EXTER-CARME-73: {angle: 73 deg, speed: 459.44 kt, pairs: 1}
    operational: {flight_time: 20471.63 h}

  Dakar1:
    aircraft: {length: 208.66 ft, wingspan: 191.18 ft, height: 55.45 ft, speed: 459.6994 kt}
    lateral:
      deviation: {parts: {tail: {weight: {out_of: 14795}}}}
      relative_speed: {along: 31 kt}
      flights: 1336
      route_pairs:
        UN741/UN866: {opposite: {pairs: 2}}
        UN866/UN873: {same: {pairs: 14}, opposite: {pairs: 4}}
        UN866/UN857: {same: {pairs: 6}, opposite: {pairs: 2}}
        UN873/UN857: {same: {pairs: 45}}
    vertical:
      relative_speed: {along: 43 kt}
      flights: 1336
      same: {pairs: 18}
      opposite: {pairs: 33}
      crossing:
        flows:
          UL435-97: {angle: 97 deg, speed: 471.89 kt, occupancy: 0.0117}
          UL435-83: {angle: 83 deg, speed: 471.89 kt, occupancy: 0.0103}
          ENUGO-APIGU-96: {angle: 96 deg, speed: 436.94 kt, occupancy: 0.0029}
          ENUGO-APIGU-84: {angle: 84 deg, speed: 436.94 kt, occupancy: 0.0014}
          XUVIT-DIGUN-158: {angle: 158 deg, speed: 481.9 kt, occupancy: 0.0043}
          TARIM-DIGUN-169: {angle: 169 deg, speed: 486.33 kt, occupancy: 0.0014}
          SAGRO-MOSOK-43: {angle: 43 deg, speed: 507 kt, occupancy: 0.0014}
          KENOX-RIXAD-54: {angle: 54 deg, speed: 403.74 kt, occupancy: 0.0014}
          DIGUN-ENOTO-140: {angle: 140 deg, speed: 484.19 kt, occupancy: 0.0043}
    operational: {flight_time: 26061.01 h}

  Dakar2:
    aircraft: {length: 208.77 ft, wingspan: 191.39 ft, height: 55.52 ft, speed: 452.9713 kt}
    lateral:
      deviation: {parts: {tail: {weight: {out_of: 14939}}}}
      relative_speed: {along: 26 kt}
      flights: 1348
      route_pairs:
        UN741/UN866: {opposite: {pairs: 4}}
        UN866/UN873: {same: {pairs: 14}, opposite: {pairs: 2}}
        UN866/UN857: {same: {pairs: 6}, opposite: {pairs: 4}}
        UN873/UN857: {same: {pairs: 48}}
    vertical:
      relative_speed: {along: 26 kt}
      flights: 1348
      same: {pairs: 22}
      opposite: {pairs: 47}
      crossing:
        flights: 1550
        flows:
          IP007-NANIK-20: {angle: 20 deg, speed: 480.21 kt, pairs: 5}
          IP008-NANIK-169: {angle: 169 deg, speed: 460.47 kt, pairs: 1}
          IP008-NANIK-11: {angle: 11 deg, speed: 460.47 kt, pairs: 8}
    operational: {flight_time: 26061.01 h}

  Recife:
    aircraft: {length: 210.9 ft, wingspan: 192.89 ft, height: 56.0 ft, speed: 459.4313 kt}
    lateral:
      deviation: {parts: {tail: {weight: {out_of: 17010}}}}
      relative_speed: {along: 32 kt}
      flights: 1536
      route_pairs:
        UN741/UN866: {opposite: {pairs: 2}}
        UN866/UN873: {same: {pairs: 17}, opposite: {pairs: 1}}
        UN866/UN857: {same: {pairs: 4}, opposite: {pairs: 0}}
        UN873/UN857: {same: {pairs: 30}}
    vertical:
      relative_speed: {along: 31 kt}
      flights: 1536
      same: {pairs: 34}
      opposite: {pairs: 40}
      crossing:
        flights: 1577
        flows:
          UL695-96: {angle: 96 deg, speed: 480.45 kt, pairs: 5}
          UL695-84: {angle: 84 deg, speed: 480.45 kt, pairs: 7}
    operational: {flight_time: 17354.28 h}

compare:
  Lateral, Canaries: {term: lateral.risk, location: Canaries, value: 1.0451e-9, tolerance: 1 %, source: Table 23}
  Lateral, SAL1: {term: lateral.risk, location: SAL1, value: 2.6422e-9, tolerance: 1 %, source: Table 24}
  Lateral, SAL2: {term: lateral.risk, location: SAL2, value: 2.5015e-9, tolerance: 1 %, source: Table 25}
  Lateral, Dakar1: {term: lateral.risk, location: Dakar1, value: 2.9251e-9, tolerance: 1 %, source: Table 26}
  Lateral, Dakar2: {term: lateral.risk, location: Dakar2, value: 2.8721e-9, tolerance: 1 %, source: Table 27}
  Lateral, Recife: {term: lateral.risk, location: Recife, value: 1.3982e-9, tolerance: 1 %, source: Table 28}
  Technical, Canaries: {term: vertical.technical_risk, location: Canaries, value: 1.8148e-13, tolerance: 1 %, source: Table 77}
  Technical, SAL1: {term: vertical.technical_risk, location: SAL1, value: 3.1830e-14, tolerance: 1 %, source: Table 78}
  Technical, SAL2: {term: vertical.technical_risk, location: SAL2, value: 0.7633e-13, tolerance: 1 %, source: Table 79}
  Technical, Dakar1: {term: vertical.technical_risk, location: Dakar1, value: 0.8563e-13, tolerance: 1 %, source: Table 80}
  Technical, Dakar2: {term: vertical.technical_risk, location: Dakar2, value: 1.1793e-13, tolerance: 1 %, source: Table 81}
  Technical, Recife: {term: vertical.technical_risk, location: Recife, value: 0.9089e-13, tolerance: 1 %, source: Table 82}
  Wrong-level time, Canaries: {term: operational.wrong_level_time, location: Canaries, value: 1.63 h, tolerance: 0.5 %, source: Table 89}
  Wrong-level time, SAL1: {term: operational.wrong_level_time, location: SAL1, value: 0.25 h, tolerance: 0.5 %, source: Table 91}
  Wrong-level time, Dakar1: {term: operational.wrong_level_time, location: Dakar1, value: 2.33 h, tolerance: 0.5 %, source: Table 93}
  Wrong-level time, Recife: {term: operational.wrong_level_time, location: Recife, value: 0.1166 h, tolerance: 0.5 %, source: Table 95}
  Total, Canaries: {term: vertical.total_risk, location: Canaries, value: 1.0468e-7, tolerance: 1 %, source: Table 90}
  Total, SAL1: {term: vertical.total_risk, location: SAL1, value: 2.7494e-8, tolerance: 2.5 %, source: Table 92}
  Total, SAL2: {term: vertical.total_risk, location: SAL2, value: 1.7021e-8, tolerance: 1 %, source: Table 92}
  Total, Dakar1: {term: vertical.total_risk, location: Dakar1, value: 1.4628e-6, tolerance: 1 %, source: Table 94}
  Total, Dakar2: {term: vertical.total_risk, location: Dakar2, value: 1.9907e-6, tolerance: 1 %, source: Table 94}
  Total, Recife: {term: vertical.total_risk, location: Recife, value: 8.1989e-8, tolerance: 1 %, source: Table 96}
  Total with Py(0) 0.059, Canaries: {term: vertical.total_risk, location: Canaries, case: rgcsp-py0, value: 21.502e-9, tolerance: 1 %, source: Table 97}
  Total with Py(0) 0.059, SAL1: {term: vertical.total_risk, location: SAL1, case: rgcsp-py0, value: 13.685e-9, tolerance: 7 %, source: Table 97}
  Total with Py(0) 0.059, SAL2: {term: vertical.total_risk, location: SAL2, case: rgcsp-py0, value: 4.4734e-9, tolerance: 1 %, source: Table 97}
  Total with Py(0) 0.059, Dakar1: {term: vertical.total_risk, location: Dakar1, case: rgcsp-py0, value: 311.73e-9, tolerance: 1 %, source: Table 97}
  Total with Py(0) 0.059, Dakar2: {term: vertical.total_risk, location: Dakar2, case: rgcsp-py0, value: 410.26e-9, tolerance: 1 %, source: Table 97}
  Total with Py(0) 0.059, Recife: {term: vertical.total_risk, location: Recife, case: rgcsp-py0, value: 16.918e-9, tolerance: 1 %, source: Table 97}
  Py(50), Canaries: {term: lateral.route_pairs.UN873/UN857.py, location: Canaries, value: 7.2190e-8, tolerance: 0.05 %, source: Table 10}
  Py(50), SAL1: {term: lateral.route_pairs.UN873/UN857.py, location: SAL1, value: 12.777e-8, tolerance: 0.05 %, source: Table 10}
  Py(50), SAL2: {term: lateral.route_pairs.UN873/UN857.py, location: SAL2, value: 12.262e-8, tolerance: 0.05 %, source: Table 10}
  Py(50), Dakar1: {term: lateral.route_pairs.UN873/UN857.py, location: Dakar1, value: 11.768e-8, tolerance: 0.05 %, source: Table 10}
  Py(50), Dakar2: {term: lateral.route_pairs.UN873/UN857.py, location: Dakar2, value: 11.689e-8, tolerance: 0.05 %, source: Table 10}
  Py(50), Recife: {term: lateral.route_pairs.UN873/UN857.py, location: Recife, value: 10.636e-8, tolerance: 0.05 %, source: Table 10}
  Lateral in 2026, Dakar1: {term: lateral.risk, location: Dakar1, year: 2026, value: 4.8102e-9, tolerance: 0.01 %, source: Table 26}
  Ph(78°), Canaries: {term: vertical.crossing.flows.NORED-ETIBA-78.ph, location: Canaries, value: 0.4491e-6, tolerance: 0.03 %, source: Table 30}
  Ph(10°) at 0.0214 NM:
    {term: vertical.crossing.flows.NORED-ETIBA-78.ph, value: 1.344e-6, tolerance: 0.03 %, source: section 4.2.4,
     location: Canaries, set: [vertical.crossing.flows.NORED-ETIBA-78.angle=10 deg, aircraft.length=0.0214 NM, aircraft.wingspan=0.0214 NM]}
  Mean length of the Canaries fleet:
    {term: aircraft.length, value: 181.16 ft, tolerance: 0.3 %, source: Table 3,
     location: Canaries, set: [aircraft.fleet=fleet-canaries.csv, aircraft.length=null]}
  Mean wingspan of the Canaries fleet:
    {term: aircraft.wingspan, value: 164.15 ft, tolerance: 0.3 %, source: Table 3,
     location: Canaries, set: [aircraft.fleet=fleet-canaries.csv, aircraft.wingspan=null]}
  Mean height of the Canaries fleet:
    {term: aircraft.height, value: 50.34 ft, tolerance: 0.3 %, source: Table 3,
     location: Canaries, set: [aircraft.fleet=fleet-canaries.csv, aircraft.height=null]}
