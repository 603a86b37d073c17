"""Random systems of a few components, each written as every model that can express it."""

from dataclasses import dataclass, field, replace
from itertools import product
from math import prod
from random import Random

from tests.crossing.quantities import SINGLE_LAYERS, TYPICAL, Quantity, draw_quantity
from tests.crossing.registered import methods_of

TIMES = (250.0, 750.0)
TEST_INTERVAL = 250.0  # both times are then instants of a test, where rounding matters most

# A lifetime with no parameters of its own, such as a table, has nothing to cross.
LIFETIMES = {name: x for name, x in methods_of("lifetime").items() if x.parameters}


@dataclass(frozen=True)
class Gate:
    """It is failed when at least `needed` of its arguments are, or if `negated` when fewer are."""

    needed: int
    arguments: tuple
    negated: bool = False

    @property
    def coherent(self):
        return not self.negated and all(isinstance(x, str) or x.coherent for x in self.arguments)

    def is_failed(self, failed):
        states = (
            x in failed if isinstance(x, str) else x.is_failed(failed) for x in self.arguments
        )
        return (sum(states) >= self.needed) != self.negated

    def formula(self, names, of_success=False):
        count = len(self.arguments)
        needed = count + 1 - self.needed if of_success else self.needed
        words = ("parallel", "series") if of_success else ("or", "and")
        start = {1: f"{words[0]}(", count: f"{words[1]}("}.get(needed, f"at_least({needed}, ")
        inner = (
            f'"{names(x)}"' if isinstance(x, str) else x.formula(names, of_success)
            for x in self.arguments
        )
        text = start + ", ".join(inner) + ")"
        return f"not({text})" if self.negated else text


@dataclass(frozen=True)
class System:
    """`lifetimes` gives a component's distribution, and the quantity for each of its parameters.

    A component with no lifetime is itself a quantity: a probability of failure.
    """

    top: Gate
    components: tuple[str, ...]
    quantities: dict[str, Quantity]
    lifetimes: dict[str, tuple[str, dict[str, str]]] = field(default_factory=dict)
    hours: float = 1
    prefix: str = ""
    backwards: bool = False

    def name(self, name):
        return self.prefix + name

    @property
    def times(self):
        return [time / self.hours for time in TIMES] if self.lifetimes else []

    def states(self):
        """Return every set of failed components."""
        flags = product((False, True), repeat=len(self.components))
        return [frozenset(x for x, on in zip(self.components, f, strict=True) if on) for f in flags]

    def by_brute_force(self, probabilities):
        """Return the probability of failure, as a sum over every state of the components."""
        return sum(
            prod(p if name in failed else 1 - p for name, p in probabilities.items())
            for failed in self.states()
            if self.top.is_failed(failed)
        )

    def inputs(self):
        written = {name: x.written(self.hours) for name, x in self.quantities.items()}
        for name, (lifetime, parameters) in self.lifetimes.items():
            written[name] = {lifetime: {key: self.name(x) for key, x in parameters.items()}}
        ordered = reversed(written) if self.backwards else written
        return {self.name(name): written[name] for name in ordered}

    def study(self, kind):
        """Return the keys of a study, or None if that model cannot express this system."""
        model = WRITERS[kind](self) if self.top.coherent or kind in WITH_NEGATION else None
        if model is None:
            return None
        keys = {"inputs": self.inputs(), "model": {"kind": kind, **model}}
        return keys | ({"times": self.times} if self.times else {})

    @property
    def kinds(self):
        """The models that can express this system."""
        return [kind for kind in WRITERS if self.study(kind)]

    def with_a_negation(self):
        first, *others = self.top.arguments
        return replace(self, top=Gate(self.top.needed, (replace(first, negated=True), *others)))

    def reordered(self):
        def reverse(gate):
            arguments = [x if isinstance(x, str) else reverse(x) for x in gate.arguments]
            return replace(gate, arguments=tuple(reversed(arguments)))

        return replace(self, top=reverse(self.top), backwards=True)

    @property
    def constant_rates(self):
        """Each component's rate, or None unless all have a constant rate and no repair."""
        rates = {k: x["rate"] for k, (law, x) in self.lifetimes.items() if law == "exponential"}
        return rates if len(rates) == len(self.components) else None


def _tree(system):
    return {"top": system.top.formula(system.name)}


def _blocks(system):
    return {"top": system.top.formula(system.name, of_success=True)}


