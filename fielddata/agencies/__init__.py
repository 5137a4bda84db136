"""The exports of road agencies. A new agency's format goes here.

If the export is a table of times and flows, add a row to `_AGENCIES` in known.py: the columns by which it is
known, and what it means without saying so. `fielddata.tables` reads the rest. An export that needs a reader of
its own gets a module in this package, named after the agency, which `fielddata/counts.py` then calls.
Test either with made-up counts in tests/fielddata/test_layouts.py.
"""
