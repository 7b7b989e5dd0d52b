"""What can become of a row."""

from enum import StrEnum

# Findings list this many rows for each reason; the counts are of all rows.
MOST_LISTED = 200


class Reason(StrEnum):
    """In the order in which the rules are applied. The first that fits a row decides."""

    ON_GROUND = "on the ground"
    LOW = "far below the band"
    NO_POSITION = "no position or altitude"
    UNREADABLE = "unreadable"
    DUPLICATE = "duplicate"
    CONFLICT = "two places at once"
    STALE = "stale position"
    POSITION_JUMP = "position jump"
    ALTITUDE_JUMP = "altitude jump"
    ISOLATED = "isolated"
    OUTSIDE = "outside the airspace or band"
    USED = "used"


# These can hide traffic, and count towards the limit on rejected rows.
REJECTED = (Reason.UNREADABLE, Reason.CONFLICT, Reason.POSITION_JUMP, Reason.ALTITUDE_JUMP, Reason.ISOLATED)
