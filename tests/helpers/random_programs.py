"""Writes random programs in the subset. They use only operations whose results are the same to the bit in Python."""

import random

FLOATS = ("a", "b", "x", "y")
INTS = ("i", "j", "n")
CONSTANTS = (
    "TABLE = (0.5, -2.0, 3.25, 0.0, 7.0)\nPAIRS = ((1, 0.25), (3, -1.5), (0, 2.0))\nGRID = np.arange(6).reshape(2, 3)\n"
)
START = ["a, b = x * 0.5, 1.5", "i = j = 1"]


class ProgramWriter:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.helpers = []
        self.in_method = False
        self.loops = 0

    def write(self):
        """The body of a step, and the text that must come before its class."""
        text = CONSTANTS
        for number in range(self.random.randint(0, 3)):
            body = [*START, *self.block(2, in_loop=False), f"return {self.real(1)}, {self.whole(1)}"]
            text += "\n".join([f"def helper{number}(x, y=2.5, *, n=2):", *indent(body), ""])
            self.helpers.append(f"helper{number}")
        self.in_method = True
        body = [*START, *self.block(3, in_loop=False, most=5), "self.out += a + b", "self.whole += i - j"]
        return "\n".join(body), text

    def pick(self, *choices):
        """One of some texts, or of functions that write one. None stands for a choice that is not open here."""
        choice = self.random.choice([choice for choice in choices if choice is not None])
        return choice() if callable(choice) else choice

    def index(self):
        return self.pick(lambda: f"{self.whole(1)} % 4", lambda: f"{self.whole(0)} % 4 - 4", lambda: self.whole(0))

    def real(self, depth):
        if depth <= 0:
            port = (lambda: self.pick("self.out", f"self.slots[{self.index()}]")) if self.in_method else None
            return self.pick(*FLOATS, *FLOATS, "0.5", "2.0", "-3.0", port, lambda: f"TABLE[{self.index()}]")
        left, right = self.real(depth - 1), self.real(self.random.randrange(depth))
        return self.pick(
            lambda: f"({left} {self.pick('+', '-', '*', '+', '-', '*', '/', '//', '%')} {right})",
            lambda: f"({left} {self.pick('+', '*')} {self.whole(depth - 1)})",
            lambda: f"({left} if {self.test(depth - 1)} else {right})",
            lambda: f"{self.pick('min', 'max')}({left}, {right}, {self.pick('0.0', '1.5', 'x')})",
            lambda: f"{self.pick('abs', '-', 'math.tanh', 'math.tanh', 'math.sqrt', 'math.log10')}({left})",
            lambda: f"({left} {self.pick('and', 'or')} {right})",
            lambda: f"({left}, {right}, 1.0)[{self.whole(0)} % 3]",
            lambda: f"round({left}, {self.pick('1', '2', '-1')})",
            (lambda: f"{self.call(left)}[0]") if self.helpers else None,
        )

    def whole(self, depth):
        if depth <= 0:
            return self.pick(*INTS, *INTS, "0", "1", "2", "-1", "self.whole % 3" if self.in_method else None)
        left, right = self.whole(depth - 1), self.whole(0)
        return self.pick(
            lambda: f"({left} {self.pick('+', '-', '*', '+', '-', '//', '%', '&', '|', '^')} ({right}))",
            lambda: f"({left} if {self.test(depth - 1)} else {right})",
            lambda: f"{self.pick('min', 'max')}({left}, {right})",
            lambda: (
                f"{self.pick('int', 'round', 'math.floor', 'math.ceil')}(min(max({self.real(depth - 1)}, -9.5), 9.5))"
            ),
            lambda: f"({self.test(depth - 1)} + ({right}))",
            lambda: f"int(GRID[{left} % 2, {right}])",
        )

    def test(self, depth):
        order = self.pick("<", "<=", ">", ">=", "==", "!=")
        if depth <= 0:
            port = "self.flag" if self.in_method else None
            return self.pick(
                f"({self.real(0)} {order} {self.real(0)})", f"({self.whole(0)} {order} {self.whole(0)})", port
            )
        return self.pick(
            lambda: f"({self.real(depth)} {order} {self.real(0)})",
            lambda: f"({self.real(0)} < {self.real(depth - 1)} {order} {self.real(depth - 1)})",
            lambda: f"({self.test(depth - 1)} {self.pick('and', 'or', '&', '|')} {self.test(depth - 1)})",
            lambda: f"(not {self.pick(self.test(depth - 1), self.whole(0))})",
            lambda: f"({self.whole(depth - 1)} {self.pick('in', 'not in')} (0, 2, j))",
        )

    def call(self, first):
        rest = self.pick("", f", {self.real(0)}", f", n={self.whole(0)}", f", n={self.whole(0)}, y={self.real(0)}")
        return f"{self.random.choice(self.helpers)}({first}{rest})"

    def block(self, depth, in_loop, most=3):
        lines = []
        for _ in range(self.random.randint(1, most)):
            is_compound = depth > 0 and self.random.random() < 0.55
            lines += self.compound(depth, in_loop) if is_compound else [self.assignment()]
        return lines

    def assignment(self):
        real, whole = self.pick("a", "b"), self.pick("i", "j")
        on_ports = [
            lambda: f"self.slots[{self.index()}] {self.pick('=', '+=')} {self.real(2)}",
            lambda: f"self.out += {self.real(1)}",
            lambda: f"self.flag = {self.test(1)}",
        ]
        return self.pick(
            lambda: f"{real} {self.pick('=', '+=', '-=')} {self.real(2)}",
            lambda: f"{whole} = {self.whole(2)} % 11 - 3",
            lambda: f"{real} = {self.pick('0', whole)}",
            lambda: self.pick("a, b = b, a", "i, j = j, i", f"late = {self.real(1)}", "if n > 3: a += late; late = b"),
            (lambda: f"{real}, {whole} = {self.call(self.real(1))}") if self.helpers else None,
            *(on_ports if self.in_method else ()),
        )

    def jump(self, in_loop):
        leave = "return" if self.in_method else f"return {self.real(1)}, {self.whole(1)}"
        jumps = ["break", "continue"] * 3 if in_loop else []
        return self.pick(leave, leave, "raise ValueError('no')", f"assert {self.test(0)}", *jumps)

    def compound(self, depth, in_loop):
        kind = self.pick("if", "if", "jump", "jump", "for", "for", "while")
        if kind == "jump":
            return [f"if {self.test(1)}:", *indent([*self.block(depth - 1, in_loop, 1), self.jump(in_loop)])]
        if kind == "if":
            lines = [f"if {self.test(2)}:", *indent(self.block(depth - 1, in_loop))]
            if self.random.random() < 0.3:
                lines += [f"elif {self.test(1)}:", *indent([self.pick(self.jump(in_loop), self.assignment())])]
        else:
            lines = [*self.loop_header(kind), *indent(self.block(depth - 1, in_loop=True))]
        if self.random.random() < 0.35:
            lines += ["else:", *indent(self.block(depth - 1, in_loop))]
        return lines

    def loop_header(self, kind):
        if kind == "while":
            self.loops += 1
            rounds = f"rounds{self.loops}"
            return self.pick(
                [f"{rounds} = 0", f"while {rounds} < 4 and {self.test(1)}:", f"    {rounds} += 1"],
                [f"{rounds} = n % 5", "while True:", f"    {rounds} -= 1", f"    if {rounds} < 0: break"],
            )
        header = self.pick(
            f"for i in range({self.whole(1)} % 5):",
            f"for j in range({self.whole(0)} % 4, {self.pick('3', '-2', 'n')}, {self.pick('1', '-1', '2', 'i')}):",
            self.pick("for b in TABLE:", "for j, b in PAIRS:", "for a in (x, y, b):", "for _ in range(3):"),
            self.pick("for i, a in enumerate(reversed(TABLE), 1):", "for j, b in zip(range(n), TABLE):"),
            "for b in self.slots:" if self.in_method else None,
        )
        return [header]


def indent(lines):
    return [f"    {line}" for line in lines]
