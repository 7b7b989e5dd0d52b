"""The publications that the rules cite."""

AFI = "NLR-CR-2005-443"
EUR_SAM = "EUR/SAM Corridor: 2016 Collision Risk Assessment"
NAM = "FAA Technical Center, paper on flight levels crossed"
DOC_9574 = "ICAO Doc 9574"
