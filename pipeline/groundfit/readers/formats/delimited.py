"""Text to a grid of cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from groundfit.numerals import plain
from groundfit.readers.calendar import is_date
from groundfit.readers.formats.text import Block, encoding_hints
from groundfit.readers.layout.grid import MOST_EMPTY_ROWS, Grid, Kind, Row, kind
from groundfit.readers.layout.habits import is_ditto
from groundfit.readers.options import ReadOptions

_DELIMITERS = ("\t", ";", ",", "|", " ", "，")
_SAMPLE = 400
_EXAMINED = 30
"""Lines at the start of each later block that are still split one by one."""
_QUOTED_LINES = 10
_WORDS_A_CELL = 4
_VALUE = re.compile(r"[^\s,;|]+")
_TWO_VALUES = re.compile(r"^[-+−\d][^;\t]*[;\t]|^[-+−.,\d]*\d  +[-+−.]?\d")
_AS_TEXT = re.compile(r"""^'([-+]?[\d.,]+)$|^="(.*)"$""")
"""How spreadsheets keep a number from being reformatted."""
_GAP = re.compile(rf'\n[\n\t ,;|"]{{{4 * MOST_EMPTY_ROWS},}}\n')
_WIDE = 300
"""No more spaces together are kept than this, and no empty cells past this column."""
_LONG_SPACE, _LONG_ODD_SPACE = re.compile(" " * _WIDE + "+"), re.compile(rf"[^\S\n\t]{{{_WIDE},}}")
_BEGINS_WITH_NUMBER = re.compile(r"\W*\d[^\s,;|]*[\s,;|]")
_FACT = 0.002
"""How little a line with a label and one value says about the delimiter of the readings."""
_MOST_HEAD_BLOCKS = 3
_WORD = re.compile(r'"[^"]*"|[^\s\u3000]+')


def text_grid(blocks: Iterator[Block], options: ReadOptions) -> Grid:
    head: list[Block] = []
    sample: list[str] = []
    for block in islice(blocks, _MOST_HEAD_BLOCKS):
        head.append(block)
        pieces = _without_gaps(_not_too_wide(block, options))
        lines = [line for piece in pieces for line in piece.text.split("\n") if line.strip()]
        sample = [line[:5000] for line in lines[:_SAMPLE] + lines[_SAMPLE:][-20:]]
        if any(map(_BEGINS_WITH_NUMBER.match, sample)):
            break
    head = head or [Block(1, "")]
    delimiter = max(_DELIMITERS, key=lambda candidate: _fitness(sample, candidate))
    if delimiter == " ":
        blocks = (_not_too_wide(block, options) for block in blocks)
    rows = _rows(chain.from_iterable(map(_without_gaps, chain(head, blocks))), delimiter)
    return Grid(_within_limit(rows, options), delimiter=delimiter, findings=encoding_hints(head[0]))


def _without_gaps(block: Block) -> Iterator[Block]:
    """The block in pieces, with two lines of each long run of empty ones, and no long spaces."""
    spaces = _LONG_SPACE if block.text.isascii() else _LONG_ODD_SPACE
    text, line, start = spaces.sub(" " * _WIDE, block.text), block.line, 0
    for gap in _GAP.finditer(text):
        if gap[0].count("\n") > MOST_EMPTY_ROWS:
            yield block._replace(
                line=line, text=text[start : gap.start()] + "\n\n\n", unfinished=False
            )
            line, start = line + text.count("\n", start, gap.end()), gap.end()
    if start < len(text):
        yield block._replace(line=line, text=text[start:])


def _not_too_wide(block: Block, options: ReadOptions) -> Block:
    """Refuse a line that is far past the limit without splitting it, which would be slow."""
    most = _WORDS_A_CELL * options["max_columns"]
    for number, line in enumerate(block.text.split("\n"), block.line):
        if len(line) > 2 * most and len(_VALUE.findall(line)) > most:
            what = f"a row of more than {options['max_columns']} columns"
            options.enforce("max_columns", most, what, number)
    return block


def _within_limit(rows: Iterator[Row], options: ReadOptions) -> Iterator[Row]:
    most = options["max_columns"]
    for row in rows:
        if len(row.cells) > most and row.filled:
            width = row.filled[-1] + 1
            options.enforce("max_columns", width, f"a row of {width} columns", row.line)
        yield row


def _fitness(lines: list[str], delimiter: str) -> float:
    """How much of the text falls into clean values when it is split at `delimiter`."""
    rows = [row for row in split_lines(lines, 1, delimiter) if len(row.cells) > 1 and row.filled]
    score = 1e-3 * min(len(rows), _EXAMINED)
    for row in (replace(row, has_amounts=True) for row in rows):
        stray = any(map(_TWO_VALUES.search, row.cells))
        if not stray and not (delimiter == " " and "," in row.lead and row.labelled):
            count = len(row.values) + sum(is_ditto(cell) for cell in row.cells if row.values)
            is_fact = row.labelled and count < (3 if delimiter == " " else 2)
            score += (_FACT if is_fact else 1) * count / len(row.filled)
    if delimiter == "\t" and _is_padded(rows):
        return 0.0
    # Spaces split everything, so they win only where nothing else does as well.
    weight = 0.6 if delimiter == " " else 1.0
    return weight * score


