"""Labels in French, German, Spanish and Portuguese, put into the English that readers look for."""

import re
import unicodedata
from functools import lru_cache

from chordwise.readers.tables.table import folded, words

# Without accents. The first entry holds the little words, which are dropped.
_TRANSLATIONS = {
    "": "de des du la der del da do das dos en em",
    "size": "taille tailles grosse groesse korngrosse korngroesse partikelgrosse partikelgroesse "
    "tamano tamanho dimension dimensao granulometrie granulometria",
    "diameter": "diametre durchmesser korndurchmesser partikeldurchmesser diametro",
    "particle": "particule particules partikel particula particulas grains grano grao graos korn",
    "class": "classe klasse kornklasse grossenklasse clase",
    "sieve": "tamis maille ouverture sieb siebweite maschenweite sieboffnung tamiz malla abertura "
    "apertura peneira peneiro malha",
    "pan": "fond boden schale siebboden auffangschale fondo bandeja fundo prato receiver bottom "
    "receptaculo",
    "lower": "inferieur inferieure inf untere unten untergrenze von inferior desde",
    "upper": "superieur superieure sup obere oben obergrenze bis superior hasta ate",
    "midpoint": "milieu mitte klassenmitte centro medio",
    "edge": "borne limite grenze klassengrenze",
    "passing": "passant passants passante tamisat durchgang siebdurchgang pasa pasante passa",
    "retained": "refus retenu ruckstand rueckstand siebruckstand retenido retenida retido retida",
    "cumulative": "cumule cumules cumulee cumulatif kumuliert kumulativ summenverteilung "
    "acumulado acumulada acc accumulated cum cumul cumulated cdf",
    "frequency": "frequence haufigkeit haeufigkeit frecuencia frequencia",
    "density": "densite dichte verteilungsdichte densidad densidade",
    "fraction": "anteil fraktion fraccion fracao",
    "%": "pourcentage prozent porcentaje porcentagem percentagem percent percentage pct",
    "volume": "volumen volumique vol",
    "volume fraction": "volumenanteil massenanteil",
    "mass": "masse massique poids gewicht masa massa peso",
    "number": "nombre numero",
    "count": "anzahl effectif comptage recuento conteo contagem",
    "sample": "echantillon probe muestra amostra",
    "name": "nom nome bezeichnung probenname",
    "median": "mediane mediana mediano medianwert",
    "mean": "moyenne mittelwert promedio media",
    "total": "somme summe gesamt suma soma",
    "chord": "corde cordes sehne sehnenlange cuerda corda",
    "length": "longueur lange laenge longitud comprimento",
    "width": "largeur breite ancho anchura largura",
    "um": "micron microns micrometer micrometers micrometre micrometres mikrometer micras",
    "mm": "millimeter millimeters millimetre millimetres milimetros",
}
_ENGLISH = {word: english for english, known in _TRANSLATIONS.items() for word in known.split()}


@lru_cache(maxsize=4096)
def english(label: str) -> str:
    """As `folded`, with known words translated. Punctuation stays."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded(label[:200])))
    return re.sub("[a-z]+", lambda word: _ENGLISH.get(word[0], word[0]), text)


@lru_cache(maxsize=4096)
def english_words(label: str) -> str:
    return words(english(label))
