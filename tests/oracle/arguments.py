"""Seeded arguments. Each is the text of a form that makes the same value in lisp60 and in Common Lisp."""

from collections.abc import Callable
from random import Random

Maker = Callable[[Random], str]

# How often an argument is drawn from `WRONG`, whatever kind was asked for.
WRONG_SHARE = 0.06
# None is a large number, so that a loop or an array that gets one stays small.
WRONG = ["NIL", "T", "'APPLE", '"ab"', "1.5", "-1", "0", "(LIST 1 2)", "(CONS 1 2)", "(VECTOR 1)"]

EDGE_FLOATS = [0.0, -0.0, 0.5, 1.0, 1.5, 2.5, 0.1, 0.05, 0.005, 0.001, 0.00099, 0.995, 9.995, 99.5, 1e7, 9999999.0]
EDGE_FLOATS += [1e-7, 1e15, 2.0**53, 2.0**60, 2.0**63, 1e21, 1e100, 1e101, 1e-100, 1.7976931348623157e308, 3e-308]
ALPHABETS = ["ab", "abcXYZ 019", ' \t\n"\\~(;|a', "aé ÉßÿµñЖжςǅ", "a日本€😀"]


def one_of(*choices: str | Maker) -> Maker:
    def make(random: Random) -> str:
        choice = random.choice(choices)
        return choice if isinstance(choice, str) else choice(random)

    return make


def between(least: int, most: int) -> Maker:
    return lambda random: str(random.randint(least, most))


def call(function: str, *parts: Maker) -> Maker:
    return lambda random: f"({' '.join([function, *(part(random) for part in parts)])})"


def several(function: str, element: Maker, *lengths: int) -> Maker:
    return lambda random: call(function, *[element] * random.choice(lengths or (0, 1, 2, 3, 4, 5, 9)))(random)


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def spelled(*parts: Maker) -> Maker:
    """The text of the `parts`, one after another."""
    return lambda random: quoted("".join(part(random) for part in parts))


def edge_integer(random: Random) -> str:
    """An integer beside a power of two at which some representation changes."""
    return str(
        random.choice([-1, 1]) * 2 ** random.choice([31, 32, 53, 59, 60, 61, 62, 63, 64]) + random.randint(-1, 1)
    )


def real(random: Random) -> str:
    edge = random.choice(EDGE_FLOATS)
    decimal = round(random.uniform(0, 10 ** random.randint(-1, 4)), random.randint(0, 4))
    wide = random.random() * 10.0 ** random.randint(-12, 25)
    number = random.choice([edge, decimal, decimal, wide, random.randint(0, 40) / 8]) * random.choice([1, 1, -1])
    digits, mark, exponent = repr(number).partition("e")
    return (digits if "." in digits else f"{digits}.0") + (f"E{int(exponent)}" if mark else "")


def text(random: Random) -> str:
    """Its length is often near 7 bytes, the most that lisp60 keeps in a word."""
    length = random.choice([0, 1, 2, 3, 4, 6, 7, 8, 9, 20, 70])
    return quoted("".join(random.choices(random.choice(ALPHABETS), k=length)))


def character(random: Random) -> str:
    return f"(CHAR {quoted(random.choice(random.choice(ALPHABETS)))} 0)"


def datum(random: Random) -> str:
    return one_of(atom, atom, several("LIST", datum, 0, 1, 2, 3), call("CONS", atom, atom), vector)(random)


def tree(depth: int) -> Maker:
    """Pairs to that depth on every path."""
    return call("CONS", tree(depth - 1), tree(depth - 1)) if depth else digit


digit = between(0, 9)
integer = one_of(between(-3, 3), between(-20, 20), between(-(10**6), 10**6), edge_integer, between(-(10**40), 10**40))
number = one_of(integer, real)
symbol = one_of("'A", "'B", "'APPLE-PIE", "NIL", "T", ":KEY")
plain = one_of(digit, integer, symbol, text)
atom = one_of(plain, plain, plain, "2.5", "-0.125")
vector = several("VECTOR", atom)
items = several("LIST", atom)
width = one_of("", between(0, 4), between(0, 12))
padding = one_of("", "'0", "'*", "'é")
token = one_of(
    *"a Foo nil t :key 12 -7 +5 007 1.5 -0.25 1e3 1.5e-3 1.0d0 .5 5. 1+ - + a-b a.b 'a () é 1/2 1Q #(1) #'a".split(),
    *["(a b)", "(a . b)", "(a (b 1) . 2)", '"a b"', '"a\\"b"', '"a\\nb"', "|a b|", "(a", ")", '"a', "", "; a\nb"],
    integer,
    real,
)

