"""The names that options take. This imports nothing, so that `hjortglad --help` is quick."""

STARTS = ("uniform", "auto", "normal", "robust_normal", "lognormal", "gamma", "mixture")
# The start families for which `ExactRisk` finds the least false (best approximating) parameters.
EXACT_STARTS = ("uniform", "normal", "lognormal", "gamma", "mixture")
RULES = (
    "auto",
    "mixture",
    "hermite",
    "robust_hermite",
    "hermite_debiased",
    "robust_hermite_debiased",
    "plugin",
    "plugin_iterated",
    "bcv",
    "ucv",
    "sj",
)
KERNELS = ("gaussian", "epanechnikov", "triweight")
CURVES = ("auto", "constant", "linear", "polynomial", "logistic", "exponential")
