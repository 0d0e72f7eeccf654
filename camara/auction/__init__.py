"""Awarding a long-term auction, from tables of offers to tables of contracts. It has no database.

`reading` and `checks` make an `Auction`. `admission`, `demand` and `prices` prepare a `Contest`.
`selection` has HiGHS choose from `model`, and `judging` and `serving` check and value each choice
exactly. `award` runs the rounds, and `report`, `report_pdf` and `contracts` write the result.
"""
