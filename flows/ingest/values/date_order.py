"""Settles from a whole file whether 01/02/2024 has its day or its month first."""

from dataclasses import dataclass

from flows.ingest.refusal import RefusalError

# One order must have this many times the rows of the other for the other to be slips of the pen.
_MAJORITY = 4
_SETTING = 'set date_order = "day_first" or "month_first", or date_format, in [reading] or [[sources]]'


@dataclass
class DateVotes:
    # Rows that can be read in only one order.
    day_first: int = 0
    month_first: int = 0
    # Whether dots or the layout say day first even without such rows.
    presumed: bool = False
    # The first date that fits both orders with nothing presumed, and the first that fits only month first.
    doubt: str = ""
    dissent: str = ""

    def add(self, other: "DateVotes") -> None:
        self.day_first += other.day_first
        self.month_first += other.month_first
        self.presumed |= other.presumed
        self.doubt, self.dissent = self.doubt or other.doubt, self.dissent or other.dissent

    @property
    def favour_month(self) -> bool:
        return self.month_first > _MAJORITY * self.day_first + self.presumed

    def confirm(self, month_first: bool) -> None:
        """Refuses a file that does not bear out the order in which it was read."""
        majority = 1 if self.presumed and not self.doubt else _MAJORITY
        agrees = self.favour_month if month_first else self.day_first >= majority * self.month_first
        if not agrees:
            raise RefusalError(
                f"{self.dissent} has its month first, unlike the file's other dates; {_SETTING}"
            )
        if self.doubt and not (self.day_first or self.month_first):
            raise RefusalError(
                f"{self.doubt} is ambiguous: its day or its month may come first, "
                f"and no other row settles it; {_SETTING}"
            )
