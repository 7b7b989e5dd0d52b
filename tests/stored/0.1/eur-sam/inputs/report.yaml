# What the report says beside its figures. The document details are invented; the facts are the published report's.
format: 1

document:
  reference: EXAMPLE-EURSAM-2016
  revision: 1
  organisation: crmspec example, recomputed from published inputs
  signatories:
    author: {title: Analyst}
    reviewer: {title: Independent reviewer}
    approver: {title: Head of safety}

report:
  sections:
    scope:
      title: Scope
      text: |
        This example recomputes ENAIRE's *EUR/SAM Corridor: 2016 Collision Risk Assessment* from the inputs printed
        in it. It is not ENAIRE's work, and no agency has endorsed it.

        Four nearly parallel routes link Europe with South America through the Canaries, SAL, Dakar and
        Atlantic-Recife regions. Aircraft fly them under RNP 10 and RVSM, from FL290 to FL410. The traffic counts are
        for January 2016 and the deviation reports for the whole year. Direct flights west of the routes are left out.
  hazards:
    H1:
      description: A flight is handed to the next centre unannounced, or at another level than was agreed.
      effect: It flies at a level where the controller does not expect it. Most of the year's reports are of this kind.
      mitigations: The published report calls for prompt corrective action on coordination errors.
      status: Open
    H2:
      description: An aircraft strays far from its route through a gross navigation error.
      effect: The lateral risk rests on a year with no such error; the case one-gross-error shows what one would do.
      mitigations: Keep collecting reports of lateral deviations, and assess again when one comes.
      status: Watched
