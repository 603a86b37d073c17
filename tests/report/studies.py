"""Studies that the tests of pages and of plots share."""

HOSTILE = [
    "<script>document.title=1</script>",
    r"$\frac{a$ and $x_1$",
    "_under",
    "泵 مضخة насос",
    "</svg><img src=x>&amp;",
]
HOSTILE_TITLE = '</title><img src=x onerror="alert(1)"> {{ 7 * 7 }}'


def hostile():
    shapes = ["triangular", "gaussian", "vague", "trapezoidal", "confidence-curve"]
    return {
        "title": HOSTILE_TITLE,
        "inputs": {
            name: {"n": 5, "mean": 10.0 ** -(index + 1), "sd": 10.0 ** -(index + 2), "label": name}
            for index, name in enumerate(HOSTILE)
        },
        "model": {
            "kind": "fault-tree",
            "top": f"or({', '.join(f'`{x}`' for x in HOSTILE)})".replace("`", "'"),
        },
        "compare": [{"name": name, "shape": x} for name, x in zip(HOSTILE, shapes, strict=True)],
    }


def one_part(written):
    return {"inputs": {"a": written}, "model": {"kind": "blocks", "top": "a"}}


def degrading(rate):
    model = {"kind": "degradable", "units": 1, "rate": "rate", "coverage": 1}
    return {"inputs": {"rate": rate}, "model": model, "times": [0, 10, 20]}


def rules_with_a_gap(a):
    """Nothing fires above a = 5."""
    terms = {"low": {"triangular": [0, 0, 5]}, "high": {"triangular": [5, 10, 10]}}
    variables = {name: {"range": [0, 10], "terms": terms} for name in "aby"}
    rules = ["if a is low and b is low then y is low", "if a is low then y is high"]
    model = {"kind": "rules", "variables": variables, "rules": rules}
    return {"inputs": {"a": a, "b": 1}, "model": model}
