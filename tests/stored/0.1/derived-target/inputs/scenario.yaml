format: 1
extends: derivation.yaml
title: An invented airspace against derived targets
tls:
  vertical_total: {category: mid_air, phase: en_route, share: 33 %}
  vertical_technical: {category: mid_air, phase: en_route, share: 16.5 %}
aircraft: {length: 200 ft, wingspan: 160 ft, height: 50 ft, speed: 480 kt}
height_keeping: {pz_adjacent: 1e-9, pz_same: 0.5}
vertical:
  py_same: 0.1
  relative_speed: {along: 20 kt, across: 16 kt, vertical: 1.5 kt}
  opposite: {frequency: 0.5 /h}
