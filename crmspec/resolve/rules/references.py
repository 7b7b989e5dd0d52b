"""What a rule gives as its `reference`: a publication and where in it, or else why it has none."""

AFI = "NLR-CR-2005-443"
EUR_SAM = "EUR/SAM Corridor: 2016 Collision Risk Assessment"
NAM = "FAA Technical Center, paper on flight levels crossed"
ECAC = "EUROCONTROL SAF.ET1.ST03.1000-MAN-01-01-E"

PASSED_ON = "no calculation: the value is passed on"
UNPUBLISHED = "crmspec's own"


def unpublished(reason: str) -> str:
    """The reference of a rule that no source report prints. `reason` says what it rests on."""
    return f"{UNPUBLISHED}: {reason}"
