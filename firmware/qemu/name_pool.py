"""Writes the kernels' names as a pool of MicroPython's interned strings, on top of the core's own pool.

    name_pool.py MICROPYTHON CORE_DEFINITIONS FOLDER < preprocessed sources

In the core's pool, one new name would renumber the others, and the whole core would have to be compiled again.
"""

import re
import sys
from pathlib import Path

micropython, core_definitions, folder = map(Path, sys.argv[1:])
sys.path.insert(0, str(micropython / "py"))
from makeqstrdata import compute_hash  # noqa: E402

NAME = re.compile(r"\bMP_QSTR_(\w+)")
HASH_BYTES = 2  # MICROPY_QSTR_BYTES_IN_HASH

names = sorted(set(NAME.findall(sys.stdin.read())) - set(NAME.findall(core_definitions.read_text())))
numbers = [f"#define MP_QSTR_{name} (MP_QSTRnumber_of + {at})\n" for at, name in enumerate(names)]
(folder / "names.h").write_text("".join(numbers))
(folder / "names.c").write_text(f"""#include "py/qstr.h"
static const qstr_hash_t hashes[] = {{{", ".join(str(compute_hash(name.encode(), HASH_BYTES)) for name in names)}}};
static const qstr_len_t lengths[] = {{{", ".join(str(len(name)) for name in names)}}};
extern const qstr_pool_t mp_qstr_const_pool;
const qstr_pool_t julet_name_pool = {{
    .prev = &mp_qstr_const_pool, .total_prev_len = MP_QSTRnumber_of, .is_sorted = {int(bool(names))},
    .alloc = {min(len(names), 10)}, .len = {len(names)},
    .hashes = (qstr_hash_t *)hashes, .lengths = (qstr_len_t *)lengths,
    .qstrs = {{{", ".join(f'"{name}"' for name in names)}}},
}};
""")
