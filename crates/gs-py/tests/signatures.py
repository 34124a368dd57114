"""The package's public names, each with the parameters that it takes."""

import inspect

import gsketch
import gsketch.spark


def _parameters(function):
    parameters = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def signatures():
    found = {f"Options.{key}": None for key in gsketch.Options.__optional_keys__}
    for module in (gsketch, gsketch.spark):
        for name in module.__all__:
            item = getattr(module, name)
            name = f"spark.{name}" if name in found else name
            found[name] = _parameters(item) if inspect.isfunction(item) else None
            if not inspect.isclass(item) or item is gsketch.Options or issubclass(item, Exception):
                continue
            for member, value in inspect.getmembers(item):
                is_ours = (getattr(value, "__module__", None) or "").startswith("gsketch")
                if is_ours and inspect.isroutine(value) and (member[0] != "_" or member[-1] == "_"):
                    found[f"{name}.{member}"] = _parameters(value)
                elif member[0] != "_":
                    found[f"{name}.{member}"] = None
    return found
