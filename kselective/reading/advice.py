"""Offer the options that settle a doubt, each after trying it on a sample of the file."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..substrates.network import Network
from .edges import read_table
from .options import Fault, Options


def read_with_advice(content: bytes, options: Options) -> Network:
    """Read delimited text, and add to each complaint the options that work."""
    try:
        network = read_table(content, replace(options))
    except Fault as fault:
        raise _advise(fault, content, options) from None
    options.doubts = [_advise(doubt, content, options) for doubt in options.doubts]
    return network


def _advise(fault: Any, content: bytes, options: Options) -> ValueError:
    *lines, rest = content.split(b"\n", fault.line + 20_000)
    trial = replace(options, is_sample=len(lines) == fault.line + 20_000)
    offers = [
        " with ".join(f"{k}={json.dumps(v) if isinstance(v, str) else v}" for k, v in cure.items())
        for cure in _cures(fault, b"\n".join(lines) if trial.is_sample else content, trial, {})
    ]
    return ValueError(f"{fault}; pass {' or '.join(offers)}") if offers else fault


def _cures(error: ValueError, sample: bytes, options: Options, given: Any) -> Iterator[Any]:
    for cure in (given | new for new in getattr(error, "cures", ()) if not new.keys() & given):
        *skipped, rest = sample.split(b"\n", cure.get("skip", 0))
        try:
            read_table(b"\n" * len(skipped) + rest, replace(options, **cure, notes=[], doubts=[]))
        except ValueError as further:  # One answer may lead to another question.
            yield from _cures(further, sample, options, cure)
        else:
            yield cure
