format: 1
title: An invented airspace with uncertain inputs
document: {signatories: {author: {title: Analyst}, reviewer: {title: Manager}}}
growth: {base_year: 2026, rate: 6 %, until: 2034}
airspace: {routes: {WEST: {offset: 0 NM}, EAST: {offset: 50 NM}}}
aircraft: {length: 58 m, wingspan: 54 m, height: 16 m, speed: {value: 475 kt, sd: 10 kt}}
height_keeping:
  ase: {family: gaussian, sd: {value: 55 ft, range: [48 ft, 66 ft], distribution: triangular}}
  aad: {family: laplace, sd: 39.8 ft}
lateral:
  deviation:
    family: mixture
    parts:
      core: {family: laplace, rnp: {value: 4 NM, range: [3 NM, 6 NM], distribution: lognormal}}
      tail: {family: laplace, scale: 50 NM, weight: {events: 1, out_of: 20000, confidence: 95 %}}
  relative_speed: {along: 20 kt, across: {value: 35 kt, range: [25 kt, 60 kt]}, vertical: 1.5 kt}
  flights: 1800
  route_pairs: {WEST/EAST: {same: {pairs: 60}, opposite: {pairs: 8}}}
vertical:
  track_keeping: {family: gaussian, sd: 0.2 NM}
  relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
  flights: 1800
  flight_time: 2500 h
  same: {pairs: 30}
  opposite: {pairs: 45}
operational:
  flight_time: 450000 h
  wrong_level: {late-handover: {count: 2, duration: 5 min, direction: same}}
  levels_crossed: {early-descent: {count: 1, rate: 1500 ft/min, direction: opposite}}
locations:
  North: {}
  South: {vertical: {opposite: {pairs: 140}}, tls: {lateral: 8e-9}}
cases:
  closer-routes: {airspace: {routes: {EAST: {offset: 23 NM}}}}
uncertainty: {samples: 1024, seed: 7}
