"""Numbers and figures from run records. Names load on first use; `__init__.pyi` lists them.

To add a measure to every sweep, comparison and page, add one entry to `MEASURES` in `measures/summary.py`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
