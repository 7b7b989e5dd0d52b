"""Maps: a projection that suits the airspace, the land, and as many names as can be read."""
