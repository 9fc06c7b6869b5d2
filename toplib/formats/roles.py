"""Which role a header gives its column. The reader's whole vocabulary is here.

A header fits a role at one of three levels. It is one of the role's plain headers; or it says the
same in other words, once fillers such as "poi" and a unit are taken away; or, for a place or a
label only, it has the role's word among any others. So "travel duration" is no time of a visit.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from toplib.formats.account import _KM, TIME_UNITS
from toplib.formats.sheets import Row, as_text

Columns = Mapping[str, str | None]  # the user's choices; None says that there is no such column
PLAIN, REWORDED, LOOSE = range(3)
_AXES = ("x", "y", "lon", "lat")
_LABELS = ("names", "ids")
_OF_TRIPS = ("origin", "destination", "travel")

# The keywords of `read` that name a column, and their plain headers.
HEADERS = {
    "x": "x, xcoord, coordx, xcoordinate, coordenadax, posx, east, easting, este, leste",
    "y": "y, ycoord, coordy, ycoordinate, coordenaday, posy, north, northing, norte",
    "lon": "lon, long, lng, longitude, longitud",
    "lat": "lat, latitude, latitud",
    "scores": "score, prize, profit, reward, points, value, puntaje, puntuacion, puntuaciones, "
    "puntos, premio, beneficio, ganancia, recompensa, valor, pontuacao, pontuacoes, pontos, lucro",
    "service_times": "service, servicetime, visittime, duration, stay, servicio, tiempodeservicio, "
    "tiemposervicio, tiempodevisita, duracion, servico, tempodeservico, temposervico, "
    "tempodevisita, tempodeatendimento, duracao",
    "time_windows": "hours, openinghours, timewindow, window, horario",
    "open": "open, opening, openingtime, opentime, opensat, earliest, readytime, twstart, twopen, "
    "windowstart, timewindowstart, abre, apertura, abertura",
    "close": "close, closing, closingtime, closetime, closesat, latest, duetime, duedate, "
    "deadline, twend, twclose, windowend, timewindowend, cierra, cierre, fechamento",
    "required": "required, mandatory, must, mustvisit, compulsory, obligatorio, obligatoria, "
    "obrigatorio, obrigatoria",
    "position": "coordinate, coord, latlon, latlng, latlong, lonlat, lnglat, geometry, wkt, xy",
    "names": "name, nombre, nome, label, place, lugar, local, stop, parada, site, sitio, title, "
    "location, point, punto, ponto, customer, cliente, city, ciudad, cidade, town",
    "ids": "id, code, codigo, key, node, index, number, no, nr, num",
    "origin": "from, i, origin, source, src, de, desde, origen, origem, von, origine, da, van",
    "destination": "to, j, destination, target, dest, dst, a, hasta, destino, para, nach, vers, "
    "ziel, destinazione, naar",
    "travel": "travel",
}
_TIME = (
    "(time|duration|length|tiempo|tempo|temps|zeit|tijd|dauer|duree|durata|duur|duracion|duracao)"
)
_VISIT = (
    "(visit(ing|[ae])?|servic(e|io|o|ing)|servizio|stay|stop|dwell|spent|onsite|estancia|parada|"
    "permanen(cia|za)|atendimento|besuchs?|aufenthalts?|verweil|besichtigungs|stand|sosta|bezoek)"
)
_HOUR = "(time|hora|horario|heure|ora|orario|zeit)?"
_WINDOW = "(tw|window|timewindow)"
_REWORDED = {
    "x": "x|easting|rechtswert|ostwert",
    "y": "y|northing|hochwert|nordwert",
    "lon": "longitudine|(geogra(f|ph)ische)?lae?nge(ngrad)?|lengtegraad|долгота",
    "lat": "latitudine|(geogra(f|ph)ische)?breite(ngrad)?|breedtegraad|широта",
    "scores": "punkte|punktzahl|gewinn|wert|nutzen|belohnung|punteggio|punti|profitto|valeur|"
    "punten|(interest|reward|prize|visit|total|overall)(score|value|points)|"
    "total(prize|profit|reward)|scoretotal",
    "service_times": f"{_VISIT}{_TIME}+|{_TIME}+{_VISIT}|(length|dauer|duree|durata|duur)time|"
    "dauer|duree|durata|duur|(duration|stay|aufenthalt|dwell|duracion|duracao)(time)?|estancia|"
    "time(required|needed|spent)|requiredtime",
    "time_windows": "openhours|businesshours|o(e)?ffnungszeiten|zeitfenster|horaires?|orari|"
    "openingstijden",
    "open": f"{_HOUR}(opens?|opening|apertura|abertura|ouverture|oe?ffnet|oe?ffnung){_HOUR}(from)?|"
    f"earliest(start|arrival)?(time)?|{_WINDOW}(from|begin|open|early)|starttw",
    "close": f"{_HOUR}(closes?|closing|cierre|fecho|fechamento|fermeture|chiusura|schliesst){_HOUR}"
    f"|latest(start|arrival)?(time)?|{_WINDOW}(to|until|close|late)|endtw|openuntil",
    "required": "(is|visit)?(required|mandatory|compulsory)(visit)?|must(see|go|do)|obligatoire|"
    "pflicht(besuch|stopp)?|obbligatori[oa]|verplicht|obligatorisch|visita(obligatoria|obrigatoria)",
    "position": "coordenadas?|koordinaten?|coordonnees|gps|geom|position|location|posicion|"
    "ubicacion|localizacao|standort|latitudelongitude|longitudelatitude|longlat|point|geolocation",
    "names": "nom|naam|ort|stadt|ville|lieu|luogo|citta|bezeichnung|poi|название",
    "ids": "fid|uid|nummer|numero|identifier",
    "origin": "(from|origin|source|start)(id|name)?",
    "destination": "(to|destination|target|end)(id|name)?",
    "travel": f"(travel|driv(e|ing)|walk(ing)?|fahr|reise)?{_TIME}+|(travel)?(dist(ance|ancia)?"
    "|distanza?|entfernung|cost[eo]?|custo|weight|value)(time)?",
}
_LOOSE = {
    "x": "x|easting",
    "y": "y|northing",
    "lon": "lon|long|lng|longitud(e|ine)?|langengrad",
    "lat": "lat|latitud(e|ine)?|breitengrad",
    "names": "name|nombre|nome|nom",
    "ids": "id",
}
_FILLERS = re.compile(
    "poi|node|stop|site|place|point|customer|client|location|loc|city|attraction|geo|gps|wgs|84|"
    "utm|coords?|coordinates?|coordenada|koordinate|pos|position|decimal|dd|dms|the|of|at|in|on|per|"
    "d|de|da|do|di|del|du|la|en|avg|average|mean|typical|est|estimated|expected|planned|recommended"
)
_UNITS = {
    "minutes": "mins?|minut(es?|os|en|i)",
    "hours": "h|hrs?|hours?|horas|heures|std|stunden",
    "seconds": "s|secs?|seconds?|seg|segundos|sek|sekunden|secondes",
    "km": "km|kilomet(er|re|ro)s?",
    "metres": "m|met(er|re|ro)s?",
    "miles": "mi|miles?",
    "degrees": "deg|degrees?|grad|grados|graus",
}
# The beginnings of words that make a column which was left out worth a warning.
_HINTS = {
    "required": "requir|mandat|must|compuls|obliga|obriga|pflicht|optional",
    "open": "open|earl|ready|window|tw$|apertur|abertur|ouvert|offn",
    "close": "clos|latest|due|deadline|cierre|fermet|schliess",
    "service_times": "dura|.*dauer|dur$|duree|servi[cz]|stay|dwell|visit|wait|time$|tiempo|"
    "tempo?s?$|.*zeit|.*tijd$|minut|hours?$",
    "scores": "scor|pri[zc]e|profit|reward|valu|priori|rating|popular|import|weight|utilit|benefi",
    "": "demand|capacit|load|tmax|budget|limit|vehicle|depot|preced|bedarf|kapazit",
}


def words(header: str | float) -> list[str]:
    """A header's words, without case and accents: `poiLat_2` has poi, lat and 2."""
    text = unicodedata.normalize("NFKD", as_text(header)[:200])
    text = "".join(char for char in text if not unicodedata.combining(char))
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def key(header: str | float) -> str:
    """A header without its case, accents, spaces and a unit at its end."""
    text = unicodedata.normalize("NFKD", as_text(header)[:200]).casefold()
    text = re.sub(r"\(.*\)|\[.*\]|[\s_](km|m|min|minutes|minutos|h|s|deg|degrees)$", "", text)
    return "".join(filter(str.isalnum, text))


