"""What the two study pages share: a form, a job, the study on show, and its going out of date."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import flask
from dash import ALL, Input, Output, State, callback, ctx, dcc, html

from ruc_core.errors import InputError, RucError
from ruc_core.studies import CO2_PRICE
from ruc_ui.store.published import published
from ruc_ui.store.studies import PUBLISHED, Form, Saved, load_study, original_name
from ruc_ui.web.jobs import queue
from ruc_ui.web.jobs.job import Job
from ruc_ui.web.settings import Settings
from ruc_ui.web.shell import components as ui
from ruc_ui.web.shell import ids
from ruc_ui.web.shell.controls import controls
from ruc_ui.web.shell.job_panel import job_id, job_news, job_panel
from ruc_ui.web.shell.page import Query, View
from ruc_ui.web.shell.security import browser_id

_LONGEST_FIELD = 1000
CASE_LOST = "case_lost"  # in a query that `mend` could find no case for
_LAST_SHOWN = "ruc-{}-shown"  # a cookie, which studies.js writes


@dataclass(frozen=True)
class Opening:
    """What a study page is drawn with: the values of its controls, its job panel and results."""

    settings: Settings
    form: Form
    panel: Any
    main: list[Any]


@dataclass(frozen=True)
class StudyPage:
    """`key` names the study that the controls ask for. `draw` gives None before any result."""

    name: str
    action: str
    invitation: str
    usual_form: Callable[[Settings], Form]
    key: Callable[[Settings, Form], str]
    work: queue.Work
    draw: Callable[[Saved], Any]
    upgraded: Callable[[Form], Form] = dict  # from the form that an earlier release saved

    def id(self, part: str) -> str:
        return f"{self.name}-{part}"

    def field(self, name: Any) -> dict[str, Any]:
        return form_field(self.name, name)

    @property
    def changes(self) -> list[Input]:
        """For a callback that follows the study on show. The first value is its key."""
        return [Input(self.id("shown"), "data"), Input(job_news(self.name), "data")]

    def mend(self, query: Query) -> Query:
        """An address that names a saved study opens it, though its run or case has been deleted."""
        saved = load_study(self.name, query.get("study"))
        if saved is None:
            return query
        if (query.get("case") or query.get("run")) and _opens(query):
            return query
        if not _opens(saved.own_query):
            return {"study": saved.key, CASE_LOST: True}
        return saved.own_query | {name: query[name] for name in query.keys() - {"case", "run"}}

    def without_controls(self, query: Mapping[str, str], *more: Any) -> View:
        """For a study of an earlier release, whose case was gone before it could be copied."""
        said = "This study cannot be run again: its case has since been deleted or replaced."
        main = [
            dcc.Store(self.id("shown"), data=query.get("study")),
            dcc.Store(job_news(self.name)),
            ui.notice(said, "info"),
            ui.stack(id=self.id("results")),
        ]
        return View([*main, *more], about_case=False)

    def opening(self, settings: Settings, query: Mapping[str, str]) -> Opening:
        """A study that is opened brings back its settings, except those that the user has set."""
        kind = queue.kind_of(self.work)
        jobs = [job for job in queue.jobs_of(browser_id()) if job.kind == kind]
        key = query.get("study") or self._to_open(settings, jobs)
        job = next((job for job in jobs if job.payload["key"] == key), None)
        its_query, its_form = {}, {}
        if saved := load_study(self.name, key):
            its_query, its_form = saved.query, saved.form
        elif job:
            its_query, its_form = job.payload["query"], job.payload["form"]
        # An address that this page wrote, as on a reload, already has every setting.
        if not ("study" in query and "wind_set" in query):
            settings = _filled_in(settings, its_query)
        start = ui.button(self.action, self.id("start"), primary=True, symbol="play-fill")
        main = [
            dcc.Store(self.id("shown"), data=key),
            dcc.Store(self.id("remembered")),
            html.Div(id=self.id("notice"), className="ruc-study-notice"),
            ui.stack(id=self.id("results")),
        ]
        panel = job_panel(self.name, start, job.id if job and job.active else None)
        return Opening(settings, self.usual_form(settings) | self.upgraded(its_form), panel, main)

    def wire(self) -> None:
        """Register the callbacks. Call it once."""
        asked: list[tuple[Any, str]] = [(ids.SETTINGS, "data"), (self.field(ALL), "value")]
        shown = (self.id("shown"), "data")
        callback(
            Output(job_id(self.name), "data"),
            Output(*shown),
            Input(self.id("start"), "n_clicks"),
            *(State(*each) for each in asked),
            prevent_initial_call=True,
        )(self._start)
        callback(
            Output(self.id("notice"), "children"), *(Input(*each) for each in (*asked, shown))
        )(self._check)
        callback(Output(self.id("results"), "children"), *self.changes)(self._results)
        # Without an output, a callback does not run as its page opens.
        wiring = Output(self.id("remembered"), "data"), Input(*shown), State(shown[0], "id")
        ui.browser_callback("studies.remember", *wiring, at_first=True)

    def _start(self, _clicks: object, query: object, _values: object) -> tuple[str, str]:
        settings, form = Settings.parse(query), self._form(ctx.states_list[1])
        key = self.key(settings, form)
        job = queue.submit(
            self.work,
            {"query": settings.query(), "form": form, "key": key},
            browser_id(),
            title=f"{self.name.capitalize()} of {settings.case.name}",
            link=settings.link(f"/{self.name}", study=key),
        )
        return job, key

    def _check(self, query: object, _values: object, shown: object) -> Any:
        try:
            key = self.key(Settings.parse(query), self._form(ctx.inputs_list[1]))
        except RucError as error:
            return ui.error_notice(error)
        if shown in (None, key) or str(shown).startswith(PUBLISHED):
            return None
        saved = load_study(self.name, shown)
        if saved and self._key_today(saved) == key:
            said = f"These results are from another version of the program. Press {self.action}."
            return ui.notice(said, "warn")
        parts: list[Any] = [f"These results are for other settings. Press {self.action}. "]
        if saved:
            address: dict[str, Any] = {"data-open": saved.link}
            parts.append(
                html.Button("Bring back their settings", className="ruc-as-link", **address)
            )
        return ui.notice(parts, "warn")

    def _key_today(self, saved: Saved) -> str | None:
        """The key that the study's own settings give now, if they can still be run."""
        try:
            settings = Settings.parse(saved.own_query)
            return self.key(settings, self.usual_form(settings) | self.upgraded(saved.form))
        except RucError:
            return None

    def _results(self, shown: object, news: object) -> Any:
        saved = load_study(self.name, shown)
        if drawn := saved and self.draw(saved):
            return drawn
        job = queue.get_job(news.get("id")) if isinstance(news, dict) else None
        if job and job.active:
            return ui.empty_state(
                "Solving", "Results appear as they finish.", symbol="hourglass-split"
            )
        if shown and not saved and not job:
            gone = f"This study is not in the data folder. {self.invitation}"
            return ui.empty_state("Nothing is saved here", gone, symbol="graph-up")
        return ui.empty_state("Nothing is worked out yet", self.invitation, symbol="graph-up")

    def _form(self, fields: list[dict[str, Any]]) -> Form:
        form = {each["id"]["field"]: _text(each.get("value")) for each in fields}
        if any(len(text) > _LONGEST_FIELD for text in form.values()):
            raise InputError(f"a field may hold at most {_LONGEST_FIELD:,} characters")
        return form

    def _to_open(self, settings: Settings, jobs: list[Job]) -> str | None:
        """This case's study: the one last on show, last run, asked for, or else the published."""
        running = {job.payload["key"]: job.payload["query"] for job in jobs if job.active}
        keys = [flask.request.cookies.get(_LAST_SHOWN.format(self.name))]
        keys += [job.payload["key"] for job in jobs]
        with suppress(InputError):
            keys.append(self.key(settings, self.usual_form(settings)))
        for key in [*keys, *(PUBLISHED + name for name in published())]:
            saved = load_study(self.name, key)
            query = saved.query if saved and saved.result.rows else running.get(key, {})
            if original_name(query.get("case", "")) == original_name(settings.query()["case"]):
                return key
        return None


def form_field(page: str, name: Any) -> dict[str, Any]:
    """The id of a control of the page's own form."""
    return {"study": page, "field": name}


def co2_price_control(settings: Settings) -> list[Any]:
    """Nothing for a case whose fuels give off no CO2."""
    return controls(settings, CO2_PRICE) if settings.case.co2_per_fuel.any() else []


def _filled_in(settings: Settings, study_query: Mapping[str, str]) -> Settings:
    """The study's settings, wherever these are still the case's usual ones."""
    given = settings.query()
    where = {name: given[name] for name in ("case", "run") if name in given}
    usual = Settings.parse(where).query()
    own = {name: text for name, text in given.items() if usual.get(name) != text}
    if own.keys() & {"uncertainty", "coverage"}:
        own["wind_set"] = given["wind_set"]
    its = {name: text for name, text in study_query.items() if name != "run"}
    try:
        return Settings.parse(its | own | where)
    except RucError:  # the case has been edited since, and no longer takes them
        return settings


def _opens(query: Mapping[str, object]) -> bool:
    try:
        Settings.parse(query)
    except RucError:
        return False
    return True


def _text(value: object) -> str:
    if isinstance(value, list):
        return "\n".join(map(str, value))
    return "" if value is None else str(value).strip()
