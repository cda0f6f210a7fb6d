"""One BLAS thread for a search. Its matrices are small, so more would only wait for each other."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from threading import current_thread, main_thread
from typing import Any


def one_thread() -> AbstractContextManager[Any]:
    # The setting is the whole process's, so searches in several threads could leave it changed.
    if current_thread() is main_thread() and find_spec("threadpoolctl"):
        return _pools().limit(limits=1, user_api="blas")
    return nullcontext()


@cache
def _pools() -> Any:
    import_module("scipy.optimize")  # SciPy has its own BLAS, which must be loaded to be found
    return import_module("threadpoolctl").ThreadpoolController()
