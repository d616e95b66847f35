"""Prints the kernels that the warm-up leaves for a user to wait for."""

import pkgutil
from importlib import import_module
from inspect import ismodule

from numba.core.dispatcher import Dispatcher

import core
from pages import SITE
from tailsight.server.warming import warm_up


def unreached_kernels():
    warm_up(SITE)
    modules = [import_module(each.name) for each in pkgutil.walk_packages(core.__path__, "core.")]
    kernels = {k for module in modules for k in vars(module).values() if isinstance(k, Dispatcher)}
    reached = [kernel for kernel in kernels if kernel.signatures]
    # One that is loaded from the cache brings its callees with it, without loading them.
    for kernel in reached:
        names = kernel.py_func.__code__.co_names
        scopes = [kernel.py_func.__globals__]
        scopes += [vars(scopes[0][name]) for name in names if ismodule(scopes[0].get(name))]
        found = [scope.get(name) for scope in scopes for name in names]
        reached += {each for each in found if isinstance(each, Dispatcher)} - set(reached)
    return sorted(f"{each.__module__}.{each.__name__}" for each in kernels - set(reached))


if __name__ == "__main__":
    print("unreached:", unreached_kernels())
