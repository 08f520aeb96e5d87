"""Maps one row, taken as the header, to a feed's columns."""

import re
from dataclasses import dataclass, field, replace

from flows.ingest.formats.grid import Row, cell_text
from flows.ingest.header.choosing import best_columns, odometers, plain_places, twin_wires
from flows.ingest.header.field import Field
from flows.ingest.header.names import recognise, split_unit
from flows.ingest.header.parts import Parts, chainage_joints, chainage_unit
from flows.ingest.header.stacking import is_numbering
from flows.ingest.refusal import quote
from flows.ingest.values.stretches import STRETCH
from flows.ingest.values.texts import comparable, tidy
from flows.ingest.values.zones import split_zone, zone_in_title
from schemas.feeds import FEEDS
from schemas.feeds.wire import GEOMETRY_NAMES
from schemas.rules import describe_alternatives, reading_columns
from schemas.settings.reading import Source
from schemas.synonyms import fold
from schemas.units import conversion, find_unit


@dataclass
class Mapping:
    header: Row
    # The rows below it, as far as they have been read.
    below: list[Row]
    source: Source
    fields: dict[str, Field] = field(default_factory=dict)
    # For wires side by side, each wire's own fields.
    channels: dict[int, dict[str, Field]] = field(default_factory=dict)
    # Position, values, and whether rows that have one are kept.
    filters: list[tuple[int, set[str], bool]] = field(default_factory=list)
    # Headers that the settings name and the row lacks.
    absent: list[str] = field(default_factory=list)
    odometers: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.feed = FEEDS[self.source.feed]
        self._map_settings()
        if self.feed.name == "events":
            self.odometers = odometers(self.free, self.sample)
        self._map_names()
        self._join_parts()
        if self.feed.name == "events":
            self._map_places()
        for name, value in self.source.constants.items():
            known = self.fields.get(name, Field(self.feed.column(name)))
            self.fields[name] = replace(known, constant=cell_text(value, known.is_number))

    @property
    def every_field(self) -> list[Field]:
        return [*self.fields.values(), *(each for own in self.channels.values() for each in own.values())]

    @property
    def positions(self) -> set[int]:
        return {position for each in self.every_field for position in each.positions}

    @property
    def free(self) -> dict[int, str]:
        """The headers that are not in use, by position."""
        taken = self.positions | self.odometers
        return {at: cell for at, cell in enumerate(self.header.cells) if at not in taken}

    def sample(self, position: int) -> list[str]:
        """A column's filled cells in the first rows."""
        rows = self.below[bool(self.below) and is_numbering(self.below[0]) :]
        return [cell for row in rows if position < len(row.cells) and (cell := tidy(row.cells[position]))]

    def lacks(self) -> list[str]:
        """What the row lacks to be the feed's header."""
        have = {each.column.name for each in self.every_field}
        required = [
            column.name for column in self.feed.columns if column.required and column.name not in have
        ]
        needs = [need for need in self.feed.needs if not any(have.issuperset(names) for names in need)]
        return self.absent or [*required, *map(describe_alternatives, needs)]

    def take_units(self, row: Row) -> bool:
        """Takes the row below the header as its units, if that is what it holds."""
        cells = {at: text for at, cell in enumerate(row.cells) if (text := cell.strip(" ()[]"))}
        numbers = {each.positions[0] for each in self.every_field if each.is_number and each.parts}
        units = {at: text for at, text in cells.items() if at in numbers}
        ours = [cells[at] for at in self.positions & set(cells)]
        has_unit = any(find_unit(text) and text != "-" for text in (units if ours else cells).values())
        if not has_unit or any(re.search(r"\d", text) and not find_unit(text) for text in ours):
            return False
        for own in (self.fields, *self.channels.values()):
            for name, each in list(own.items()):
                if each.parts and units.get(each.positions[0], "-") != "-":
                    unit = self.source.units.get(name, units[each.positions[0]])
                    own[name] = replace(each, unit=unit)
                    if name in GEOMETRY_NAMES and conversion(unit, each.column) is None:
                        del own[name]
        return True

    def take_zone(self, titles: list[Row]) -> None:
        """A title such as `Time zone: UTC` speaks for the times whose headers and settings name none."""
        zone = next(filter(None, (zone_in_title(" ".join(row.cells)) for row in titles)), None)
        for name, each in self.fields.items() if zone and not self.source.timezone else ():
            if each.column.kind == "timestamp" and not each.zone:
                self.fields[name] = replace(each, zone=zone)

    def _map_settings(self) -> None:
        for name, headers in self.source.columns.items():
            if positions := [at for header in headers if (at := self._position(header)) is not None]:
                self.fields[name] = self._field(name, positions)
        for name, headers in self.source.channels.items():
            for wire, header in enumerate(headers, 1):
                if (at := self._position(header)) is not None:
                    self.channels.setdefault(wire, {})[name] = self._field(name, [at])
        for keep, conditions in ((True, self.source.where), (False, self.source.where_not)):
            for header, values in conditions.items():
                if (at := self._position(header)) is not None:
                    self.filters.append((at, {comparable(cell_text(value)) for value in values}, keep))

    def _position(self, header: str | int) -> int | None:
        cells = self.header.cells
        if header == "":
            return None
        if isinstance(header, int) and 1 <= header <= len(cells):
            return header - 1
        if isinstance(header, str):
            for form in (comparable, fold, lambda cell: fold(split_unit(cell)[0])):
                wanted = comparable(header) if form is comparable else fold(header)
                if wanted and (found := [at for at, cell in enumerate(cells) if form(cell) == wanted]):
                    return found[0]
            named = (recognise(self.feed.name, cell) for cell in cells)
            if found := [at for at, each in enumerate(named) if each and each.column == header]:
                return found[0]
        self.absent.append(f"{quote(str(header))}, which [[sources]] names")
        return None

    def _field(self, name: str, positions: list[int], unit: str | None = None) -> Field:
        column, (first, *others) = self.feed.column(name), [self.header.cells[at] for at in positions]
        unit = split_unit(first)[1] if unit is None else unit
        joints, zone = [" "] * len(others), None
        if column.unit == "km":
            joints, unit = chainage_joints(others), chainage_unit(first, unit, self.sample(positions[0]))
        if column.kind == "timestamp":
            zone = next(filter(None, (split_zone(header)[1] for header in (*others, first))), None)
        twins = () if others else self._twins(name, positions[0])
        parts = tuple(zip(["", *joints], positions, strict=True))
        return Field(column, parts, twins, self.source.units.get(name, unit), zone=zone)

    def _twins(self, name: str, position: int) -> tuple[int, ...]:
        """Later columns under the same header, unless the settings have chosen among them."""
        if name in (*self.source.channels, *GEOMETRY_NAMES) or self._is_numbered(name):
            return ()
        names = list(map(comparable, self.header.cells))
        return tuple(at for at in range(position + 1, len(names)) if names[at] == names[position])

    def _is_numbered(self, name: str) -> bool:
        return isinstance(self.source.columns.get(name, [""])[0], int)

    def _map_names(self) -> None:
        settled = {*self.source.columns, *self.source.channels, *(["wire"] if self.channels else [])}
        best = best_columns(self.feed, self.free, self.sample)
        if not settled.union(best, self.source.constants) & {"wire"} and not settled & set(
            reading_columns(self.feed)
        ):
            for wire, headers in twin_wires(self.feed, self.free).items():
                own = best_columns(self.feed, headers, self.sample)
                self.channels[wire] = {
                    name: self._field(name, [at], named.unit)
                    for name, (at, named) in own.items()
                    if name not in settled
                }
            settled |= {name for own in self.channels.values() for name in own}
        for name, (at, named) in best.items():
            if name not in settled:
                self.fields[name] = self._field(name, [at], named.unit)

    def _map_places(self) -> None:
        """A log's chainage under a header as vague as `Location` or `To`, and a stretch in one cell."""
        for name, at in plain_places(self.free, self.sample).items():
            if name not in (*self.fields, *self.source.columns):
                self.fields[name] = self._field(name, [at])
        near = self.fields.get("km")
        has_end = "end_km" in (*self.fields, *self.source.columns)
        if near and not has_end and any(map(STRETCH.fullmatch, self.sample(near.positions[0]))):
            self.fields["km"] = replace(near, end="near")
            self.fields["end_km"] = replace(near, column=self.feed.column("end_km"), end="far")

    def _join_parts(self) -> None:
        """Adds a time of day to a date, and a picket and metres to whole kilometres."""
        parts = Parts(self.feed, self.free, self.sample)
        single = {
            name: each
            for name, each in self.fields.items()
            if len(each.parts) == 1 and not self._is_numbered(name)
        }
        dates = {name: each.positions[0] for name, each in single.items() if each.column.kind == "timestamp"}
        if re.search("%[HI]", self.source.date_format or ""):
            dates = {name: at for name, at in dates.items() if ":" not in "".join(self.sample(at))}
        more = parts.of_times(dates, self.header.cells)
        # The far end first, so that a lone picket beside it is not taken for the near end's.
        for name, each in sorted(single.items(), key=lambda item: item[0] != "end_km"):
            if each.column.unit == "km":
                more[name] = parts.of_chainage(name, each.positions[0], each.unit)
        for name, positions in more.items():
            if positions:
                self.fields[name] = self._field(
                    name, [single[name].positions[0], *positions], single[name].unit
                )
        has_no_end = "restored_at" in self.feed.names and "restored_at" not in {
            *self.fields,
            *self.source.columns,
        }
        if has_no_end and (at := parts.end_of_work()) is not None:
            self.fields["restored_at"] = self._field("restored_at", [at])
