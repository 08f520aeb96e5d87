"""Chainage written in parts: 12+345,5, or км 12 пк 3+45, ПК 123+45, or 12 mi 880 yd."""

import re

import numpy as np

from flows.ingest.values.shapes import LONGEST_SHAPE, Fault, Shape, UnsettledError
from schemas.settings.reading import Source
from schemas.units import find_unit

_KM, _PICKET, _M = r"(?:km|км)\.?", r"(?:pk|пк|hm|picket|пікет|пикет|pikieta)\.?", r"(?:m|м)\.?"
_WHOLE_KM = rf"(?:{_KM})?\s*(?P<minus>[-−])?(?P<km>9{{1,6}}|9{{1,3}}[\s,.]999)"
_METRES = rf"(?P<metres>9{{1,6}}(?:[.,](?P<decimals>9{{0,12}}))?)\s*(?:{_M})?"
_PLUS = rf"(?:\s*[+\s]\s*{_METRES})?"
_FORMS = [
    re.compile(rf"\s*{form}\s*", re.IGNORECASE)
    for form in (
        rf"{_WHOLE_KM}\s*(?:\+|{_KM}\s*\+?)\s*{_METRES}",
        rf"{_WHOLE_KM}\s*(?:{_KM})?[\s,+]*{_PICKET}\s*(?P<picket>99?){_PLUS}",
        rf"{_WHOLE_KM}\s*(?:{_KM})?[\s,+]+(?P<picket>99?)\s*{_PICKET}{_PLUS}",
        rf"{_WHOLE_KM}\s*{_KM}(?P<picket>99?)\s*{_PICKET}{_PLUS}",
        rf"{_PICKET}\s*(?P<pickets>9{{1,6}}){_PLUS}",
    )
]
# In a column of pickets, 123+45 is picket 123, while 12+345 can only be a kilometre and its metres.
_IN_PICKETS = re.compile(r"\s*(?P<pickets>9{1,6})\s*\+\s*(?P<metres>99?(?:[.,](?P<decimals>9{0,12}))?)\s*")
_WITH_PLUS = re.compile(r"\s*[-−]?(?P<before>9{1,6})\s*\+\s*(?P<metres>9{1,6})(?:[.,]9*)?\s*")
# Were they a kilometre's metres, each would have nine chances in ten of being 100 or more.
_FEWEST_TO_SHOW_PICKETS = 6
_IMPERIAL = re.compile(
    r"\s*(?P<miles>9{1,4})\s*(?:miles?|mi|m)\.?[\s,+]*(?P<rest>9{1,4}(?:[.,](?P<decimals>9{0,6}))?)\s*"
    r"(?:(?P<yards>yards?|yds?|y)|chains?|ch|c)\.?\s*",
    re.IGNORECASE,
)
_DOTTED_YARDS = re.compile(r"\s*(?P<miles>9{1,4})(?:[.,](?P<decimals>9{1,4})(?:e9)?)?\s*")
_KM_PER_MILE, _YARDS_PER_MILE, _CHAINS_PER_MILE = 1.609344, 1760, 80
# Where a clamped reading lands: the last centimetre of its kilometre.
_END_OF_KM_M = 999.99
_LONG = (
    "runs past the end of its kilometre; for a long kilometre set long_kilometres = "
    '"clamp" to keep such rows at its end, or "carry" to add the metres on'
)
_DIGIT_LOST = "is taken as under 100 m past its kilometre, but the other rows have three digits of metres"
_YARDS_OR_DECIMALS = (
    'may give yards or decimals after its miles; set units.km = "mi.yd" or "mi" in [[sources]]'
)


