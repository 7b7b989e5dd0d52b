# yaml-language-server: $schema=scenario.schema.json
#
# 1. Fill in the two workbooks in network/, and send those in blank-forms/ to each State.
# 2. Put what comes back in the folders of its FIR, under firs/. The files may have any names.
# 3. crmspec run scenario.yaml
format: 1
title: An invented region in 2025

# Published values for what the forms do not give, such as Pz(1000) and Py(0). A value of your own replaces one.
extends: preset:cautious

# Each folder in firs/ is a FIR. One that is listed here stays in the assessment even if its folder is lost.
locations:
  "Alder": {}
  "Birch": {}
  "Cedar": {}

airspace:
  waypoints: network/waypoints.xlsx
  airways: network/airways.xlsx
  # verdict: region    # judge the mean by flight time, and not the worst FIR

traffic:
  reports:
    form-4:
      table: firs/{location}/traffic/**/*

vertical: {}

operational:
  reports:
    lhd:
      table: firs/{location}/deviations/**/*
      returns: firs/{location}/movements/**/*
      period: {from: 2025-01, to: 2025-12}

# document:
#   organisation: Your agency
#   reference: RMA-001
#   signatories: {author: {name: Your name}}
