# Two years of an invented region. Its FIRs, routes, flights and deviations say nothing about any real airspace.
# Each year's folder is what `crmspec init --annual` writes, with the forms filled in. Cedar sends nothing in 2025.
format: 1
extends: 2025/scenario.yaml

document:
  reference: EXAMPLE-INVENTED-REGION
  organisation: crmspec example, with invented data
