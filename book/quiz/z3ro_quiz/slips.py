"""An author's slips that would garble a text in silence, found before they reach a paper."""

import re

MATHS = re.compile(r"(?<!\\)\$\$?(.+?)(?<!\\)\$\$?", re.S)
_ESCAPE = 'Python took a backslash for an escape in {!r}. Write rf"..."'
_FIELD = '{} would be printed as it stands. Write rf"..." to fill it in'
# A pattern, and the error for what it finds.
IN_TEXT = {
    r"```": "a block of code would lose its lines. Write each line as `code`, in a list",
    r"!\[.*?\]\(.*?\)": "{} cannot be shown, as a question holds no files. Use words or a table",
    # \beta, \frac, \rho and \times lose their first letter. A tab may also indent a line.
    r"(?:[\0-\x08\x0b-\x1f]|(?<=\S) *\t(?=[a-z]))\w*": _ESCAPE,
    r"\{[^{}]+:\.\d[fg]\}": _FIELD,
    r"np\.\w+\d\d\(|\d*\.0*[1-9]\d{12}|[1-9]\d*\.\d{12}": (
        "{}... would be printed as it stands. Round it, with sig(x) or {{x:.2f}}"
    ),
}
IN_PROSE = {
    r"\\(?:[(\[]|[a-zA-Z]+)": "{} is TeX, so put it between dollar signs, as in $x$ or $$x$$",
    r"\{[^\W\d][^{},]*\}": _FIELD,
}
IN_MATHS = {
    r"\n(?:u|e|eq|ot|abla)\b": _ESCAPE,
    r"(?:[\^_]|\\sqrt)(?:-|\d[\d.]*\d)|\\frac[\d.-]{3}": (
        '{} needs braces. Within rf"...", double them, as in 10^{{{{-12}}}}'
    ),
    r"\A\d[^\\=]*[a-z]{2}[^\\=]*\s\Z": r"${}$ would be set as maths. For money, write \$",
}


def refuse_slips(text: object) -> None:
    if not isinstance(text, str):
        raise ValueError(f"each text, step and feedback must be a string, got {text!r}")
    pieces = [(text, IN_TEXT), *((maths, IN_MATHS) for maths in MATHS.findall(text))]
    for piece, slips in [*pieces, (MATHS.sub("", text), IN_PROSE)]:
        for pattern, error in slips.items():
            if found := re.search(pattern, piece):
                raise ValueError(error.format(found[0]))
