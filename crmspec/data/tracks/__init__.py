"""Counting ADS-B and radar tracks.

`split` reads each file once into slices by time. `time_slice` cleans and counts one, here or on a cluster (`runner`).
`merge` joins the slices' counts, `survey` drives all that through the `cache`, and `measures` draws the statistics.
`unseen` finds the flight time that the tracks do not show, from the `sightings` and the `recording`.
"""
