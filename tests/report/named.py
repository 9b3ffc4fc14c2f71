"""The two-corridors case under names that a page, a terminal or a spreadsheet might act on."""

from dataclasses import replace

from ruc_core import load_case

TITLE = "</script><b>x</b> 玉门 {{7*7}}"
UNITS = ("<b>x</b>", "[red]y[/red]", "=1+1")
FARM = "@SUM(A1)"


def awkward_case():
    case = load_case("two-corridors")
    return replace(
        case,
        settings=replace(case.settings, name=TITLE, currency="<i>", synthetic=True),
        units=tuple(
            replace(unit, id=name, fuel="<img src=x>")
            for unit, name in zip(case.units, UNITS, strict=True)
        ),
        farms=(replace(case.farms[0], id=FARM), *case.farms[1:]),
    )
