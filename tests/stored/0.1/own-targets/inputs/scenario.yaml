format: 1
title: Two invented locations, each with its own target and growth
growth: {base_year: 2020, rate: 0 %, until: 2030}
locations:
  A: {lateral: {risk: 4e-9}}
  B: {lateral: {risk: 7e-9}, tls: {lateral: 2e-8}, growth: {rate: 10 %}}
