"""The largest jobs that are taken on. Each is checked before its memory is."""

from bayesburr.common.errors import InputError

FILE_BYTES = 500_000_000
UNPACKED_BYTES = 1_000_000_000  # of a workbook, or of a saved result
ROWS = 20_000_000  # also the most units that counts are expanded into
CELLS = 60_000_000  # of a file: rows times columns
COLUMNS = 20_000
DRAWS = 4_000_000  # over all chains
POINTWISE = 50_000_000  # draws times rows in one group of idata: 400 MB
REPLICATES = 1_000_000
ESTIMATES = 50_000_000  # kept by one study, over all its cells: 1.6 GB
COEFFICIENTS = 200  # of one formula, apart from its groups
FORMULA_LENGTH = 10_000  # characters
FORMULA_DEPTH = 30  # of brackets and operators within each other

SMALLER_FILE = "Keep only the rows and columns that you need, or build bb.Sample from arrays."


def within(what: str, amount: float, most: int, advice: str = "Ask for fewer.") -> int:
    if amount > most:
        raise InputError(f"{what} is {amount:,.0f}, above the limit of {most:,}. {advice}")
    return int(amount)
