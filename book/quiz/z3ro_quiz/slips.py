"""What Python does to TeX in a string with the wrong prefix, found before it reaches a paper."""

import re

MATHS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$", re.S)
# \beta, \frac, \rho and \times lose their first letter to an escape. A tab may also indent a line.
ESCAPED = re.compile(r"[\0-\x08\x0b-\x1f]|(?<=\S) *\t(?=[a-z])")
ESCAPED_IN_MATHS = re.compile(r"\n(?:u|e|eq|ot|abla)\b")
LOST_BRACES = re.compile(r"(?:[\^_]|\\sqrt)(?:-|\d[\d.]*\d)|\\frac[\d.-]{3}")
FIELD = re.compile(r"\{[^\W\d][^{}]*\}")
FIELD_IN_MATHS = re.compile(r"\{[^{}]+:\.\d[fg]\}")


def refuse_slips(text: object) -> None:
    if not isinstance(text, str):
        raise ValueError(f"each text, step and feedback must be a string, got {text!r}")
    maths, prose = " ".join(MATHS.findall(text)), MATHS.sub("", text)
    if found := ESCAPED.search(text) or ESCAPED_IN_MATHS.search(maths):
        lost = found.string[found.start() :][:12]
        raise ValueError(f'Python took a backslash for an escape in {lost!r}. Write rf"..."')
    if found := FIELD.search(prose) or FIELD_IN_MATHS.search(maths):
        raise ValueError(f'{found[0]} would be printed as it stands. Write rf"..." to fill it in')
    if found := LOST_BRACES.search(maths):
        raise ValueError(
            f'{found[0]} needs braces. Within rf"...", double them, as in 10^{{{{-12}}}}'
        )
