"""The names of the fields of typed equations, where the caller does not list them.

A wrong guess does no harm: the equations then have a name that is unknown, and are refused.
"""

import re
from collections.abc import Iterable, Mapping

from .errors import refusal

DERIVATIVE = re.compile(r"\b([^\W\d]\w*?)_([xyzt]+)\b")
LONE_RATE = re.compile(r"\bdt\(\s*([^\W\d][^\W_]*)\s*\)")
NAME = r"(?P<name>[^\W\d_][^\W_]*(?:_\d+)?)"
# A helper field stands alone on the left, or under a Laplacian.
UNDIFFERENTIATED = re.compile(rf"(?:^\W*(?=\w+\s*=)|(?:lap\(|Δ|∇²|\\Delta|\\nabla\^\{{?2\}}?)\s*\\?){NAME}")
# What turns the printed forms of a field's derivative into the plain one. They serve only to find the fields' names.
PLAIN_FORMS = (
    (r"\\(?:left|right|[bB]igg?[lr]?|mathrm|[dt]?frac|Delta|nabla|[,;:! ])|[$Δ∇]|\^\{?\d\}?|[²³⁴⁵]", " "),
    (r"\\partial", "∂"),
    (r"\\over(?![a-z])", "/"),
    (r"\s*_\s*(?=\{)|\s+_(?=[xyzt]+\b)", "_"),
    (r"\(\s*[xyzt](?:\s*,\s*[xyzt])+\s*\)", ""),
    (r"_\{([^{}]*)\}", lambda match: "_" + re.sub(r"[\s,]|\d(?=[xyzt])", "", match[1])),
    (r"[ₓₜ]+", lambda match: "_" + match[0].translate({ord("ₓ"): "x", ord("ₜ"): "t"})),
    (rf"\\d?dot\s*\{{?\\?{NAME}", r" \g<name>_t"),
    (r"[\\{}]", " "),
    (r"\(\s*[1I]\s*[-+][^()]*\)\s*(?=[^\W\d_])", " "),
    (rf"[∂d]\s*{NAME}[\s/]+[∂d]\s*(?P<by>[xyzt])\b", r" \g<name>_\g<by> "),
    (rf"∂[\s/]*[∂_]?\s*(?P<by>[xyzt]+)\s*\(?\s*{NAME}", r" \g<name>_\g<by> "),
    (rf"\(\s*{NAME}[^()]*\)\s*_(?P<by>[xyzt]+)", r" \g<name>_\g<by> "),
    (r"(?<![\w.])[\d.]+(?=[^\W\d])", " "),
)


def find_fields(
    equations: list[str], with_initial_values: Iterable[object], constants: Mapping[str, object]
) -> list[str]:
    """Return a field for each equation: the first that it differentiates in time, or else one that is left."""
    derivatives = _derivatives(equations, constants)
    found: list[str | None] = []
    for of_equation in derivatives:
        found.append(next((name for name, axes in of_equation if "t" in axes and name not in found), None))
    # Such a field has no time derivative, or has it only inside dt().
    named = [name for name in with_initial_values if isinstance(name, str)]
    candidates = [name for of_equation in derivatives for name, _ in of_equation]
    candidates += [name for name in named if not DERIVATIVE.fullmatch(name)]
    candidates += [name for text in equations for name in re.findall(r"\bu\b", text)]
    candidates += [match["name"] for text in equations for match in UNDIFFERENTIATED.finditer(text)] + ["u"]
    candidates = [name for text in equations for name in LONE_RATE.findall(text)] + candidates
    left = (name for name in dict.fromkeys(candidates) if name not in found)
    fields = [name or next(left, "") for name in found]
    if "" in fields:
        raise refusal("pde.fields", 'name a field for each equation, as in fields=["u", "v"]')
    return fields


def _derivatives(equations: list[str], constants: Mapping[str, object]) -> list[list[tuple[str, str]]]:
    """Return the name and the letters of each derivative in each equation."""
    found = []
    for text in equations:
        plain = text
        for pattern, replacement in PLAIN_FORMS:
            plain = re.sub(pattern, replacement, plain)
        found.append([(match[1], match[2]) for match in DERIVATIVE.finditer(plain) if match[0] not in constants])
    names = {name for of_equation in found for name, _ in of_equation}
    if len(names) <= len(equations):
        return found

    def last_factor(word: str) -> str:
        """Of a product without signs, such as the `uu` of `uu_x`."""
        return min((name for name in names if word.endswith(name)), key=len)

    return [[(last_factor(name), axes) for name, axes in of_equation] for of_equation in found]
