"""The page and ``POST /predict``."""

import threading
from pathlib import Path
from typing import Any

import jinja2
from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException

from pdeeg import __version__
from pdeeg.base.errors import InputError
from pdeeg.evaluate.wording import task
from pdeeg.predict.covariates import needed
from pdeeg.predict.page import cautions, performance
from pdeeg.report.page import GRAVE
from pdeeg.serve.answer import Shown, predictions, shown_answer
from pdeeg.serve.formats import NOT_TAKEN, TAKEN
from pdeeg.serve.guard import guard
from pdeeg.serve.models import Loaded, Models
from pdeeg.serve.upload import MEGABYTE, read_form, stored

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("pdeeg.serve"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(version=__version__, taken=TAKEN, not_taken=NOT_TAKEN, grave=GRAVE, megabyte=MEGABYTE)


def create_app(models: Models, max_megabytes: int) -> FastAPI:
    """Return the application. It works on one request at a time, as figures and models are not safe in threads."""
    app = FastAPI(openapi_url=None)  # FastAPI's pages of documentation load scripts from the network.
    app.middleware("http")(guard)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    busy = threading.Lock()

    def page(name: str | None, form: FormData | None = None) -> Response:
        loaded, shown, error = None, None, ""
        with busy:
            try:
                loaded = models.get(name)
                shown = None if form is None else _show(loaded, form)
            except InputError as fault:
                error = str(fault)
        about = _about(loaded) if loaded else {}
        html = _TEMPLATES.get_template("page.html").render(
            names=list(models.offered()), model=loaded, shown=shown, error=error, limit=max_megabytes, **about
        )
        return HTMLResponse(html, 422 if error else 200)

    def records(name: str | None, form: FormData) -> Response:
        with busy:
            loaded = models.get(name)
            with stored(form) as upload:
                try:
                    found = predictions(loaded.predictor, upload)
                except InputError as error:
                    raise InputError(upload.without_folder(str(error))) from error
        general = cautions(loaded.result)
        return JSONResponse([one.record(general) for one in found], 422 if all(one.error for one in found) else 200)

    @app.get("/")
    def home(run: str = "") -> Response:
        return page(run or next(iter(models.offered()), None))

    @app.post("/")
    @app.post("/predict")
    async def answer(request: Request, run: str = "") -> Response:
        form = await read_form(request, max_megabytes)
        try:
            respond = records if request.url.path == "/predict" else page
            return await run_in_threadpool(respond, str(form.get("run") or run), form)
        finally:
            await form.close()

    @app.exception_handler(HTTPException)
    def refused(_: Request, error: HTTPException) -> Response:
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)

    @app.exception_handler(InputError)
    def mistaken(_: Request, error: InputError) -> Response:
        return JSONResponse({"error": str(error)}, 422)

    return app


def _show(loaded: Loaded, form: FormData) -> Shown:
    with stored(form) as upload:
        try:
            return shown_answer(loaded.predictor, loaded.result, upload)
        except (InputError, OSError) as error:
            message = upload.without_folder(str(error)).replace("with --hypnogram", "under Hypnogram")
            raise InputError(message) from error


def _about(loaded: Loaded) -> dict[str, Any]:
    """Return what the page says of a model, and what it must ask for."""
    result, predictor = loaded.result, loaded.predictor
    scored, scores = performance(result)
    return {
        "info": result.info,
        "task": task(result),
        "cautions": cautions(result),
        "meaning": result.target.answer_meaning(),
        "scored": [scored, *result.target.remarks(result.metrics)],
        "scores": scores,
        "covariates": needed(predictor.pipeline.model),
        "stages": predictor.seen.stages if predictor.seen else (),
        "takes_rows": predictor.takes_rows,
    }
