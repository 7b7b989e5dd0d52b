# Inputs as printed in the pre-implementation RVSM assessment of the Kabul FIR, Table 3-1.
format: 1
title: Kabul FIR, pre-implementation RVSM assessment

aircraft: {length: 232.40 ft, wingspan: 207.44 ft, height: 60.63 ft, speed: 489.5 kt}
height_keeping: {pz_adjacent: 4.7e-11}

vertical:
  py_same: 0.058
  relative_speed: {across: 4 kt, vertical: 10 kt}
  opposite: {frequency: 1.00582164 /h}

cases:
  rhs-phase-1:
    vertical: {opposite: {frequency: 1.003117897 /h}}
  rhs-phase-2:
    vertical: {opposite: {frequency: 0.985689252 /h}}
  doc-9574-pz:
    height_keeping: {pz_adjacent: 1.7e-8}

compare:
  Technical risk: {term: vertical.technical_risk, value: 5.72e-12, tolerance: 0.1 %, source: Table 3-1}
  Technical risk with Pz 1.7e-8: {term: vertical.technical_risk, case: doc-9574-pz, value: 2.07e-9, tolerance: 0.1 %, source: section 3.5}
