"""Compile a helper of a kernel once, and turn it into machine code only as part of that kernel.

numba's `register_jitable` optimises each helper, with all that it calls, and makes machine code of
it; and it does so again for each kind of caller. For a deep search that is over half of the wait on
first use. Skipping it takes numba's internals, so it is done only for the versions that were tried.
"""

import inspect
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

numba: Any = import_module("numba")

#: The first and the last version of numba whose internals are known to be as used here.
TRIED = (0, 61), (0, 68)


def compile_into_callers(function: Callable[..., Any], **options: object) -> None:
    """Let compiled code call a function, which stays plain Python for Python callers."""
    options |= {"_nrt": False, "error_model": "numpy"}
    if TRIED[0] <= numba.version_info.short <= TRIED[1] and not function.__defaults__:
        _link_unoptimised(function, options)
    else:
        numba.extending.register_jitable(**options)(function)


def _link_unoptimised(function: Callable[..., Any], options: dict[str, object]) -> None:
    templates = numba.core.typing.templates

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        return _compile(function, arguments, options)

    def signature(_template: Any, args: Any, kws: Any) -> Any:
        parameters = inspect.signature(function)
        arguments = map(numba.types.unliteral, parameters.bind(*args, **kws).args)
        return compiled(tuple(arguments)).signature.replace(pysig=parameters)

    def call(context: Any, builder: Any, called_as: Any, values: Any) -> Any:
        result = compiled(tuple(called_as.args))
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, called_as, values)

    members = {"key": staticmethod(function), "generic": signature}
    template = type(function.__name__, (templates.AbstractTemplate,), members)
    templates.infer_global(function, numba.types.Function(template))
    numba.extending.lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)


def _compile(function: Callable[..., Any], arguments: Any, options: dict[str, object]) -> Any:
    """Type and lower a function into a library that is fit only for linking into another."""
    compiler, target = numba.core.compiler, numba.core.registry.cpu_target
    flags = compiler.Flags()
    target.options.parse_as_flags(flags, {"nopython": True, **options})
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    library = target.target_context.codegen().create_library(function.__qualname__)
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    contexts = target.typing_context, target.target_context
    return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)