def _is_padded(rows: list[Row]) -> bool:
    """Whether tabs were typed to line the cells up, so that their number means nothing."""
    readings = [row for row in rows if not row.labelled]
    if not readings or len({len(row.filled) for row in readings}) > 1:
        return False
    header = [row for row in rows if row.line < readings[0].line][-1:]
    same_count = [row for row in header + readings if len(row.filled) == len(readings[0].filled)]
    return (
        len({tuple(row.filled) for row in same_count}) > 1
        and len({len(row.cells) for row in same_count}) > 1
    )


def split_lines(lines: list[str], first_line: int, delimiter: str) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        line, taken = lines[index], 1
        if delimiter == " ":
            yield _split_at_spaces(first_line + index, line)
        else:
            cells = line.split(delimiter)
            # Between commas, a spreadsheet saves the ditto mark ,, in quotes.
            if '"' in line and ('",,"' in line or not _has_dittos(cells)):
                cells, taken = _split_quoted(lines[index : index + _QUOTED_LINES], delimiter)
            if len(cells) > _WIDE and not any(cells[_WIDE:]):
                del cells[_WIDE:]
            if "'" in line or '="' in line:
                cells = [_AS_TEXT.sub(r"\1\2", cell) for cell in cells]
            yield Row(first_line + index, [cell.strip().lstrip("\ufeff") for cell in cells])
        index += taken


def _has_dittos(cells: list[str]) -> bool:
    """Whether each quote in a line of readings is a cell of its own: a ditto mark."""
    quoted = [cell.strip() for cell in cells if '"' in cell]
    return set(quoted) == {'"'} and any(kind(cell) is Kind.NUMBER for cell in cells)


def _split_quoted(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """The first row, which may run over several lines, and how many lines it took."""
    padded = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    reader = csv.reader(
        (padded.sub("", line) + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    try:
        cells = next(reader)
        if len(cells) == 1 and reader.line_num == 1:
            # A spreadsheet that did not split the lines has saved each as one quoted cell.
            return next(csv.reader(cells, delimiter=delimiter), [""]), 1
        # A stray quote must not swallow readings.
        swallowed = lines[1 : reader.line_num - 1]
        if not any(len(Row(0, line.split(delimiter)).values) > 1 for line in swallowed):
            return [cell.replace("\n", " ") for cell in cells], reader.line_num
    except csv.Error:
        pass
    return [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in lines[0].split(delimiter)], 1


def _split_at_spaces(number: int, line: str) -> Row:
    words = list(_WORD.finditer(line))
    aligned = bool(re.search(r"\S(?:\s\s+|\t|\u3000)\S", line))
    spans: list[tuple[int, int]] = []
    for index, word in enumerate(words):
        if spans and line[spans[-1][1] : word.start()] == " ":
            before = line[slice(*spans[-1])]
            after = words[index + 1][0] if index + 1 < len(words) else ""
            if _belongs(before, word[0], after, aligned):
                spans[-1] = (spans[-1][0], word.end())
                continue
        spans.append(word.span())
    return Row(number, [line[start:end].strip('"') for start, end in spans], spans)


def _belongs(before: str, word: str, after: str, aligned: bool) -> bool:
    """Whether `word` continues the cell that ends one space before it."""
    if kind(f"{before} {word}") is Kind.TIME and (":" in word or ":" in before or aligned):
        return is_date(plain(before)) or ":" not in word
    if before.count("(") + before.count("[") > before.count(")") + before.count("]"):
        return True
    if before.endswith((")", "]", '"')) or kind(before) is not Kind.TEXT:
        return False
    return aligned or word[0] in "([" or (word.isdigit() and after[:1] in ("(", "["))


def _rows(blocks: Iterator[Block], delimiter: str) -> Iterator[Row]:
    for block in blocks:
        *examined, rest = block.text.split("\n", _EXAMINED if block.line > 1 else -1)
        rows = list(split_lines(examined, block.line, delimiter))
        # The last lines may be a footer, so they too are split one by one.
        middle, *tail = rest.rsplit("\n", _EXAMINED)
        followers = _split_at_once(middle, rows[-1], delimiter) if rows and middle else None
        next_line = block.line + len(examined)
        if followers is None:
            rows += split_lines(rest.split("\n")[:-1], next_line, delimiter)
        else:
            rows[-1].followers = followers
            rows += split_lines(tail[:-1], next_line + followers.num_rows, delimiter)
        if block.unfinished:
            rows[-1].unfinished = True
        yield from rows


def _split_at_once(text: str, model: Row, delimiter: str) -> pa.Table | None:
    """Lines as columns of text, if every line is a row of readings with the form of `model`."""
    if not model.where(Kind.NUMBER) or not delimiter.isascii():
        return None
    if delimiter == " ":
        text, delimiter = re.sub(r"[ \t]+", "\t", re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)), "\t"
    names = [str(index) for index in range(len(model.cells))]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(text.encode("utf-8") + b"\n"),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    anchors = islice(sorted(model.values), 2)
    starts_as_value = (pc.match_substring_regex(table[i], r"^[-+ .,]*\d") for i in anchors)
    regular = all(pc.all(column).as_py() for column in starts_as_value)
    return table if regular and table.num_rows == text.count("\n") + 1 else None
