"""Unpack a file, within the limit on bytes."""

import bz2
import csv
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from .options import Options, quote

_PACKED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d(1AY|\x17rE)": bz2, rb"\xfd7zXZ": lzma}
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_NOT_A_NETWORK = r"(?i)\.|readme|licen[cs]e|citation|(meta|ent)\.|(nodes|gprops)(\.csv)?$"


def load(options: Options) -> bytes:
    """The innermost file, whose name is left in ``options.path``."""
    with Path(options.path).expanduser().open("rb") as stream:
        data = _read_limited(stream, options)
    for _ in range(5):
        try:
            if (inner := _unpack(data, options)) is None:
                return data
        except (*_DAMAGE, tarfile.TarError, csv.Error) as error:
            raise ValueError(f"the archive is damaged, cut short or locked ({error})") from None
        data = inner
    raise ValueError("archives are nested more than 4 deep; unpack it first")


def choose(names: Collection[str], options: Options) -> str:
    """The file, sheet or variable that was asked for, or else the only likely one."""
    chosen = [name for name in names if not re.match(_NOT_A_NETWORK, Path(name).name)]
    if options.member and not str(options.path).endswith(options.member):
        chosen = [name for name in names if options.member in (name, Path(name).name)]
    if len(chosen) != 1:
        listing = ", ".join(map(quote, [*names][:10])) + ", ..." * (len(names) > 10)
        raise ValueError(f'it holds {listing}. Choose with member="NAME"' if names else "no data")
    options.notes.append(f"read {quote(chosen[0])} from the archive")
    return chosen[0]


def _read_limited(stream: Any, options: Options) -> bytes:
    data = io.BytesIO()
    while data.write(stream.read(2**22)):
        options.check("bytes", data.tell())
    return data.getvalue()


def _unpack(data: bytes, options: Options) -> bytes | None:
    for magic, module in _PACKED.items():
        if re.match(magic, data):
            return _read_limited(module.open(io.BytesIO(data)), options)
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [entry for entry in archive.namelist() if not entry.endswith("/")]
        if not {"[Content_Types].xml", "mimetype", "format.npy"} & {*names}:
            return _read_member(names, archive.open, options)
        # A workbook or a sparse matrix, which its own library unpacks.
        options.check("bytes", sum(entry.file_size for entry in archive.infolist()))
    elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            return _read_member([e.name for e in tar if e.isfile()], tar.extractfile, options)
    return None


def _read_member(names: list[str], opener: Any, options: Options) -> bytes:
    options.path = name = choose(names, options)
    # Netzschleuder and Gephi list all the nodes, isolated ones too, in a table of their own.
    if (node_table := name.removesuffix("edges.csv") + "nodes.csv") in names:
        table = _read_limited(opener(node_table), options).decode(errors="replace")
        options.declared_nodes = sum(map(any, csv.reader(io.StringIO(table, None)))) - 1
    return _read_limited(opener(name), options)
