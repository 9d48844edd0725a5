"""R's serialisation, written out byte by byte."""

import struct

NA = -(2**31)
_END = struct.pack(">i", 254)


def _word(word):
    if word is None:
        return struct.pack(">2i", 9, -1)
    return struct.pack(">2i", 9 | 8 << 12, len(word.encode())) + word.encode()


def pairs(named):
    tagged = (struct.pack(">2i", 2 | 1 << 10, 1) + _word(k) + v for k, v in named.items())
    return b"".join(tagged) + _END


def _vector(kind, length, body, attributes):
    named = {name.rstrip("_"): value for name, value in attributes.items()}
    head = struct.pack(">2i", kind | bool(named) << 9, length)
    return head + body + (pairs(named) if named else b"")


def words(*values, **attributes):
    return _vector(16, len(values), b"".join(map(_word, values)), attributes)


def wholes(*values, kind=13, **attributes):
    return _vector(kind, len(values), struct.pack(f">{len(values)}i", *values), attributes)


def reals(*values, **attributes):
    return _vector(14, len(values), struct.pack(f">{len(values)}d", *values), attributes)


def members(*values, **attributes):
    return _vector(19, len(values), b"".join(values), attributes)


def sequence(length):
    """1:length, which R stores as three numbers."""
    about = struct.pack(">2i", 2, 1) + _word("compact_intseq") + _END
    return struct.pack(">i", 238) + about + reals(length, 1, 1) + _END


def frame(row_names=None, **columns):
    attributes = {"row.names": row_names} if row_names else {}
    return members(
        *columns.values(), names=words(*columns), class_=words("data.frame"), **attributes
    )


def rds(value):
    return b"X\n" + struct.pack(">3i", 2, 0x40300, 0x20300) + value


def rdata(**objects):
    return b"RDX2\n" + rds(pairs(objects))