KINDS: dict[str, Maker] = {
    "any": one_of(
        datum,
        datum,
        real,
        "(MAKE-HASH-TABLE)",
        "(FUNCTION CAR)",
        "(LAMBDA (X) X)",
        "(MAKE-ARRAY '(1 2) :INITIAL-ELEMENT 0)",
    ),
    "datum": datum,
    "atom": atom,
    "truth": one_of("NIL", "T", "NIL", "0"),
    "symbol": symbol,
    "digit": digit,
    "count": between(-1, 5),
    "index": one_of(between(0, 2), between(0, 2), between(0, 4), between(0, 9), between(-1, 21), edge_integer),
    "integer": integer,
    "float": real,
    "number": number,
    "code": one_of(between(0, 255), between(0, 0x2FFF), between(0x10000, 0x10FFFF), "55296", "1114111", "1114112"),
    "letter": call("CODE-CHAR", one_of(between(32, 0x24F), between(0x250, 0x52F), between(0x1E00, 0x24FF))),
    "character": character,
    "text": text,
    "name": one_of(text, text, symbol, character, '"A"'),
    "similar": spelled(one_of("", "abcdef", "ééé", "日本語の"), *[one_of("", "a", "b", "é", "è", "😀")] * 2),
    "bag": one_of(text, '" "', '"ab"', several("LIST", character), several("VECTOR", character)),
    "numeral": spelled(
        one_of("", "", " ", "\t\n", "+", "-"), one_of(integer, digit, "", "ff"), one_of(*"  x.", "", "")
    ),
    "radix": one_of("2", "8", "10", "16", "36", "37", "1"),
    "source": spelled(one_of("", " ", "\n"), token, one_of("", " ", " rest")),
    "list": items,
    "numbers": several("LIST", one_of(digit, number), 0, 1, 2, 3, 8),
    "integers": several("LIST", integer),
    "texts": several("LIST", text),
    "pairs": several("LIST", call("CONS", between(0, 3), digit), 0, 1, 2, 7, 33),
    "tree": tree(3),
    "vector": vector,
    "integer-vector": several("VECTOR", integer),
    "sequence": one_of(items, vector, text),
    "dimensions": one_of(between(0, 4), several("LIST", between(0, 3), 0, 1, 2, 2, 3)),
    "key": one_of(digit, plain, "1.0", "1", "0.0", "-0.0", "(LIST 1 2)", '(LIST "a long text" 2.5)', "(EXPT 2 70)"),
    "test": one_of("(FUNCTION EVENP)", "'ODDP", "(FUNCTION NUMBERP)", "(LAMBDA (X) (> X 2))"),
    "order": one_of("(FUNCTION <)", "(FUNCTION >)", "'<", "(LAMBDA (X Y) (< (ABS X) (ABS Y)))"),
    "join": one_of(
        "(FUNCTION +)", "(FUNCTION -)", "(FUNCTION LIST)", "'CONS", "(FUNCTION MAX)", "(LAMBDA (X Y) (LIST Y X))"
    ),
    "if-exists": one_of(":SUPERSEDE", ":APPEND", ":ERROR", "NIL"),
    "if-absent": one_of(":CREATE", ":ERROR", "NIL"),
    "a-directive": spelled(
        one_of("~"), width, one_of("", "", ",3", ",,2", ",2,1,'*"), one_of("", "@", ":"), one_of(*"ASa")
    ),
    "d-directive": spelled(one_of("~"), width, one_of(","), padding, one_of("", ",'.,2"), one_of("D", "D", ":D", "@d")),
    "w-directive": spelled(one_of("~"), between(0, 12), one_of("F", "F", "@F")),
    "f-directive": spelled(one_of("~"), width, one_of(","), between(0, 5), one_of("F", "F", "@F", ",,'#F", ",,,'0F")),
    "control": spelled(*[one_of("", "é ", "~A", "~S", "~D", "~%", "~~", "~2%", "~3~", "~0%", "~&", "~\n  ")] * 4),
}


def argument(kind: str, random: Random) -> str:
    return random.choice(WRONG) if random.random() < WRONG_SHARE else KINDS[kind](random)