def _network(system):
    """Lay the system out as its paths side by side. A link that is named twice is one component."""
    working = [set(system.components) - x for x in system.states() if not system.top.is_failed(x)]
    paths = [sorted(x) for x in working if not any(other < x for other in working)]
    edges = []
    for number, path in enumerate(paths):
        nodes = ["source", *(f"n{number}-{i}" for i in range(len(path) - 1)), "sink"]
        edges += [[nodes[i], nodes[i + 1], system.name(x)] for i, x in enumerate(path)]
    return {"source": "source", "sink": "sink", "edges": edges}


def _event_tree(system):
    gates = {"loss": system.top.formula(system.name)}
    return {"gates": gates, "branches": ["loss"], "sequences": {"lost": ["yes"], "safe": ["no"]}}


def _bayesian_network(system):
    return {"nodes": {"loss": system.top.formula(system.name)}, "query": ["loss"]}


def _dynamic_tree(system):
    return _tree(system) if system.constant_rates else None


def _chain(system):
    if not (rates := system.constant_rates):
        return None

    def state(failed):
        return "down" if system.top.is_failed(failed) else "up " + "".join(sorted(failed))

    working = [x for x in system.states() if not system.top.is_failed(x)]
    transitions = [
        {"from": state(failed), "to": state(failed | {x}), "rate": f'1 * "{system.name(rate)}"'}
        for failed in working
        for x, rate in rates.items()
        if x not in failed
    ]
    states = {state(x): 1 for x in working} | {"down": 0}
    return {"start": state(frozenset()), "states": states, "transitions": transitions}


WRITERS = {
    "fault-tree": _tree,
    "blocks": _blocks,
    "network": _network,
    "event-tree": _event_tree,
    "bayesian-network": _bayesian_network,
    "dynamic-fault-tree": _dynamic_tree,
    "markov": _chain,
}
WITH_NEGATION = ("fault-tree", "event-tree", "bayesian-network")
FAILURE = {
    "fault-tree": "probability",
    "event-tree": "lost",
    "bayesian-network": "loss=yes",
    "dynamic-fault-tree": "probability",
}
"""The output that is the probability of failure. The other models give its complement."""


def _draw_top(random, components):
    """One component stands under two gates, as a shared power supply does."""
    a, b, c, *rest = random.sample(components, len(components))
    inner = random.choice((1, 2))
    sides = (Gate(inner, (a, b)), Gate(inner, (a, c)), *rest)
    return Gate(random.randint(1, len(sides)) if rest else 3 - inner, sides)


def draw_system(seed, lifetime=None, forms=SINGLE_LAYERS, size=3):
    """Return a system of probabilities, or with `lifetime` one whose components have lifetimes.

    The first component has that lifetime, and the others constant rates.
    """
    random = Random(str(seed))
    components = tuple("abcd"[:size])
    top = _draw_top(random, components)
    if lifetime is None:
        quantities = {x: draw_quantity(random, "probability", forms) for x in components}
        return System(top, components, quantities)
    quantities, lifetimes = {}, {}
    for component in components:
        law = lifetime if component == components[0] else "exponential"
        parameters = {key: f"{component}_{key}" for key in LIFETIMES[law].parameters}
        for key, name in parameters.items():
            domain = LIFETIMES[law].parameters[key].domain
            quantities[name] = _draw_parameter(random, domain, forms)
        lifetimes[component] = (law, parameters)
    return System(top, components, quantities, lifetimes)


def _draw_parameter(random, domain, forms):
    meaning = domain.meaning or ("probability" if domain.counts else "factor")
    if domain.exact:
        size = TEST_INTERVAL if meaning == "time" else TYPICAL[meaning]
        return Quantity(meaning, size, SINGLE_LAYERS[0])
    suiting = [form for form in forms if meaning in form.meanings]
    return draw_quantity(random, meaning, suiting or SINGLE_LAYERS)


KINDS_AND_LIFETIMES = [
    (kind, lifetime) for lifetime in (None, *LIFETIMES) for kind in draw_system(0, lifetime).kinds
]


def draw_for(kind, lifetime, seed):
    """Return a system that this model can express. Half have a negation, where it allows one."""
    system = draw_system((kind, lifetime, seed), lifetime)
    negate = kind in WITH_NEGATION and Random(f"{kind} {lifetime} {seed}").random() < 0.5
    return system.with_a_negation() if negate else system
