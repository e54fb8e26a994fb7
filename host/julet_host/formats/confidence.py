"""The file of a confidence model: JSON, with the experts' weights under the name of each item of evidence."""

import json
import re
from pathlib import Path

from julet_host.errors import InputError, Place
from julet_host.formats.atomic import write_file
from julet_host.formats.text import read_text
from julet_host.model.confidence import Confidence, confidence_from

_CURE = "make the file with `julet calibrate`"


def read_confidence(path: Path) -> Confidence:
    try:
        return confidence_from(json.loads(read_text(path, None)))
    except json.JSONDecodeError as error:
        raise InputError(f"it is not JSON ({error.msg}); {_CURE}", Place(path, error.lineno)) from error
    except KeyError as error:
        raise InputError(f"it lacks {error}; {_CURE}", path) from error
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"it is no confidence model ({error}); {_CURE}", path) from error


def write_confidence(path: Path, confidence: Confidence) -> None:
    text = json.dumps(confidence.to_dict(), indent=2)
    write_file(path, re.sub(r"\[[^]]*]", lambda weights: json.dumps(json.loads(weights[0])), text) + "\n")
