"""How tables in English, Russian and German name their columns and their columns' shapes."""

from ..models.quantities import QUANTITIES
from ..tables.headers import Field, name_key

ALIASES = {
    "d": (
        "deff;davg;dm;h0;ho;effective depth;рабочая высота;рабочая высота сечения;Nutzhöhe;"
        "statische Nutzhöhe;statische Höhe"
    ),
    "lc": (
        "c;c1;bc;column size;column side;column width;column dimension;loaded side;размер колонны;"
        "сторона колонны;Stützenbreite;Stützenabmessung;Stützengröße;Stützenmaß"
    ),
    "lc2": "c2;second side",
    "rho": (
        "rhol;rho1;ro;μ;reinforcement ratio;flexural reinforcement ratio;коэффициент армирования;"
        "процент армирования;армирование;Bewehrungsgrad;Längsbewehrungsgrad"
    ),
    "fc": (
        "fcm;fck;fcyl;fccyl;fcmcyl;concrete strength;compressive strength;cylinder strength;"
        "прочность бетона;Betondruckfestigkeit;Betonfestigkeit;Druckfestigkeit;Zylinderdruckfestigkeit"
    ),
    "fy": "fym;fsy;fyk;yield strength;предел текучести;Streckgrenze;Fließgrenze",
    "dg": "dmax;aggregate size;крупность заполнителя;размер заполнителя;Größtkorn;Größtkorndurchmesser",
    "V": (
        "Vtest;Vexp;Vu;Vutest;Vuexp;Vult;Pu;Ptest;Pexp;Fu;Ftest;Fexp;Nu;Ntest;Nexp;Vэксп;Vоп;Fэксп;"
        "failure load;ultimate load;punching load;test load;разрушающая нагрузка;разрушающее усилие;"
        "Bruchlast;Versuchslast;Durchstanzlast"
    ),
    "fyw": "fywm;fywk;fyt",
    "sr": "sw;radial spacing",
    "t": "tp;plate thickness;толщина пластины;Plattendicke Stahl",
    "member": "member side;размер элемента",
    "plate": "plate side;размер пластины",
}
TEXT_ALIASES = {
    "id": (
        "specimen;specimen id;test;test id;name;slab;образец;шифр;марка;шифр образца;Versuch;Probe;"
        "Bezeichnung;Versuchskörper"
    ),
    "author": (
        "authors;researcher;series;test series;reference;source;автор;авторы;исследователь;серия;Autor;"
        "Autoren;Forscher;Serie;Quelle"
    ),
    "shape": "column shape;форма;форма колонны;Form;Stützenform;Stütze",
    "mode": "failure mode;failure;вид разрушения;характер разрушения;Versagensart;Bruchart",
    "kind": "",
}
_SHAPES = {
    "square": "s;q;sq;square;quadrat;quadratisch;кв;квадрат;квадратная;квадратный",
    "rectangular": "r;rect;rectangle;rectangular;Rechteck;rechteckig;п;пр;прямоугольник;прямоугольная;прямоугольный",
    "circular": "c;k;circ;circle;circular;round;rund;Kreis;kreisförmig;кр;круг;круглая;круглый",
}
_SHAPE_BY_KEY = {name_key(word): shape for shape, words in _SHAPES.items() for word in words.split(";")}

TEST_FIELDS = (
    {name: Field(None, aliases, is_label=name in ("id", "author")) for name, aliases in TEXT_ALIASES.items()}
    | {
        name: Field(quantity.unit, ALIASES.get(name, ""))
        for name, quantity in QUANTITIES.items()
        if name not in ("rbt", "B", "fc_prime", "fywd")
    }
    | {
        "span": Field("mm", "support span;support diameter"),
        "re": Field("any", "rexp;experimental;measured"),
        "rt": Field("any", "rtheo;theoretical;predicted;calculated;Vcalc;Vcal;Vpred;Vрасч"),
    }
)


def shape_of(word: str) -> str | None:
    return _SHAPE_BY_KEY.get(name_key(word))
