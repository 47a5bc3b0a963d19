"""How a result sheet looks, for a file writer or live Excel to draw. Rows and columns count from 1."""

from dataclasses import dataclass

from ucxl.model import Grid, column_letters


@dataclass(frozen=True)
class Block:
    """A rectangle of cells, both ends included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int

    @property
    def address(self) -> str:
        """As in `B2:K25`, or `B2` for one cell."""
        return self.absolute.replace("$", "")

    @property
    def absolute(self) -> str:
        """As in `$B$2:$K$25`."""
        first = f"${column_letters(self.first_column)}${self.first_row}"
        last = f"${column_letters(self.last_column)}${self.last_row}"
        return first if first == last else f"{first}:{last}"

    def cells(self, grid: Grid) -> Grid:
        """This part of a grid that starts at A1."""
        return [row[self.first_column - 1 : self.last_column] for row in grid[self.first_row - 1 : self.last_row]]


@dataclass(frozen=True)
class Series:
    """A chart's series: the cell with its name, the column of its values, and its colour as RRGGBB."""

    name: Block
    values: Block
    colour: str


@dataclass(frozen=True)
class Chart:
    """Stacked columns under a line, lines of prices, or both. Every block is on the chart's own sheet."""

    title: str
    value_title: str
    categories: Block
    stacked: tuple[Series, ...]  # from the bottom up
    line: Series | None
    position: Block  # the cells that the chart covers
    prices: tuple[Series, ...] = ()  # over columns, these are dashed and have an axis at the right

    PRICE_TITLE = "price per MWh"

    @property
    def gap_percent(self) -> int:
        """Between the columns. With more than three days of hours, gaps would hide them."""
        return 15 if self.categories.last_row - self.categories.first_row < 72 else 0


@dataclass(frozen=True)
class ResultSheet:
    """A sheet whose rectangular grid starts at A1. None is an empty cell."""

    name: str
    grid: Grid
    formats: tuple[tuple[Block, str], ...] = ()  # Excel number formats; where blocks overlap, the later wins
    header_rows: tuple[int, ...] = ()
    widths: tuple[float, ...] = ()  # by column, in characters
    frozen: tuple[int, int] = (0, 0)  # how many rows and columns stay in view
    shaded: Block | None = None  # shade its cells that are above 0
    chart: Chart | None = None
