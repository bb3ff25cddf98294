"""What a column's heading says that it holds, and in which unit."""

import re
from functools import lru_cache

from pdeeg.data.sleep.codes import plain

TIMES = ("onset", "end", "duration", "time", "epoch")
SECONDS = {"s": 1.0, "ms": 0.001, "min": 60.0, "h": 3600.0}

# Words in English, German, French, Spanish, Italian, Portuguese, Dutch and the Nordic languages, without accents.
_WORDS = {
    "duration": "duration|dur|length|len|count|dauer|lange|duree|duracion|durata|duracao|duur|varighe[dt]|kesto",
    "end": "end|ends|stop|offset|finish|last|until|to|ende|bis|fin|final|fine|fim|einde?|slutt?|loppu",
    "onset": "onset|start|starts|begin|beg|first|from|beginn|anfangs?|von|debut|inicio|inicial|inizio|alku",
    "stage": "stages?|staging|hypno(gram+e?)?|stadi(um|en|o)|stade|estadio|estagio|etapa|fase",
    "event": "events?|evenement|ereignis|evento|trial|value|label|description|annotations?|score|class|state",
    "time": "time|timestamp|t|clock|elapsed|latency|zeit|uhrzeit|heure|temps|hora|tiempo|ora|orario|tempo|tijd|tid",
    "date": "date|datum|fecha|data",
    "aside": "position|location|channels?|ch|instance|meta",
    "epoch": "epochs?|epochen?|epoques?|epocas?|epok|pages?",
    "s": "s|secs?|seconds?|sek|sekunden?|secondes?|seg|segundos?|secondi|seconden",
    "ms": "ms|msecs?|millis|millisecond(s|es)?|millisekunden",
    "min": "mins?|minutes?|minuten|minutos?|minuti",
    "h": "h|hrs?|hours?|std|stunden|heures|horas|ore|uren",
    "samples": "samples?|points|echantillons|muestras|campioni",
    "filler": "sleep|schlaf|slaap|sommeil|sueno|sonno|sono|recording|bout|type|names?|linked|body|of|in|de|du|di|del|d"
    "|the|number|num|no|nr|n|index|idx|relative|absolute|real",
}
_ANY_WORD = "|".join(_WORDS[kind] for kind in ("time", "stage", "epoch", "duration", "s", "samples"))
_COMPOUND = re.compile(f"(start|anfangs|begin|beg|end|eind|stop|date|sleep|schlaf|slaap)({_ANY_WORD})")
_CLOCK_FORMAT = re.compile(r"h+:mm(:ss)?([.,]\w+)?|m+:ss")
_BRACKETS = re.compile(r"[\[(](.*?)[\])]")


@lru_cache(maxsize=1024)
def role_of(heading: str) -> str:
    """Return one of `TIMES`, ``stage``, ``event``, ``aside`` (known, and no part of a hypnogram) or nothing."""
    kinds = _kinds(_BRACKETS.sub(" ", heading))
    if "" in kinds or not kinds:  # Only a stage column may have any other word, such as its scorer's name.
        return "stage" if "stage" in kinds and len(kinds) <= 4 else ""
    if "time" in kinds and re.search(r"\b(from|since) ", plain(heading)):
        return "onset"
    for role in ("duration", "end", "onset", "time", "stage", "event", "epoch"):
        if role in kinds:
            return role
    if {*SECONDS, "samples"} & set(kinds):
        return "time"
    return "aside" if {"date", "aside"} & set(kinds) else ""


def unit_of(heading: str) -> str:
    """Return a key of `SECONDS`, ``epochs``, ``samples``, a format such as ``mm:ss``, or nothing."""
    if written := _CLOCK_FORMAT.search(heading.lower()):
        return written[0]
    in_brackets = _kinds(" ".join(_BRACKETS.findall(heading)))
    kinds = _kinds(heading)
    if len(in_brackets) > 1 and "" in in_brackets:  # The likes of "1/256 s" and "30 s epochs".
        return "epochs" if "epoch" in in_brackets else ""
    for unit in (*SECONDS, "samples"):
        if unit in kinds:
            return unit
    is_length_of_epoch = "duration" in kinds and kinds[0] == "epoch" and "count" not in heading.lower()
    return "epochs" if "epoch" in kinds and "time" not in kinds and not is_length_of_epoch else ""


def unknown_unit(heading: str) -> str:
    """Return what stands in a heading's brackets, if that is no known unit."""
    return "" if unit_of(heading) else " ".join(_BRACKETS.findall(heading))


def without_units(line: str) -> str:
    return _CLOCK_FORMAT.sub("", _BRACKETS.sub("", line.lower()))


def _kinds(heading: str) -> list[str]:
    """Return the kind of each word; that of an unknown word is empty."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])
    words = []
    for word in re.findall(r"[^\W\d]+|\d+", _CLOCK_FORMAT.sub(" ", plain(spaced))):
        compound = _COMPOUND.fullmatch(word)
        words += [compound[1], compound[2]] if compound else [word]
    return [next((kind for kind, known in _WORDS.items() if re.fullmatch(known, word)), "") for word in words]