def unit(header: str | float) -> str | None:
    """The unit that a header ends with, if any."""
    last = "".join(words(header)[-1:])
    return next((name for name, spelt in _UNITS.items() if re.fullmatch(spelt, last)), None)


@lru_cache(maxsize=4096)
def level(header: str | float, role: str) -> int | None:
    """How closely a header fits a role, if it does."""
    plain = HEADERS[role].split(", ")
    if key(header) in plain or key(header).removesuffix("s") in plain:
        return PLAIN
    every = words(header)
    measure = unit(header)
    if role in ("lat", "lon") and measure in _KM:  # in German, a length and a breadth
        return None
    # The ways to read it: without its brackets, whole, and with its unit dropped or as a word.
    phrases = [words(re.sub(r"\(.*\)|\[.*\]", "", as_text(header)[:200])), every]
    if measure and role not in ("scores", "required", "names", "ids"):
        as_word = "time" if measure in TIME_UNITS else "distance"
        phrases += [every[:-1], [*every[:-1], as_word]]
    if every and re.fullmatch("mins|minut(es|os|en|i)", every[0]):
        phrases.append(["time", *every[1:]])  # "minutes at stop", but not "min duration"
    for phrase in phrases:
        for kept in ((), ("stop", "on", "site"), ("stop",), phrase):  # fillers that may count
            core = "".join(word for word in phrase if word in kept or not _FILLERS.fullmatch(word))
            core = re.sub("^(poi|gps|geo)(?=l)", "", core)
            if core in plain or re.fullmatch(_REWORDED[role], core):
                return REWORDED
    return LOOSE if any(re.fullmatch(_LOOSE.get(role, ""), word) for word in every) else None


