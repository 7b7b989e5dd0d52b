"""Counting ADS-B and radar tracks.

`split` reads each file once into parts by time. `part` cleans and counts one part, here or on a cluster (`runner`).
`merge` joins the parts' counts, `survey` drives all that through the `cache`, and `measures` draws the statistics.
"""
