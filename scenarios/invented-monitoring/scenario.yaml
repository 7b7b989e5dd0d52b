# Everything here is invented: the airspace, its traffic, every measurement and every report.
# None of it describes a real aircraft type.
# The cross-track errors were drawn with 70, 20 and 10 % of the traffic on offsets of 0, 1 and 2 NM.
format: 1
title: An invented airspace, with distributions fitted to invented measurements

airspace:
  routes:
    A1: {offset: 0 NM}
    B2: {offset: 50 NM}

aircraft: {fleet: fleet.csv, speed: 470 kt}

height_keeping:
  ase: {family: groups, fit: height-monitoring.csv, weighting: traffic}
  aad: {family: laplace, sd: 39.8 ft}

lateral:
  deviation:
    family: mixture
    parts:
      core: {family: fitted, fit: cross-track.csv}
      tail:
        family: laplace
        scale: 50 NM
        weight:
          fit: {table: lateral-deviations.csv, threshold: 25 NM}
          out_of: 90000
          confidence: 95 %
  relative_speed: {along: 20 kt, across: 42 kt, vertical: 1.5 kt}
  flights: 7500
  route_pairs:
    A1/B2: {same: {pairs: 190}, opposite: {pairs: 12}}

vertical:
  track_keeping: {family: fitted, fit: cross-track.csv}
  relative_speed: {along: 20 kt, across: 20 kt, vertical: 1.5 kt}
  same: {frequency: 0.02 /h}
  opposite: {frequency: 0.3 /h}

operational:
  reports:
    lhd:
      table: height-deviations.csv
      # These give the flight time. The months that South did not report on are left out of it.
      returns: monthly-returns.csv
      period: {from: 2024-07, to: 2025-12}
      decisions:
        S-02: {exclude: true, reason: The same event as N-02. Both centres sent it.}
        N-04: {duration: 40 s, reason: From the radar replay.}

# A fit to measurements has a caveat, because the measurements also allow worse distributions. The verdict is "not
# shown" where open caveats could take a risk over its target. You can accept a caveat by its id, which `crmspec run`
# prints. Your reason is printed on the summary page, and is signed with the report.
accept:
  exposure-by-direction: An invented radar survey found no same-direction traffic near any of these events.
  fit-height-keeping-ase: An invented regional programme has measured these groups for years, and finds the same tails.

cases:
  # Or you can settle a caveat, by giving the evidence that it asks for: more measurements, or a value that does not
  # rest on them. In this case the caveat fit-vertical-track-keeping is gone.
  track-keeping-settled:
    title: Py(0) from a large invented radar survey
    vertical: {track_keeping: null, py_same: 0.1}
  no-offsets:
    title: Nobody flies an offset
    vertical:
      track_keeping: {offsets: {one_nm: 0, two_nm: 0}}
