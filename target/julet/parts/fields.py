"""The terms in which an image's parts are declared. A kernel's class says what each field means.

A length or a condition is a sum of products of numbers, fields and `len(field)`, such as "4 * capacity + 1", with
spaces around the operators. `part.field` is another part's, and `sN_` stands for the prefix of the same search.
Opening an image checks these. The rest is Python over numpy arrays, which `julet info --check` evaluates, with the
functions of `julet_host.image.proofs`.

A field that a release adds to an existing part needs a `default`, or a `when` that is false for older images.
"""

from julet.image import ARENA, NUMBER, TABLE

U8, U16, S16, U32, F32, TEXT = "B", "H", "h", "I", "f", "s"
ITEM_BYTES = {U8: 1, U16: 2, S16: 2, U32: 4, F32: 4, TEXT: 1}
MOST = (1 << 30) - 1  # of a kernel's number
SEARCH_PREFIX = "sN_"


class Field:
    """Only when the sum `when` is above 0 must the image have it, and only then may a kernel use it."""

    kind: int
    item = ""
    length: int | str = 0
    low: int | str | None = None
    high: int | str | None = None
    into = ""
    default: int | None = None
    when = ""
    scratch = ""


class Number(Field):
    """From `low` to `high`. An image that lacks it gets `default`, if there is one."""

    kind = NUMBER

    def __init__(self, low: int | str, high: int | str = MOST, default: int | None = None, when: str = "") -> None:
        self.low, self.high, self.default, self.when = low, high, default, when


class Table(Field):
    """At least `length` items in the image, from `low` to `high`. Each may be an index `into` another field.

    With `added`, an image that lacks it gets an empty one. Its length must then come to 0 for such an image.
    """

    kind = TABLE

    def __init__(
        self,
        item: str,
        length: int | str = 0,
        low: int | str | None = None,
        high: int | str | None = None,
        into: str = "",
        added: bool = False,
        when: str = "",
    ) -> None:
        self.item, self.length, self.low, self.high, self.into, self.when = item, length, low, high, into, when
        self.default = 0 if added else None


class Memory(Field):
    """At least `length` zeroed items of the arena. The writer makes room for them, unless it is given a size.

    With `added`, opening makes that room for an image that lacks it. The `scratch` of a stage holds nothing while
    another stage runs, so the stages share that room, and it is not zeroed.
    """

    kind = ARENA

    def __init__(
        self, item: str, length: int | str = 0, added: bool = False, when: str = "", scratch: str = ""
    ) -> None:
        self.item, self.length, self.when, self.scratch = item, length, when, scratch
        self.default = 0 if added else None


FLAG = Number(0, 1)
ZERO = Number(0, 0)  # a kernel's state, which starts from nothing


class Part:
    """The fields of the parts `part_names`, and the `module.Class` of the kernel that is given them, if any.

    All that `holds` must be true, of every item. A part that a release adds `beside` another has only fields with
    defaults, and any image that has that other one gets it.
    """

    def __init__(
        self, part_names: str, kernel_class: str = "", holds: tuple = (), beside: str = "", **fields: Field
    ) -> None:
        self.names = part_names.split()
        self.kernel_class = kernel_class
        self.holds = holds
        self.beside = beside
        self.fields = fields
