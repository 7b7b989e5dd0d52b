# Inputs as printed in EUROCONTROL SAF.ET1.ST03.1000-MAN-01-01-E, "Derivation of Safety Targets for NAV Application".
# The report gives one runway collision after each kind of approach without saying which; accidents.csv picks one.
format: 1
title: Target levels of safety for ECAC in 2015

tls_derivation:
  accidents: accidents.csv
  period: {from: 1990, to: 2002, flights: 207.4e6}
  baseline_year: 2004
  horizon_year: 2015
  traffic_growth: 5.3 %
  reduction: subtract          # (1 - g)^n as in the report; `divide` is (1 + g)^-n
  flight_duration: 1.5 h
  reference: {value: 1.55e-8, source: ESARR 4}

  phases:
    taxi: {per: movement, per_flight: 2}
    take_off: {per: take-off, per_flight: 1}
    departure: {per: departure, per_flight: 1}
    en_route: {per: hour, per_flight: 1.22}
    arrival: {per: arrival, per_flight: 1}
    final_pa: {per: precision approach, per_flight: 0.917}
    final_npa: {per: non-precision approach, per_flight: 0.083}
    landing_pa: {per: landing from a precision approach, per_flight: 0.917}
    landing_npa: {per: landing from a non-precision approach, per_flight: 0.083}
  phase_groups:
    tma: {of: [departure, arrival], per: hour, per_flight: 0.47}
    final: {of: [final_pa, final_npa], per: approach, per_flight: 1}
    landings: {of: [landing_pa, landing_npa], per: landing, per_flight: 1}

  categories:
    taxiway: {estimated: {taxi: {value: 0.7, source: Integrated Risk Picture 2004}}, accidents_per_fatal: 97.1, atm_share: 10 %}
    runway: {accidents_per_fatal: 1.3, atm_share: 18.1 %}
    mid_air:
      spread: {departure: 21 %, en_route: 36 %, arrival: 39 %, final: 4 %}
      yearly_reduction: 4.5 %
      accidents_per_fatal: 1.0
      atm_share: 72 %
    wake:
      spread: {departure: 8 %, en_route: 17 %, arrival: 25 %, final: 50 %}
      yearly_reduction: 4.5 %
      accidents_per_fatal: 9.1
      atm_share: 6.9 %
    cfit: {yearly_reduction: 8 %, regional_factor: 0.72, accidents_per_fatal: 1.3, atm_share: 4.3 %}
    landing: {accidents_per_fatal: 11.9, atm_share: 1 %}

# Each tolerance is half a unit in the last printed figure, except for the sum, which the report makes from rounded values.
compare:
  Mid-air collision en route, 2004: {term: tls_derivation.categories.mid_air.en_route.baseline, value: 3.0e-9, tolerance: 1.7 %, source: Table 4.5}
  Mid-air collision en route, 2015: {term: tls_derivation.categories.mid_air.en_route.target, value: 1.6e-9, tolerance: 3.1 %, source: Table 5.1}
  Mid-air collision in the TMA, 2015: {term: tls_derivation.categories.mid_air.tma.target, value: 7.0e-9, tolerance: 0.7 %, source: Table 5.1}
  CFIT on a non-precision approach, 2015: {term: tls_derivation.categories.cfit.final_npa.target, value: 1.9e-7, tolerance: 2.6 %, source: Table 5.1}
  ATM's contribution per flight: {term: tls_derivation.atm_total, value: 3.7e-8, tolerance: 4 %, source: section 6.4}
