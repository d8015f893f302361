"""Random bytes are never a picture, so half of the fuzzing cases get a real one and few options, and reach a solver."""

import io
import itertools
from typing import Any

import schemathesis
from PIL import Image

TURNS = itertools.count()


def picture() -> bytes:
    file = io.BytesIO()
    ramp = Image.linear_gradient("L").resize((12, 10))
    Image.merge("LA", [ramp.rotate(90), ramp.point(lambda value: 255 * (value > 40))]).save(file, "PNG")
    return file.getvalue()


@schemathesis.hook
def before_call(context: Any, case: Any, kwargs: dict[str, Any]) -> None:
    if case.method.upper() != "POST" or (turn := next(TURNS)) % 2:
        return
    case.media_type, case.body = "application/octet-stream", picture()
    options = list((case.query or {}).items())
    case.query = dict(options[turn % max(1, len(options)) :][:2])
    if case.path == "/v1/jobs":
        case.query.setdefault("task", "denoise")
