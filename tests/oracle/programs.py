"""Random programs of Common Lisp, which end and have one meaning.

Every expression has a kind, such as `int` or `list`, so a program fails only where it is meant to. Loops are counted,
and a function calls only those above it, or itself with a smaller depth.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from random import Random

from shapes import draw

INTEGER_TYPES = [f"({sign}signed-byte {bits})" for sign in ("un", "") for bits in (8, 16, 32, 64)]
NUMBER_TYPES = [
    "t",
    "bit",
    "(unsigned-byte 8)",
    "(signed-byte 32)",
    "(unsigned-byte 64)",
    "single-float",
    "double-float",
]
# The constants of each kind. Shrinking puts the first in the place of an expression.
CONSTANTS = {
    "int": [str(small) for small in (1, 0, -1, 2, 3, 5, -7, 10, 100, 255)] * 4
    + [str(sign * 2**bits + step) for bits in (31, 32, 53, 60, 61, 62, 63, 64) for sign, step in ((1, -1), (-1, 0))],
    "divisor": ["1", "2", "-3", "7"],
    "ratio": ["1/2", "-2/3", "7/5", "2305843009213693952/3"],
    "double": ["1d0", "0d0", "-0d0", "0.1d0", "-2.5d0", "3d0", "1d10", "9007199254740992d0"],
    "single": ["1.0", "0.0", "0.1", "-2.5", "3.0", "16777216.0"],
    "bool": ["t", "nil"],
    "list": ["'()", "'(1 2 3)", "'(5 -1 5 0)", "(list 2305843009213693951 2)"],
    "vector": ["(vector 1 2 3 4)"],
    "string": ['""', '"a"', '"ab1 Ca"'],
    "node": ["(make-node)", "(leaf 3)"],
    "table": ["(make-hash-table)"],
    "packed": [f"(packed '{kind} 1 2 3 4)" for kind in INTEGER_TYPES],
    "bits": ["(pattern 0)", "(pattern -1)", "(pattern 806457928733312345678)"],
    "grid": [f"(grid '{kind} {sizes})" for kind in NUMBER_TYPES for sizes in ("2 3", "3 2 2")],
    "body": ["(make-body)", "(body 2d0 3)"],
    "shape": ["(make-instance 'square)", "(make-instance 'tile :side 2)", "(make-instance 'disc)"],
    "sequence": ["(list 1 2 3 4)", "(vector 4 2 2 1)"],
    "values": ["(values 1)", "(values)", "(values 2 3)"],
    "fn": ["#'1+", "#'-", "'abs"],
    "effect": ["(progn)"],
    "risk": ["(progn)", "(error 'failure :level 1)"],
}
# The kinds of variables, as often as each is to be chosen.
DATA = ["int"] * 10 + ["list", "double"] * 2 + ["ratio", "single", "vector", "string", "node", "table"]
DATA += ["packed", "bits", "grid", "body", "shape"]
SPECIALS = {"*a*": "int", "*b*": "int", "*items*": "list", "*scale*": "double"}
# No call is made that would take a function past about this many steps.
MOST_STEPS = 1500
# What a call of a closure or of the hook is taken to cost.
CLOSURE_STEPS = 20

NAME = re.compile(r"\$([a-z]+)(\d)")
HOLE = re.compile(r"(\{[^}]*\}|![a-z]+)")


@dataclass
class Form:
    """A piece of a program. If it has a `kind`, any other expression of that kind may take its place."""

    parts: list["str | Form"]
    kind: str | None = None
    # The names of the program's that it may use.
    visible: frozenset[str] = frozenset()

    def __str__(self) -> str:
        return "".join(map(str, self.parts))

    def inner(self) -> Iterator["Form"]:
        """The forms within this one, each before those within it."""
        for part in self.parts:
            if isinstance(part, Form):
                yield part
                yield from part.inner()


def listed(*items: str | Form) -> Form:
    spaced = [part for item in items for part in (" ", item)]
    return Form(["(", *spaced[1:], ")"])


@dataclass
class Function:
    name: str
    result: str
    required: list[str]
    optional: list[str] = field(default_factory=list)
    keys: dict[str, str] = field(default_factory=dict)
    has_rest: bool = False
    is_recursive: bool = False
    is_global: bool = True
    steps: int = 0


@dataclass(frozen=True)
class Scope:
    # The kind of each variable, or `const`.
    variables: dict[str, str] = field(default_factory=dict)
    # The kind of each block, or `tag`.
    exits: dict[str, str] = field(default_factory=dict)
    functions: tuple[Function, ...] = ()
    may_call_hook: bool = True
    # How often the code here may run in one call of its function.
    turns: int = 1

    def binding(self, name: str, kind: str) -> "Scope":
        return replace(self, variables={**self.variables, name: kind})

    def leaving(self, name: str, kind: str) -> "Scope":
        return replace(self, exits={**self.exits, name: kind})

    def sealed(self) -> "Scope":
        """This, with nothing that might leave by a block or a tag."""
        variables = {name: kind for name, kind in self.variables.items() if kind != "fn"}
        functions = tuple(function for function in self.functions if function.is_global)
        return replace(self, variables=variables, exits={}, functions=functions)

    def alone(self) -> "Scope":
        return replace(self.sealed(), functions=(), may_call_hook=False)

    def names(self) -> frozenset[str]:
        return frozenset([*self.variables, *self.exits, *(function.name for function in self.functions)])


@dataclass
class Program:
    seed: int
    definitions: dict[str, Form]
    main: Form

    def forms(self) -> list[Form]:
        """The forms of the top level, without the definitions that nothing uses."""
        forms = [self.main]
        for name, definition in reversed(self.definitions.items()):
            if any(name in str(form) for form in forms):
                forms.insert(0, definition)
        return forms

    def __str__(self) -> str:
        return "".join(f"{form}\n" for form in self.forms())


class Generator:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.random = Random(seed)
        self.hook = f"hook-{seed}"
        self.names = 0
        self.steps = 0

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def fresh(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def variable_name(self, kind: str, scope: Scope, taken: list[str]) -> str:
        """The name for a new variable. It may be that of another of its kind, if that is not `taken`."""
        others = [name for name, other in scope.variables.items() if other == kind and name not in taken]
        return self.random.choice(others) if others and kind in DATA and self.chance(0.15) else self.fresh(kind)

    def pick(self, kinds: set[str], scope: Scope) -> str | None:
        """A variable of one of `kinds`, most often a near one."""
        names = [name for name, kind in {**SPECIALS, **scope.variables}.items() if kind in kinds]
        return names[max(self.random.randrange(len(names)) for _ in range(2))] if names else None

    def place(self, kind: str, scope: Scope, size: int) -> Form:
        if kind == "int" and size > 2 and self.chance(0.2):
            return self.fill(self.random.choice(["(aref {vector} (mod {int} 4))", "(node-key {node})"]), kind, scope, 2)
        return Form([self.pick({kind}, scope) or f"(car (list {CONSTANTS[kind][0]}))"])

    def atom(self, kind: str, scope: Scope) -> Form:
        if kind == "effect":
            return self.fill(self.random.choice(["(incf !int)", "(note {int})", "(setq !int {int})"]), kind, scope, 0)
        name = self.pick({kind, "const"} if kind == "int" else {kind}, scope)
        return Form([name if name and self.chance(0.75) else self.random.choice(CONSTANTS[kind])])

    def expression(self, kind: str, scope: Scope, size: int) -> Form:
        self.steps += scope.turns
        form = self.compound(kind, scope, size) if size > 1 and self.steps < MOST_STEPS else self.atom(kind, scope)
        return Form(form.parts, kind, scope.names())

    def compound(self, kind: str, scope: Scope, size: int) -> Form:
        callable_here = [
            function
            for function in scope.functions
            if kind in (function.result, "effect") and self.steps + function.steps * scope.turns < MOST_STEPS
        ]
        if callable_here and self.chance(0.3):
            return self.call(self.random.choice(callable_here), scope, size)
        if kind in ("divisor", "risk", "fn"):
            return self.shape(kind, kind, scope, size)
        if scope.exits and self.chance(0.25 if kind == "effect" else 0.04):
            return self.exit(kind, scope, size)
        if size > 8 and self.chance(0.1):
            return self.local_function(kind, scope, size)
        if self.chance(0.55 if size > 8 else 0.15):
            is_single = kind in DATA and self.chance(0.2)
            return self.shape("single-valued" if is_single else "same", kind, scope, size)
        return self.shape(kind, kind, scope, size)

    def shape(self, group: str, kind: str, scope: Scope, size: int) -> Form:
        shape = draw(group, self.random)
        while not scope.may_call_hook and re.search(r"\(%hook|'%hook$", shape):
            shape = draw(group, self.random)
        return self.fill(shape, kind, scope, size)

    def fill(self, shape: str, kind: str, scope: Scope, size: int) -> Form:
        """`shape`, with names and expressions in its holes."""
        kinds = {"same": kind, "any": self.random.choice(DATA)}
        names: dict[str, str] = {}
        for stem, digit in dict.fromkeys(NAME.findall(shape)):
            names[stem + digit] = self.variable_name(kinds.get(stem, stem), scope, list(names.values()))
        if "%hook" in shape:
            self.steps += CLOSURE_STEPS * scope.turns
        pieces = HOLE.split(NAME.sub(lambda found: names[found[1] + found[2]], shape).replace("%hook", self.hook))
        shares = [self.random.random() + 0.2 for _ in pieces[1::2]]
        parts: list[str | Form] = [pieces[0]]
        for hole, text, share in zip(pieces[1::2], pieces[2::2], shares, strict=True):
            wanted, *words = hole.strip("{}!").split()
            inside = scope
            for word in words:
                inside = self.within(inside, word, names, kinds)
            make = self.place if hole.startswith("!") else self.expression
            parts += [make(kinds.get(wanted, wanted), inside, round((size - 1) * share / sum(shares))), text]
        return Form(parts)

    @staticmethod
    def within(scope: Scope, word: str, names: dict[str, str], kinds: dict[str, str]) -> Scope:
        """`scope`, as one word of a hole changes it."""
        match word, word[:-1]:
            case "sealed", _:
                return scope.sealed()
            case "alone", _:
                return scope.alone()
            case _ if word.startswith("*"):
                return replace(scope, turns=scope.turns * int(word[1:]))
            case _, "exit":
                return scope.leaving(names[word], kinds["same"])
            case _, "tag":
                return scope.leaving(names[word], "tag")
            case _, stem:
                return scope.binding(names[word], kinds.get(stem, stem))
        raise AssertionError(word)

    def exit(self, kind: str, scope: Scope, size: int) -> Form:
        name, carried = self.random.choice(list(scope.exits.items()))
        jump = f"(go {name})" if carried == "tag" else f"(return-from {name} {{{carried}}})"
        around = self.random.choice(
            ["%", "%", "(funcall (lambda () %))", "(mapc (lambda ($int1) (note $int1) %) '(1))", "(let ((*b* 9)) %)"]
        )
        return self.fill(f"(if {{bool}} {around.replace('%', jump)} {{same}})", kind, scope, size)

    def call(self, function: Function, scope: Scope, size: int) -> Form:
        self.steps += function.steps * scope.turns
        given = self.random.randint(0, len(function.optional))
        arguments = [f"{{{kind}}}" for kind in function.required + function.optional[:given]]
        if function.is_recursive:
            arguments[0] = "(mod {int} 5)"
        if given == len(function.optional):
            for _ in range(self.random.randint(0, 3)):
                if function.keys:
                    key, kind = self.random.choice(list(function.keys.items()))
                    arguments += [f":{key}" if self.chance(0.8) else f"(car (list :{key}))", f"{{{kind}}}"]
                elif function.has_rest:
                    arguments.append("{int}")
            if function.keys and self.chance(0.1):
                arguments += [":other", "{int}", ":allow-other-keys", "t"]
        if len(arguments) == len(function.required) > 0 and self.chance(0.02):
            arguments.pop()
        cut = self.random.randint(0, len(arguments))
        name, first, last = function.name, " ".join(arguments[:cut]), " ".join(arguments[cut:])
        quoted = f"'{name}" if function.is_global and self.chance(0.3) else f"#'{name}"
        ways = [f"({name} {first} {last})"] * 4 + [
            f"(funcall {quoted} {first} {last})",
            f"(apply {quoted} {first} (list {last}))",
            f"(multiple-value-call {quoted} (values {first}) (values {last}))",
        ]
        return self.fill(self.random.choice(ways), function.result, scope, size)

    def lambda_list(self, function: Function, scope: Scope) -> tuple[Form, Scope]:
        """Gives `function` its parameters. The scope is that of its body."""
        items: list[str | Form] = []
        taken: list[str] = []

        def bind(kind: str) -> str:
            nonlocal scope
            if kind == "int" and "*a*" not in taken and self.chance(0.08):
                taken.append("*a*")
            else:
                taken.append(self.variable_name(kind, scope, taken))
                scope = scope.binding(taken[-1], kind)
            return taken[-1]

        def defaulted(kind: str, key: str = "") -> Form:
            default, name = self.expression(kind, scope, 3), bind(kind)
            supplied = [bind("bool")] if self.chance(0.4) else []
            return listed(f"(:{key} {name})" if key else name, default, *supplied)

        function.required = self.random.choices([*DATA, "fn", "fn"], k=self.random.choice([0, 1, 1, 2, 2, 3, 7]))
        items += [bind(kind) for kind in function.required]
        if self.chance(0.35):
            function.optional = self.random.choices(DATA, k=self.random.randint(1, 2))
            items += ["&optional", *(defaulted(kind) for kind in function.optional)]
        if self.chance(0.3):
            function.keys = {key: self.random.choice(DATA) for key in "pqr"[: self.random.randint(1, 3)]}
            items += ["&rest", self.fresh("own")] if self.chance(0.2) else []
            items += ["&key", *(defaulted(kind, key) for key, kind in function.keys.items())]
            items += ["&allow-other-keys"] if self.chance(0.2) else []
        elif self.chance(0.25):
            function.has_rest = True
            items += ["&rest", bind("list")]
        if self.chance(0.15):
            value = self.expression("int", scope, 3)
            items += ["&aux", listed(bind("int"), value)]
        return listed(*items), scope

    def definition(self, function: Function, scope: Scope, size: int) -> list[str | Form]:
        """The name, the lambda list and the body of `function`."""
        outer, self.steps = self.steps, 0
        parameters, inside = self.lambda_list(function, replace(scope, turns=1))
        body = self.expression(function.result, inside.leaving(function.name, function.result), size)
        function.steps, self.steps = self.steps, outer
        return [function.name, parameters, body]

    def local_function(self, kind: str, scope: Scope, size: int) -> Form:
        function = Function(self.fresh("local"), self.random.choice([kind, "int"]), [], is_global=False)
        definition = listed(*self.definition(function, scope, size // 2))
        inside = replace(scope, functions=(*scope.functions, function))
        body = [self.call(function, inside, 4), self.expression(kind, inside, size // 2)]
        return listed(self.random.choice(["flet", "labels"]), listed(definition), *body)

    def global_function(self, name: str, scope: Scope) -> tuple[Function, Form]:
        size = self.random.choice([5, 15, 30])
        if self.chance(0.2):
            self.steps = 0
            shape = draw("recursion", self.random).replace("%self", name).replace("%depth", "const0")
            body = self.fill(shape, "int", scope.binding("const0", "const").binding("int0", "int"), size)
            function = Function(name, "int", ["int", "int"], is_recursive=True, steps=self.steps)
            return function, listed("defun", name, "(const0 int0)", body)
        function = Function(name, self.random.choice([*DATA, "values", "values", "values"]), [])
        inline = f"(declaim (inline {name})) " if self.chance(0.15) else ""
        return function, Form([inline, listed("defun", *self.definition(function, scope, size))])

    def program(self) -> Program:
        scope = Scope()
        body = self.expression("int", scope.alone().binding("int0", "int"), 5)
        hook = listed("defun", self.hook, "(int0)", body)
        definitions = {self.hook: Form([f"(declaim (notinline {self.hook})) ", hook])}
        for letter in "fgh"[: self.random.randint(0, 3)]:
            function, definitions[f"{letter}-{self.seed}"] = self.global_function(f"{letter}-{self.seed}", scope)
            scope = replace(scope, functions=(*scope.functions, function))
        self.steps = 0
        scope = scope.binding("int-x", "int").binding("int-y", "int")
        # The last function is surely called, unless shrinking drops this.
        before, after = "(ignore-errors (note (multiple-value-list ", ")))"
        calls = [
            Form([before, self.call(function, scope, 4), after], "effect", scope.names())
            for function in scope.functions[-1:]
        ]
        body = self.expression(self.random.choice(DATA), scope, self.random.choice([15, 30, 60]))
        main = listed("try", str(self.seed), listed("lambda", "(int-x int-y)", *calls, body))
        return Program(self.seed, definitions, main)


def generate(seed: int) -> Program:
    return Generator(seed).program()