def _fits(header: str | float, role: str) -> bool:
    """Whether a header fits a role at any level."""
    return level(header, role) is not None


def matches(header: Row, role: str, chosen: Columns) -> list[int]:
    """The columns of a header that fit a role most closely, the likeliest first."""
    if role in chosen:
        wanted = chosen[role]
        if not wanted:
            return []
        exact = [i for i, cell in enumerate(header.cells) if as_text(cell) == wanted]
        return exact or [i for i, cell in enumerate(header.cells) if key(cell) == key(wanted)]
    taken = {i for other in chosen for i in matches(header, other, chosen)}
    levels = {}
    for i, cell in enumerate(header.cells):
        if isinstance(cell, str) and re.search(r"[^\W\d]", cell) and i not in taken:
            fit = level(cell, role)
            if fit is not None:
                levels[i] = fit
    plain = HEADERS[role].split(", ")
    ranks = {word + plural: rank for rank, word in enumerate(plain) for plural in ("s", "")}
    return sorted(_closest(levels), key=lambda i: ranks.get(key(header.cell(i)), 0))


def _closest(levels: dict[Any, int]) -> list[Any]:
    """The keys that have the lowest level."""
    return [each for each, fit in levels.items() if fit == min(levels.values())]


def declined(header: str | float, chosen: Columns) -> bool:
    """Whether a header fits a role that the user has given to another column, or to none."""
    return any(_fits(header, role) for role in chosen)


def hint(header: str) -> str | None:
    """The role that a header hints at, "" for a rule that has no column, or None."""
    said = words(header)
    if said[-1:] == ["id"]:
        return None
    for role in _HINTS:
        if role and _fits(header, role):
            return role
    if unit(header) in TIME_UNITS:
        said.append("time")
    for role, stems in _HINTS.items():
        if any(re.match(stems, word) for word in said):
            return role
    return None