def parse_chainage(shape: Shape, source: Source, unit: str) -> tuple[np.ndarray, list[Fault]] | None:
    """Kilometres for the rows of a shape, or None if it is not chainage in parts. `unit` is the column's."""
    if len(shape.pattern) > LONGEST_SHAPE:
        return None
    symbol = given.symbol if (given := find_unit(unit)) else "km"
    if imperial := _imperial(shape, symbol, is_vouched="km" in source.units):
        return imperial
    forms = {"km": _FORMS, "m": _FORMS, "pk": [_IN_PICKETS, *_FORMS]}.get(symbol, [])
    match = next(filter(None, (form.fullmatch(shape.pattern) for form in forms)), None)
    if match is None or re.search("[.,]", match.groupdict().get("km") or ""):
        return None
    parts = match.groupdict()
    metres = shape.decimal(match.span("metres"), len(parts["decimals"] or ""))
    past_picket = (metres > 100) & ("pickets" in parts or "picket" in parts)
    if "pickets" in parts:
        km, picket = np.divmod(shape.integer(match.span("pickets")), 10)
        metres = metres + 100 * picket
    else:
        km = shape.integer(match.span("km"))
    if "picket" in parts:
        metres = metres + 100 * _pickets_passed(shape, shape.integer(match.span("picket")), source)
        km = km - (source.pickets == "ordinal")
    long = metres >= 1000
    if source.long_kilometres == "clamp":
        metres = np.where(long, _END_OF_KM_M, metres)
    faults = [Fault(shape.rows[long], "long_kilometre", _LONG)] if source.long_kilometres == "reject" else []
    faults.append(Fault(shape.rows[past_picket & ~long], "unreadable", "has more metres than a picket holds"))
    return (km + metres / 1000) * (-1 if parts.get("minus") else 1), faults


def doubt_short_metres(chainages: list[Shape], name: str) -> list[Fault]:
    """12+45 is 45 m past km 12, or past picket 12. The column's other values may show which."""
    short, is_padded, has_long = [], False, False
    for shape in chainages:
        if match := _WITH_PLUS.fullmatch(shape.pattern):
            metres = shape.integer(match.span("metres"))
            if len(match["metres"]) > 2:
                has_long, is_padded = True, is_padded or bool((metres < 100).any())
            else:
                short.append((shape.rows, shape.integer(match.span("before")), metres))
    if not short or (has_long and not is_padded):
        return []
    rows, before, metres = map(np.concatenate, zip(*short, strict=True))
    rows = np.sort(rows)
    if has_long:
        return [Fault(rows, "short", _DIGIT_LOST)]
    setting = f'set units.{name} = "pk" for pickets, or "km+m" for kilometres, in [[sources]]'
    if len(np.unique(before)) > 1 and len(np.unique(metres)) >= _FEWEST_TO_SHOW_PICKETS:
        raise UnsettledError(
            int(rows[0]), f"looks like a picket and its metres, as no row has 100 m or more; {setting}"
        )
    return [
        Fault(
            rows,
            "short",
            f"is taken as a kilometre and its metres, but may be a picket and its metres; {setting}",
        )
    ]


def _imperial(shape: Shape, symbol: str, is_vouched: bool) -> tuple[np.ndarray, list[Fault]] | None:
    if match := _IMPERIAL.fullmatch(shape.pattern):
        rest = shape.decimal(match.span("rest"), len(match["decimals"] or ""))
        share = rest / (_YARDS_PER_MILE if match["yards"] else _CHAINS_PER_MILE)
    elif symbol in ("mi", "mi.yd") and (match := _DOTTED_YARDS.fullmatch(shape.pattern)):
        n_decimals = len(match["decimals"] or "")
        share = shape.integer(match.span("decimals")) * 10 ** (4 - n_decimals) / _YARDS_PER_MILE
        if symbol == "mi":
            if n_decimals == 4 and share.max() < 1 and not is_vouched:
                raise UnsettledError(int(shape.rows[0]), _YARDS_OR_DECIMALS)
            return None
    else:
        return None
    fault = Fault(shape.rows[share >= 1], "unreadable", "runs past the end of its mile")
    return (shape.integer(match.span("miles")) + share) * _KM_PER_MILE, [fault]


def _pickets_passed(shape: Shape, picket: np.ndarray, source: Source) -> np.ndarray:
    """A picket that the chosen numbering does not have puts every other row in doubt."""
    from_zero = source.pickets == "from_0"
    stray = picket == (10 if from_zero else 0)
    if stray.any() and not (from_zero and "pickets" in source.model_fields_set):
        advice = (
            '"from_1" if km 12 picket 1 begins at 12.0, or "ordinal" if at 11.0' if from_zero else '"from_0"'
        )
        problem = f"has a picket that numbering {source.pickets} lacks; set pickets = {advice}"
        raise UnsettledError(int(shape.rows[stray][0]), problem)
    return picket if from_zero else picket - 1
