"""What a long batch of runs shows in a Jupyter notebook, when the caller listens to nothing itself."""

import sys
from collections.abc import Callable

Progress = Callable[[float], None]  # takes the share done, from 0 to 1
Notify = Callable[[str], None]  # takes a warning


def listeners(label: str, progress: Progress | None, notify: Notify | None) -> tuple[Progress, Notify]:
    """The caller's own. In place of None, a notebook gets a bar and printed warnings, and a script silence."""
    ipython = sys.modules.get("IPython")  # a kernel has loaded it already
    if not hasattr(ipython and ipython.get_ipython(), "kernel"):
        return progress or (lambda share: None), notify or (lambda message: None)
    return progress or _bar(label), notify or (lambda message: print(f"warning: {message}", file=sys.stderr))


def _bar(label: str) -> Progress:
    """Plain HTML that is updated in place, which needs no widgets."""
    from IPython.display import DisplayHandle

    handle, shown = DisplayHandle(), None

    def show(share: float) -> None:
        nonlocal shown
        text = f"{label}: {int(100 * share + 1e-9)} %"
        if text != shown:
            content = {"text/plain": text, "text/html": f'<progress value="{share:.3f}"></progress> {text}'}
            (handle.update if shown else handle.display)(content, raw=True)
            shown = text

    return show
