"""The words of a heading, by which a longer or looser wording is recognised."""

import re
from functools import lru_cache

from crmspec import units
from crmspec.data.names import name_words


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# One English word for those that mean the same in a heading.
_SAME_WORD = {
    "aircraft": "ac acft aeroplane airplane aeronave aeronef avion appareil",
    "approval": "approved aprobacion aprobado aprovacao aprovado approbation approuve homologacao",
    "average": "avg promedio medio moyen",
    "category": "cat categoria categorie classification class clasificacion classificacao",
    "cause": "causa reason motivo",
    "cleared": "assigned authorised authorized autorizado asignado atribuido autorise assigne cfl",
    "climb": "climbing ascenso subida montee",
    "crossed": "cruzado atravesado atravessado traverse traversed",
    "date": "fecha data",
    "descent": "descending descenso descida descente",
    "deviation": "dev desviacion desviacione desvio ecart",
    "direction": "direccion direcao sentido sens",
    "duration": "dur duracion duracao duree",
    "entry": "ent entrada entree entering ingreso inbound",
    "event": "occurrence incident evento suceso ocurrencia ocorrencia incidente evenement lhd",
    "exit": "salida saida sortie leaving outbound",
    "expiry": "expire expiration expiracion expiracao vencimiento vencimento caducidad echeance",
    "fix": "waypoint wpt point punto ponto fijo fixo balise repere",
    "flight": "flt vuelo voo vol flying flown",
    "height": "altura hauteur",
    "identification": "id ident identifier identificacion identificacao",
    "level": "fl fls lvl nivel nivele niveis niveau niveaux altitude altitud alt",
    "movement": "movimiento movimento mouvement",
    "number": "no n nr nbr num nb numero",
    "observed": "actual real reel observado observe detected",
    "rate": "regimen razao taux tasa",
    "registration": "reg regn rego matricula immatriculation immat",
    "route": "airway awy ruta rota aerovia",
    "status": "estado situacao situacion statut etat",
    "time": "tiempo tempo temps hora heure horario",
    "total": "totale overall",
    "type": "tipo",
    "withdrawal": "withdrawn revoked revocation cancelled canceled cancellation suspended suspension terminated "
    "termination removal removed deregistration deregistered retiro retirada retirado retrait retire revocacion "
    "revocado revogacao revogado cancelacion cancelamento cancelado annulation suspensao suspendido baja",
    "wrong": "incorrect unexpected uncleared unauthorised unauthorized incorrecto incorreto errado equivocado "
    "erroneo errone mauvais",
}
_MEANINGS = {word: meaning for meaning, others in _SAME_WORD.items() for word in (meaning, *others.split())}
_LINKS = word_set("a an at on for per and or if any was en em na ao au por para par y e et ou o s")
# Words that leave any quantity what it is.
NEUTRAL = word_set("in total value valor valeur reported recorded measured approx approximate icao oaci")
_UNIT_WORDS = re.compile(
    r"(?i)(?<![^\W_])(minut[eo]s|mins|seconds|secs|segundos|secondes|met(?:re|er|ro)s|mètres|feet|ft|pies|pieds)"
    r"(?![^\W_]|/| per)"
)
# Units that are not converted. No usual unit is assumed over them.
STRANGE_UNITS = word_set(
    "cm dam yard yd inch inche mile milla milha day dia jour week semana hundred thousand x10 x100 x1000 tenth ms "
    "millisecond hpa mach mph"
)


@lru_cache(maxsize=8192)
def heading_words(text: str) -> frozenset[str]:
    """The words that carry meaning, in English and in the singular. "Flight level" is one word."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    text = re.sub(r"(?i)\bco-(?=ord)", "co", re.sub(r"(?i)\ba/c\b", "aircraft", text))
    found = {_meaning(word) for word in name_words(text) if word not in _LINKS}
    return frozenset(found - {"flight"} if "level" in found else found)


def _meaning(word: str) -> str:
    singular = word[:-1] if len(word) > 3 and word.endswith("s") else word
    return _MEANINGS.get(word) or _MEANINGS.get(singular, singular)


def unit_within(text: str) -> str:
    """A unit that is spelled out anywhere in a heading, as in "Minutes at wrong level", or else nothing."""
    found = _UNIT_WORDS.findall(text)
    return found[0] if len({units.find_unit(word) for word in found}) == 1 else ""
