"""The portal and the API. Like the command line, they hold no rules and no SQL.

`routes` declares each page, listing, download and operation once, with who may use it. `portal`
serves those as HTML and `api` as JSON. `guard` stands before both.
"""
