"""The spreadsheet functions that are computed here, and how each takes its arguments.

A function is listed only where the engine, or our stand-in for it, agrees with other spreadsheets. Any other
is reported, never guessed.

A pattern is "required,optional,repeating", a letter to each argument:
    n  one number       t  one text      b  one logical value      v  any one value
    d  one date         f  one number, of which only 0 or not counts
    r  a range          a  a range, or a calculation on ranges even outside an array formula
A range in the place of one value is cut to the formula's own row or column, or, in an array formula,
gives an array of results.
"""

from typing import NamedTuple


class Pattern(NamedTuple):
    required: str
    optional: str = ""
    repeating: str = ""

    def letters(self, count: int) -> str | None:
        """The letter of each of `count` arguments, or None if the function does not take so many."""
        letters = self.required + self.optional
        extra = count - len(letters)
        if count < len(self.required) or (extra > 0 and (not self.repeating or extra % len(self.repeating))):
            return None
        return (letters + self.repeating * max(extra, 0))[:count]


_BY_PATTERN = {
    "": "PI TRUE FALSE NA NOW TODAY RAND",
    "n": """ABS SIGN SQRT SQRTPI EXP LN LOG10 INT EVEN ODD FACT FACTDOUBLE DEGREES RADIANS SIN COS TAN
        COT SEC CSC ASIN ACOS ATAN ACOT SINH COSH TANH ASINH ACOSH ATANH ISEVEN ISODD GAMMA GAMMALN
        GAMMALN.PRECISE ERFC ERF.PRECISE ERFC.PRECISE PHI GAUSS NORMSDIST NORMSINV
        NORM.S.INV CHAR UNICHAR HOUR MINUTE SECOND""",
    "d": "YEAR MONTH DAY ISOWEEKNUM",
    "d,n": "WEEKDAY WEEKNUM",
    "dn": "EDATE EOMONTH",
    "dd": "DAYS",
    "n,n": "LOG TRUNC ERF",
    "nn": """ROUND ROUNDUP ROUNDDOWN MROUND CEILING FLOOR MOD QUOTIENT POWER ATAN2 COMBIN PERMUT RANDBETWEEN
        CHIDIST CHIINV CHISQ.DIST.RT CHISQ.INV CHISQ.INV.RT TINV T.DIST.RT T.DIST.2T T.INV T.INV.2T""",
    "n,nn": "CEILING.MATH FLOOR.MATH",
    "nnn": """DATE TIME STANDARDIZE NORMINV NORM.INV LOGINV LOGNORM.INV LOGNORMDIST GAMMAINV GAMMA.INV TDIST
        FDIST FINV F.DIST.RT F.INV F.INV.RT CONFIDENCE CONFIDENCE.NORM CONFIDENCE.T CRITBINOM
        BINOM.INV SLN""",
    "nb": "NORM.S.DIST",
    "nnb": "EXPONDIST EXPON.DIST POISSON POISSON.DIST CHISQ.DIST T.DIST",
    "nnnb": """NORMDIST NORM.DIST LOGNORM.DIST WEIBULL WEIBULL.DIST GAMMADIST GAMMA.DIST BINOMDIST BINOM.DIST
        F.DIST""",
    "nnnb,nn": "BETA.DIST",
    "nnn,nn": "BETADIST BETAINV BETA.INV",
    "nnn,nf": "PV FV PMT NPER",
    "ddt": "DATEDIF",
    "dd,r": "NETWORKDAYS",
    "dn,r": "WORKDAY",
    "r,,r": """SUM PRODUCT SUMSQ COUNT COUNTA AVERAGE MIN MAX MEDIAN GEOMEAN HARMEAN AVEDEV DEVSQ SKEW KURT
        STDEV STDEV.S STDEVP STDEV.P VAR VAR.S VARP VAR.P AND OR XOR CONCAT""",
    "rn": "LARGE SMALL PERCENTILE PERCENTILE.INC PERCENTILE.EXC QUARTILE QUARTILE.INC QUARTILE.EXC",
    "nr,n": "RANK RANK.EQ RANK.AVG",
    "nna,,a": "AGGREGATE",
    "a,,a": "SUMPRODUCT",
    "aa": """SLOPE INTERCEPT RSQ CORREL PEARSON STEYX COVAR COVARIANCE.P COVARIANCE.S SUMX2MY2 SUMX2PY2
        SUMXMY2 MMULT""",
    "naa": "FORECAST FORECAST.LINEAR",
    "a": "MDETERM MINVERSE",
    "r": "TRANSPOSE COUNTBLANK ROWS COLUMNS SINGLE ANCHORARRAY",
    ",r": "ROW COLUMN",
    "rv": "COUNTIF",
    "rv,r": "SUMIF AVERAGEIF",
    "rv,,rv": "COUNTIFS",
    "rrv,,rv": "SUMIFS AVERAGEIFS MINIFS MAXIFS",
    "vr,n": "MATCH",
    "vrn,b": "VLOOKUP HLOOKUP",
    "va,a": "LOOKUP",
    "va,nn": "XMATCH",
    "vaa,ann": "XLOOKUP",
    "an,n": "INDEX",
    "rnn,nn": "OFFSET",
    "t,b": "INDIRECT",
    "nn,nbt": "ADDRESS",
    "n,nnn": "SEQUENCE",
    "aa,a": "FILTER",
    "a,bb": "UNIQUE",
    "a,nnb": "SORT",
    "br,r": "IF",
    "nr,,r": "NPV SUBTOTAL CHOOSE",
    "bv,,bv": "IFS",
    "vvv,,v": "SWITCH",
    "vv": "IFERROR IFNA",
    "b": "NOT",
    "v": "ISBLANK ISNUMBER ISTEXT ISNONTEXT ISLOGICAL ISERROR ISERR ISNA ERROR.TYPE N T VALUE",
    "v,v": "HYPERLINK",
    "t": "LEN UPPER LOWER PROPER TRIM CLEAN CODE UNICODE",
    "t,n": "LEFT RIGHT",
    "tn": "REPT",
    "tt": "EXACT",
    "tnn": "MID",
    "tt,n": "FIND SEARCH",
    "ttt,n": "SUBSTITUTE",
    "tnnt": "REPLACE",
    "t,,t": "CONCATENATE",
    "tbr,,r": "TEXTJOIN",
    "vt": "TEXT",
    "n,nb": "FIXED",
}
TRUSTED = {
    name: Pattern(*pattern.split(",")) for pattern, names in _BY_PATTERN.items() for name in names.split()
}

RETURN_ARRAYS = frozenset({"TRANSPOSE", "MMULT", "MINVERSE", "SEQUENCE", "FILTER", "UNIQUE", "SORT"})
VOLATILE = frozenset({"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY"})


def is_excel_function(spelling: str) -> bool:
    from openpyxl.utils import FORMULAE

    # Files mark every function that is newer than openpyxl's list.
    return spelling.upper() in FORMULAE or spelling.lower().startswith("_xlfn.")
