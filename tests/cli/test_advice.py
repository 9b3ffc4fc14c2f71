"""Each message that gives advice is provoked, and then its advice is followed."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import pytest

from tests.io.native.workbooks import ASKS, workbook

UNITS = "id,bus,min_mw,max_mw,marginal_cost{}\nCoal,A,10,100,10{}\nOil,A,0,100,90\n"
TOWN = {
    "buses": "id\nA\n",
    "units": UNITS.format("", ""),
    "load": "hour,A\n1,60\n",
    "farms": "id,bus,capacity_mw\nHill,A,50\n",
    "wind": "hour,Hill\n1,20\n",
}
SOLVE = "solve c --method conventional --solver highs"
FORECAST, STATE = f"{SOLVE} --forecast f.csv", f"{SOLVE} --state s.csv"
HISTORY = "import c -o new --force --history h.csv"
BOOK = SOLVE.replace(" c ", " c.xlsx ")
LINES = "id,from_bus,to_bus,reactance,limit_mw,emergency_mw\nL,A,B,0.1,,\n"
PAST = "time,wind forecast,wind actual\n2024-01-01 00:00,20,18\n2024-01-01 01:00,21,25\n"
SLASHED = "03/04/2024 00:00"


@dataclass
class Advice:
    """`files` and `command` provoke it; `mended` and `then` follow it.

    A file with no suffix is a table of the case. In `then`, `...` stands for `command`, and
    `ANSWER` for the history setting that the message offers. `shows` is in what follows.
    """

    says: str
    files: dict = field(default_factory=dict)
    mended: dict = field(default_factory=dict)
    command: str = SOLVE
    then: str = "..."
    shows: str = ""
    first: str = ""  # a command whose output is kept as p.json


def units(**values):
    return {
        "units": UNITS.format(*("," + ",".join(map(str, x)) for x in (values, values.values())))
    }


def settings(page="utf-8", **values):
    rows = "".join(f"{name},{value}\n" for name, value in values.items())
    return {"settings": f"setting,value\n{rows}".encode(page)}


def lines(*swap):
    return {"buses": "id\nA\nB\n", "lines": LINES.replace(*swap) if swap else LINES}


def hours(head, cells, count, first=1):
    return f"hour,{head}\n" + "".join(f"{first + at},{cells}\n" for at in range(count))


def days(head, cells, count, month="2024-01"):
    stamps = (f"{month}-{day + 1:02} {hour:02}:00" for day in range(count) for hour in range(24))
    return f"time,{head}\n" + "".join(f"{stamp},{cells}\n" for stamp in stamps)


def dated(count):
    return {"load": days("A", 60, count), "wind": days("Hill", 20, count)}


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def book(*how, **swap):
    return {"c.xlsx": workbook(TOWN | {t: TOWN[t].replace(*s) for t, s in swap.items()}, *how)}


CASE_FILES = {f"{name}.csv": text for name, text in TOWN.items()}
ON_A_DATE = {"load": f"time,A\n{SLASHED},60\n", "wind": f"time,Hill\n{SLASHED},20\n"}
THOUSAND = {"units": TOWN["units"].replace(",", ";").replace("100;10", "1,234;10")}
STRANDED = {"buses": "id\nA\nB\n", "lines": LINES.split("\n")[0], "load": "hour,A,B\n1,60,5\n"}
SHARED = {"buses": "id,area,load_share\nA,N,1\n", "load": None, "area_load": "hour,N\n1,60\n"}
HOMONYM = {"farms": "id,bus,capacity_mw\nA,A,50\n", "wind": "hour,A\n1,20\n"}
GREEK = {"units": TOWN["units"].replace("Coal", "Λαύριο").encode("cp1253")}
ACTUAL = "time,wind actual\n2024-01-01 00:00,18\n"
LEARN = "solve c --method dynamic --solver highs --coverage 80"
SHORT = dated(2) | {"wind_actual": days("Hill", 18, 2)}
TWO_WEEKS = {"wind_history": days("Hill forecast,Hill actual", "20,18", 15, "2023-12")}

ADVICE = [
    # A case's values
    Advice("give a small one like 0.0001", lines("0.1", "0"), lines("0.1", "0.0001")),
    Advice("leave it blank for unlimited", lines("0.1,", "0.1,0"), lines()),
    Advice("leave it blank for the default", lines("0.1,,", "0.1,9,0"), lines("0.1,", "0.1,9")),
    Advice("delete the row if the line is out", lines("0.1,", "0.1,0"), lines("L,A,B,0.1,,", "")),
    Advice("Add a line", STRANDED, lines(), shows="450.00"),
    Advice("or a unit", STRANDED, {"units": TOWN["units"] + "Gas,B,0,9,20\n"}, shows="500.00"),
    Advice("or one with only its header", {"buses": "id\nA\nB\n"}, {"lines": STRANDED["lines"]}),
    Advice("take the load out", STRANDED, {"load": TOWN["load"]}, shows="400.00"),
    Advice("leave it blank for free", units(initial_h=0), units(initial_h="")),
    Advice(
        "Raise it",
        units(initial_h=-1, startup_mw=5),
        units(initial_h=-1, startup_mw=40),
        shows="400.00",
    ),
    Advice("1 warning.*leave it blank", units(shutdown_mw=5), units(shutdown_mw=""), "check c"),
    Advice("did you mean 'startup_cost'", units(startup_cots=1), units(startup_cost=1)),
    Advice(
        "did you mean 'penalty_price'", settings(penalty_prise=999), settings(penalty_price=999)
    ),
    Advice(
        "did you mean 'farms'",
        {"farms": None, "farm": TOWN["farms"]},
        {"farm": None, "farms": TOWN["farms"]},
    ),
    Advice("did you mean 'Hill'", {"wind": "hour,Hil\n1,20\n"}, {"wind": TOWN["wind"]}),
    # How its tables are written
    Advice(
        "Write it as 1234",
        THOUSAND,
        {"units": THOUSAND["units"].replace("1,234", "1234")},
        "check c",
        shows="1,334 MW",
    ),
    Advice("or as 1.2340", {"load": "hour;A\n1;1.234\n"}, {"load": "hour;A\n1;1.2340\n"}),
    Advice(
        "give the setting decimal_mark",
        THOUSAND,
        settings(decimal_mark="point"),
        "check c",
        shows="1,334 MW",
    ),
    Advice(
        "give the setting date_order", ON_A_DATE, settings(date_order="dmy"), shows="2024-04-03"
    ),
    Advice(
        "Write dates as YYYY-MM-DD",
        ON_A_DATE,
        {k: v.replace("03/04/2024", "2024-03-04") for k, v in ON_A_DATE.items()},
    ),
    Advice(
        "write it as 2020-07-15 13:00",
        {"f.csv": "time,Hill,A\nnoon,9,60\n"},
        {"f.csv": "time,Hill,A\n2020-07-15 13:00,9,60\n"},
        FORECAST,
    ),
    Advice(
        "write it as 2020-07-15", dated(1) | settings(date="today"), settings(date="2024-01-01")
    ),
    Advice(
        "give every hour a row",
        dated(1) | {"unit_max": "date,hour,Coal\n2024-01-01,5,20\n"},
        {
            "unit_max": "date,hour,Coal\n"
            + "".join(f"2024-01-01,{h},{'20' * (h == 5)}\n" for h in range(1, 25))
        },
        shows="11,200.00",
    ),
    Advice(
        "in double quotes",
        {"buses": "id,name\nA,Cork, south\n"},
        {"buses": 'id,name\nA,"Cork, south"\n'},
    ),
    Advice("put its result in its place", units(startup_cost="=2*5"), units(startup_cost=10)),
    Advice("or give the setting encoding", GREEK, settings(encoding="cp1253"), shows="Λαύριο"),
    Advice(
        "save it as CSV UTF-8", GREEK, {"units": GREEK["units"].decode("cp1253")}, shows="Λαύριο"
    ),
    Advice(
        "or give the setting encoding",
        settings("cp850", name="Süd"),
        settings("cp850", name="Süd", encoding="cp850"),
        shows="Süd",
    ),
    Advice("write it as cp1252 or gbk", settings(encoding="ANSII"), settings(encoding="gbk")),
    Advice("give the folder that holds them all", command="check c/units.csv", then="check c"),
    Advice(
        "or a zip of it",
        {"c.zip": zipped(CASE_FILES)},
        command="check c/units.csv",
        then="check c.zip",
    ),
    # Workbooks
    Advice("save it as .xlsx", {"c.ods": b"PK"}, book(), "check c.ods", "check c.xlsx"),
    Advice("save it as a plain .xlsx", {"c.xlsx": b"\xd0\xcf\x11\xe0"}, book(), BOOK),
    Advice(
        "recalculate it",
        book("<c {r}><f>{f}</f><v>0</v></c>", ASKS, load=("60", "=60")),
        book(load=("60", "=60")),
        BOOK,
        shows="400.00",
    ),
    Advice(
        "as a number, and type it again", book(load=("60", "DATE")), book(), BOOK, shows="400.00"
    ),
    Advice(
        "as text, and type it again",
        book(units=("Coal", "DATE")),
        book(units=("Coal", "1-2")),
        BOOK,
        shows="1-2",
    ),
    Advice(
        "rename the one to read as 'forecast'",
        {"f.xlsx": workbook({"a": "x", "b": "hour,Hill\n1,9"})},
        {"f.xlsx": workbook({"a": "x", "forecast": "hour,Hill\n1,9"})},
        f"{SOLVE} --forecast f.xlsx",
        shows="510.00",
    ),
    Advice(
        "rename the one to read as 'schedule'",
        {"p.xlsx": workbook({"a": "x", "b": "y"})},
        {"p.xlsx": workbook({"a": "x", "schedule": "unit,hour,on\nCoal,1,1\nOil,1,0"})},
        "audit c --plan p.xlsx --solver highs",
    ),
    # A forecast and a state
    Advice(
        "or as 1.2340,",
        {"f.csv": "hour;Hill\n1;1,234\n"},
        {"f.csv": "hour;Hill\n1;1.2340\n"},
        FORECAST,
        shows="587.66",
    ),
    Advice(
        "or as 12.5000,",
        {"s.csv": "unit;initial_h;initial_mw\nCoal;2;12,500\n"},
        {"s.csv": "unit;initial_h;initial_mw\nCoal;2;12.5000\n"},
        STATE,
    ),
    Advice(
        "Give the case the setting date_order",
        {"f.csv": f"time,Hill,A\n{SLASHED},9,60\n"},
        settings(date_order="dmy"),
        FORECAST,
        shows="2024-04-03",
    ),
    Advice(
        r"save it as CSV UTF-8$",
        {"f.csv": "hour,Hill,Süd\n1,9,\n".encode("cp850")},
        {"f.csv": "hour,Hill,Süd\n1,9,\n"},
        FORECAST,
    ),
    Advice(
        "or 'A wind'",
        HOMONYM | {"f.csv": "hour,A\n1,30\n"},
        {"f.csv": "hour,A wind\n1,30\n"},
        FORECAST,
        shows="300.00",
    ),
    Advice(
        "head it 'A load'",
        HOMONYM | {"f.csv": "hour,A\n1,35\n"},
        {"f.csv": "hour,A load\n1,35\n"},
        FORECAST,
        shows="150.00",
    ),
    Advice(
        "Give that area a column too: 0",
        SHARED | {"f.csv": "hour,A\n1,70\n"},
        {"f.csv": "hour,A,N\n1,70,0\n"},
        FORECAST,
        shows="500.00",
    ),
    Advice(
        "say how many hours to plan",
        {"f.csv": hours("Hill,A", "9,60", 200)},
        command=FORECAST,
        then="... --hours 2",
    ),
    Advice(
        "Number the new hours on from its own, as 25",
        {"g.csv": hours("Hill,A", "9,60", 26), "f.csv": hours("Hill,A", "9,60", 2)},
        {"f.csv": hours("Hill,A", "9,60", 2, 25)},
        f"{FORECAST} --state p.json",
        first=f"{SOLVE} --forecast g.csv --json",
    ),
    Advice(
        "or a table of the state",
        dated(3),
        {"s.csv": "unit,initial_h\nCoal,5\n"},
        f"{SOLVE} --date 2024-01-03 --state p.json",
        f"{STATE} --date 2024-01-03",
        first=f"{SOLVE} --json",
    ),
    Advice(
        "as `ruc solve --json` prints them",
        {"q.json": "{}"},
        command=f"{SOLVE} --state q.json",
        then=f"{SOLVE} --state p.json",
        first=f"{SOLVE} --json",
    ),
    # A history
    Advice(
        "date_order=dmy",
        {"h.csv": PAST.replace("2024-01-01", "03/04/2024")},
        command=HISTORY,
        then="... ANSWER",
        shows="2024-04-03",
    ),
    Advice(
        "decimal_mark=",
        {"h.csv": PAST.replace(",", ";").replace("18", "1,800")},
        command=HISTORY,
        then="... --history-setting decimal_mark=comma",
    ),
    Advice(
        "give the history setting encoding",
        {"h.csv": PAST.replace("wind", "Λαύριο wind").encode("cp1253")},
        command=HISTORY,
        then="... --history-setting encoding=cp1253",
        shows="Λαύριο",
    ),
    Advice(
        "Which is it, or are all to be added",
        {
            "h.csv": "time,wind forecast,wind actual east,wind actual west\n"
            "2024-01-01 00:00,20,18,9\n"
        },
        command=HISTORY,
        then="... ANSWER",
    ),
    Advice(
        "Which is to stand for one",
        {"h.csv": PAST.replace("forecast", "intraday forecast")},
        command=HISTORY,
        then="... ANSWER",
    ),
    Advice(
        "say which holds it",
        {"h.csv": PAST.replace("wind forecast", "model")},
        command=HISTORY,
        then="... ANSWER",
    ),
    Advice(
        "says what it holds",
        {"h.csv": PAST.replace("wind", "model")},
        command=HISTORY,
        then="... ANSWER",
    ),
    Advice(
        r"Add the file of forecasts\.$",
        {"h.csv": ACTUAL},
        {"g.csv": ACTUAL.replace("actual", "forecast")},
        HISTORY,
        "... --history g.csv",
    ),
    Advice(
        "or leave it out",
        {"h.csv": "time,wind actual,load forecast,load actual\n2024-01-01 00:00,18,60,62\n"},
        command=HISTORY,
        then="... ANSWER",
    ),
    Advice(
        r"Add its file\.$",
        {"h.csv": ACTUAL.replace("actual", "forecast")},
        {"g.csv": ACTUAL},
        HISTORY,
        "... --history g.csv",
    ),
    Advice(
        "give that one's MW",
        {"h.csv": PAST.replace("wind", "Hill").replace("25", "90")},
        command=HISTORY,
        then="... ANSWER",
    ),
    Advice(
        "Which time zone",
        {
            "h.csv": ACTUAL.replace("00:00", "00:00Z"),
            "g.csv": "time,wind forecast\n2024-01-01 01:00,20\n",
        },
        command=f"{HISTORY} --history g.csv",
        then="... ANSWER",
    ),
    Advice(
        "'time_zone' moves them",
        {"h.csv": PAST.replace(":00,", ":00Z,")},
        command=HISTORY,
        then="... --history-setting time_zone=America/Chicago",
        shows="2023-12-31",
    ),
    Advice(
        "'wind capacity' gives another size",
        {"h.csv": PAST},
        command=HISTORY,
        then="... --history-setting 'wind capacity=100'",
        shows="scaled by 0.5",
    ),
    Advice(
        "unpack the zips in it",
        {"h.zip": zipped({"in.zip": zipped({"h.csv": PAST})})},
        {"h.zip": zipped({"h.csv": PAST})},
        HISTORY.replace("h.csv", "h.zip"),
    ),
    Advice(
        "as NAME=VALUE",
        {"h.csv": PAST},
        command=f"{HISTORY} --history-setting dmy",
        then=f"{HISTORY} --history-setting date_order=dmy",
    ),
    Advice("Add a wind history", mended=TWO_WEEKS, command=LEARN),
    Advice(
        "or use an uncertainty level", command=LEARN, then=LEARN.replace("coverage", "uncertainty")
    ),
    Advice("Add a longer wind history", SHORT, TWO_WEEKS, LEARN),
    Advice(
        "Choose a later day",
        dated(17) | {"wind_actual": days("Hill", 18, 17)},
        command=f"{LEARN} --date 2024-01-05",
        then=f"{LEARN} --date 2024-01-17",
    ),
    # The command line
    Advice("give --force", command="import c -o c", then="... --force"),
    Advice(
        "choose another folder",
        {"mine/load.csv": "x"},
        command="import c -o mine --force",
        then="import c -o other",
    ),
    Advice(
        "name a file",
        {"out.csv/x.txt": ""},
        command=f"{SOLVE} -o out.csv",
        then=f"{SOLVE} -o out.csv/plan.csv",
    ),
    Advice(
        "needs --export FILE",
        command="solve c --method paper --whole",
        then="... --export m.lp --solver highs",
    ),
    Advice(
        "Export the final model instead",
        STRANDED | {"units": TOWN["units"] + "Gas,B,0,9,20\n"},
        command="solve c --method paper --export m.lp --whole",
        then="solve c --method paper --export m.lp",
    ),
    Advice(
        "did you mean 'two-corridors'", command="check two-coridors", then="check two-corridors"
    ),
    Advice(
        "give uncertainty or coverage, not both",
        command=f"{LEARN} --uncertainty 9",
        then=f"{SOLVE} --uncertainty 9",
    ),
    Advice(
        "such as 10:35:5",
        command="sweep c --workers 1 --uncertainty 9:",
        then="sweep c --workers 1 --solver highs --samples 0 --uncertainty 10:35:5",
    ),
    Advice(
        "or give a CASE",
        command="report --run latest -o r.xlsx",
        then="report c -o r.xlsx --solver highs --samples 0",
    ),
    Advice(
        "--json lists them all",
        {"f.csv": hours("Hill,A", "0,300", 40)},
        command=FORECAST,
        then="... --json",
        shows='"hour": 40',
    ),
]


def write(files):
    for name, content in files.items():
        path = Path(name if "." in name else f"c/{name}.csv")
        path.parent.mkdir(exist_ok=True)
        if content is None:
            path.unlink(missing_ok=True)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())


def said(ran):
    return " ".join(f"{ran.err} {ran.out}".split())


@pytest.mark.parametrize("advice", ADVICE, ids=lambda advice: advice.says)
def test_following_the_advice_succeeds(ruc, advice):
    write(TOWN | advice.files)
    if advice.first:
        Path("p.json").write_text(ruc(advice.first).out)
    message = said(ruc(advice.command))
    assert re.search(advice.says, message), message
    answer = "".join(re.findall(r'--history-setting ".*?"', message)[:1])
    write(advice.mended)
    ran = ruc(advice.then.replace("...", advice.command).replace("ANSWER", answer))
    assert ran.status == 0, ran.err
    assert advice.shows in said(ran)
    assert not re.search(advice.says, said(ran))
