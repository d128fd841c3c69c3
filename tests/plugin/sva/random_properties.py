"""Seeded properties, as formulas for `annex_f` and as SystemVerilog."""

SIGNALS = "abcd"


def boolean(rng, depth=1):
    kind = rng.choices(
        ["signal", "!", "&&", "||", "^", "const"], [10, *[depth * x for x in (5, 1, 2, 1)], 1]
    )[0]
    if kind in ("signal", "const"):
        return (kind, rng.choice(SIGNALS) if kind == "signal" else rng.random() < 0.85)
    return (kind, *(boolean(rng, depth - 1) for _ in range(1 if kind == "!" else 2)))


def counts(rng, least=0, open_share=0.15):
    low = max(least, rng.choice([0, 1, 1, 1, 2, 2, 3, 5]))
    return low, None if rng.random() < open_share else low + rng.choice([0, 0, 0, 1, 1, 2, 3, 5])


def sequence(rng, depth):
    leaf = ("bool", boolean(rng))
    if depth <= 0:
        return leaf
    kinds = {"bool": 2, "##": 8, "lead": 4, "*": 2, "b*": 4, "->": 2, "=": 1, "first_match": 2}
    kinds |= {"and": 2, "or": 3, "intersect": 2, "within": 1, "throughout": 1}
    kind = rng.choices(list(kinds), list(kinds.values()))[0]
    x, y = sequence(rng, depth - 1), sequence(rng, depth - rng.choice([1, 2]))
    match kind:
        case "bool":
            return leaf
        case "##":
            return ("##", *rng.sample([x, y], 2), *counts(rng))
        case "lead":
            low, high = counts(rng)
            return x if high == 0 else ("##", None, x, low, high)
        case "*":
            return ("*", x, *rng.choice([(0, 1), (1, 2), (2, 2), (0, None), (1, None), (2, 3)]))
        case "b*" | "->" | "=":
            return (kind.lstrip("b"), leaf, *counts(rng))
        case "first_match":
            return (kind, x)
        case "throughout":
            return (kind, leaf, x)
    return (kind, x, y)


def prop(rng, depth, strength="weak"):
    """`strength` is that of a sequence that stands alone: weak in an assertion, strong in a cover."""
    kinds = {"sequence": 8, "|->": 8, "|=>": 5, "not": 3, "p_and": 2, "p_or": 3, "if": 2, "case": 1}
    kinds |= dict.fromkeys(["until", "until_with", "always", "nexttime"], 2)
    rare = "implies iff #-# #=# s_nexttime s_always eventually s_eventually accept_on reject_on strong weak"
    kinds |= dict.fromkeys([*rare.split(), "s_until", "s_until_with"], 0.7)
    kind = rng.choices(list(kinds), list(kinds.values()))[0] if depth > 0 else "sequence"
    r = sequence(rng, rng.choice([0, 1, 1, 2, 2, 3]))
    if kind in ("sequence", "strong", "weak"):
        return (strength, r) if kind == "sequence" else (kind, r)
    q, s = prop(rng, depth - 1, strength), prop(rng, depth - 2, strength)
    match kind:
        case "|->" | "|=>" | "#-#" | "#=#":
            return (kind, r, q)
        case "not":
            return (kind, q)
        case "if" | "case":
            return (kind, boolean(rng), q, rng.choice([s, None]))
        case "accept_on" | "reject_on":
            return (kind, boolean(rng), q)
        case "nexttime" | "s_nexttime":
            return (kind, q, *[rng.choice([0, 1, 1, 2, 3])] * 2)
        case "always" | "s_always" | "eventually" | "s_eventually":
            return (kind, q, *counts(rng, open_share=0.3 * (kind in ("always", "s_eventually"))))
    return (kind, *rng.sample([q, s], 2))


def timer(rng, strength="weak"):
    """The shapes of deadlines and hold times, where counters and pipelines stand in for states."""

    def part():
        leaf, low = ("bool", boolean(rng)), rng.choice([0, 1, 1, 2, 4])
        span = rng.choice([(low, low + rng.randint(2, 6)), (low + 3, low + 3)])
        kind = rng.choice(["bool", "##", "##", "*", "*", "->", "throughout"])
        if kind == "throughout":
            return (kind, leaf, part())
        return leaf if kind == "bool" else (kind, *[None] * (kind == "##"), leaf, *span)

    def chain():
        return ("##", part(), part(), *[rng.choice([0, 1])] * 2) if rng.random() < 0.4 else part()

    leaf = ("bool", boolean(rng))
    then = rng.choice([(strength, chain()), (strength, chain()), ("always", (strength, leaf), 1, 5)])
    antecedent = rng.choice([leaf, leaf, chain(), ("first_match", chain())])
    if strength == "strong" or rng.random() < 0.15:
        return (strength, chain()) if strength == "strong" else ("not", (strength, chain()))
    return (rng.choice(["|->", "|=>"]), antecedent, then)


def strong_wait(rng):
    q, r, s = prop(rng, rng.choice([0, 0, 1])), sequence(rng, rng.choice([0, 1])), sequence(rng, 1)
    late = ("##", r, s, rng.choice([0, 1]), None)
    wait = rng.choice(
        [
            ("s_eventually", q, rng.choice([0, 0, 2]), None),
            ("s_until", ("weak", r), q),
            ("strong", late),
            ("#=#", late, q),
        ]
    )
    cause = sequence(rng, 1)
    return rng.choice([wait, ("|=>", cause, wait), ("until", wait, ("weak", cause)), ("p_or", wait, q)])


def text(f, strength="weak"):
    def sub(g):
        return text(g, strength)

    def span(low, high):
        return f"{low}:{'$' if high is None else high}"

    match f:
        case ("const", constant):
            return f"1'b{int(constant)}"
        case ("signal", name):
            return name
        case ("bool", b):
            return sub(b)
        case ("!" | "not" as operator, x):
            return f"({operator} {sub(x)})"
        case ("weak" | "strong" as operator, r) if operator == strength:
            return sub(r)
        case ("first_match" | "weak" | "strong" as operator, r):
            return f"{operator}({sub(r)})"
        case ("##", x, y, low, high):
            return f"({sub(x) if x else ''} ##{low if low == high else f'[{span(low, high)}]'} {sub(y)})"
        case ("*" | "->" | "=" as operator, x, low, high):
            return f"(({sub(x)}) [{operator}{low if low == high else span(low, high)}])"
        case ("if", b, q, s):
            return f"(if ({sub(b)}) {sub(q)}{f' else {sub(s)}' if s else ''})"
        case ("case", b, q, s):
            return f"(case ({sub(b)}) 1'b1: {sub(q)};{f' default: {sub(s)};' if s else ''} endcase)"
        case ("accept_on" | "reject_on" as operator, b, q):
            return f"(sync_{operator} ({sub(b)}) {sub(q)})"
        case ("nexttime" | "s_nexttime" as operator, q, cycles, _):
            return f"({operator} [{cycles}] {sub(q)})"
        case (operator, q, low, high):
            return f"({operator} [{span(low, high)}] {sub(q)})"
        case ("p_and", x, y):
            # Bare, two sequences would read as one sequence, which differs if either has the empty match.
            return f"({text(x, None if x[0] == strength else strength)} and {sub(y)})"
        case (operator, x, y):
            return f"({sub(x)} {operator.removeprefix('p_')} {sub(y)})"
    raise ValueError(f)
