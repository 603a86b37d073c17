"""Short ways to write and run the studies that many tests need."""

import fuzzyfw


def study(inputs, top=None, kind="blocks", **keys):
    """By default the model is the first input alone."""
    model = {"kind": kind, "top": top or next(iter(inputs))}
    return fuzzyfw.load({"inputs": inputs, "model": model, **keys})


def number_from(written, kind="blocks", **methods):
    """The fuzzy number that one input becomes."""
    return study({"X": written}, kind=kind).run(**methods).output().number


def installed(kind):
    from fuzzyfw.host.registry import Registry

    return [entry.name for entry in Registry().of_kind(kind) if entry.package == "fuzzyfw"]
