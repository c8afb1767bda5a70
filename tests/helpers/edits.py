"""The many places in which a number can stand that a strategy uses."""

from helpers.programs import define

CALLABLE = "class H:\n    def __init__(self, k):\n        self.k = k\n    def __call__(self):\n        return self.k\n"
SHY = "class Crop:\n    def __getstate__(self):\n        return {}\ncrop = Crop()\ncrop.k = VALUE"
EDITS = {
    "class constant": ("Crop.K", "class Crop:\n    K = VALUE"),
    "DataArray": ("float(D.z[1])", "import xarray\nD = xarray.DataArray([1.0, 2.0], coords={'z': [0, VALUE]})"),
    "inherited": ("Crop().k()", "class Plant:\n    def k(self):\n        return VALUE\nclass Crop(Plant):\n    pass"),
    "super": (
        "B().k()",
        "class A:\n    def k(self):\n        return VALUE\nclass B(A):\n    def k(self):\n        return super().k()",
    ),
    "classmethod": ("Crop.k()", "class Crop:\n    K = VALUE\n    @classmethod\n    def k(cls):\n        return cls.K"),
    "property": ("crop.k", "class Crop:\n    @property\n    def k(self):\n        return VALUE\ncrop = Crop()"),
    "operator": ("crop[0]", "class Crop:\n    def __getitem__(self, i):\n        return VALUE\ncrop = Crop()"),
    "cached operator": (
        "Crop()()",
        "import functools\nclass Crop:\n    @functools.cache\n    def __call__(self):\n        return VALUE",
    ),
    "callable object": ("h()", CALLABLE + "h = H(VALUE)"),
    "bound method": ("h()", CALLABLE + "h = H(VALUE).__call__"),
    "unpickled attribute": ("crop.k", SHY),
    "dataclass": ("Crop().k", "import dataclasses\n@dataclasses.dataclass\nclass Crop:\n    k: float = VALUE"),
    "attrs": ("Crop().k", "import attrs\n@attrs.frozen\nclass Crop:\n    k: float = VALUE"),
    "named tuple": ("Crop().k", "import typing\nclass Crop(typing.NamedTuple):\n    k: float = VALUE"),
    "enum": ("Crop.K.value", "import enum\nclass Crop(enum.Enum):\n    K = VALUE"),
    "cache": ("h()", "import functools\n@functools.cache\ndef h():\n    return VALUE"),
    "partial": ("h(1)", "import functools, operator\nh = functools.partial(operator.mul, VALUE)"),
    "partial of a function": ("h()", "import functools\nh = functools.partial(lambda a: a * VALUE, 1)"),
    "closure": ("h()", "def make(k):\n    return lambda: k\nh = make(VALUE)"),
    "function's attribute": ("h.k", "def h():\n    pass\nh.k = VALUE"),
    "vectorize": ("float(h(1.0))", "h = np.vectorize(lambda x: x * VALUE)"),
    "functions in a dict": ("RULES['a']()", "RULES = {'a': lambda: VALUE}"),
    "array in a dict": ("float(D['a'][2500])", "D = {'a': np.zeros(5000)}\nD['a'][2500] = VALUE"),
    "series": ("float(S[100])", "import pandas as pd\nS = pd.Series(np.zeros(200))\nS[100] = VALUE"),
    "frame": ("float(F.k[100])", "import pandas as pd\nF = pd.DataFrame({'k': [0.0] * 100 + [VALUE] + [0.0] * 99})"),
    "polynomial": ("float(P(0))", "P = np.poly1d([1, VALUE])"),
    "spline": ("float(P(0))", "from scipy.interpolate import interp1d\nP = interp1d([0, 1], [VALUE, 9])"),
    "table": ("T(0.0)", "T = cw.Table([(0, VALUE), (1, 9)])"),
    "set": ("max(S)", "S = {0.0, VALUE}"),
    "getattr": ("getattr(Crop, 'k'.upper())", "class Crop:\n    K = VALUE"),
    "handed on": ("h(Crop)", "class Crop:\n    K = VALUE\ndef h(crop):\n    return crop.K"),
}
"""An expression that gives VALUE, and what it needs."""


def strategy_with(expression, helpers, value):
    return define(f"self.out = {expression}", helpers.replace("VALUE", str(value)))
