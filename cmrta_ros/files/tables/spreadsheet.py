"""Keep text from turning into a number, a date or a formula in a spreadsheet, and read it back."""

import re

_TEXT_MARK = "'"
_TEXT_FORMULA = re.compile(r'="(.*)"')
_SHORT_WHOLE_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")
_CONVERTED_WORD = re.compile(r"true|false|wahr|falsch|vrai|faux|inf|infinity|nan", re.I)
_WORD_AND_NUMBER = re.compile(
    r"((?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6})[\s./-]*\d[\d\s.,/-]*", re.I
)
# A spreadsheet takes a month's name in its own language, or the start of one, as part of a date.
_MONTHS = (
    *("january", "januari", "januarie", "janvier", "janeiro"),
    *("february", "februari", "februarie", "febrero", "febbraio"),
    *("march", "mars", "marts", "marzo", "marco", "marec", "marzec", "marca", "maret", "martie"),
    *("marraskuu", "april", "aprile", "aprilie", "aprill", "aprilis", "may", "mayo", "mayis"),
    *("june", "juni", "junio", "junho", "junij", "junius"),
    *("july", "juli", "julio", "julho", "julij", "juliol", "julius"),
    *("august", "augusti", "augustus", "augusts", "augusztus"),
    *("september", "septembre", "october", "octobre", "octubre", "octombrie"),
    *("november", "novembre", "novembro", "noviembre", "novembar", "novembris"),
    *("december", "decembre", "decembrie", "decembar", "decembris"),
)
# Where the list separator is not the comma, a cell may begin after one of these.
_FORMULA_AFTER_SEPARATOR = re.compile(r"(?<=[;\t\r\n])'?(?=[ \"]*[=+@-])")


def escape_cell(text: str) -> str:
    """Return `text`, led by an apostrophe if a spreadsheet would convert it or run it."""
    guarded = _FORMULA_AFTER_SEPARATOR.sub(_TEXT_MARK, text)
    return _TEXT_MARK + guarded if _would_change(text) else guarded


def unescape_cell(cell: str) -> str:
    """Undo the two usual ways to force text: a leading apostrophe, and `="007"`."""
    if formula := _TEXT_FORMULA.fullmatch(cell):
        return formula[1]
    if _TEXT_MARK not in cell:
        return cell
    cell = _FORMULA_AFTER_SEPARATOR.sub("", cell)
    rest = cell.removeprefix(_TEXT_MARK)
    # Older files also mark words that only begin like a month, such as `marvin2`.
    is_marked = _would_change(rest) or rest.isdigit() or _WORD_AND_NUMBER.fullmatch(rest)
    return rest if is_marked else cell


def _would_change(text: str) -> bool:
    if not text or _SHORT_WHOLE_NUMBER.fullmatch(text):
        return False
    if date := _WORD_AND_NUMBER.fullmatch(text):
        return any(month.startswith(date[1].lower()) for month in _MONTHS)
    return not text[0].isalpha() or bool(_CONVERTED_WORD.fullmatch(text))
