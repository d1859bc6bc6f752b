"""Families as a user would define them."""

import bayesburr as bb


def _logs(xp, x, alpha, delta, phi, scale):
    z = -delta * xp.log(x / scale)
    log_rest = xp.log1mexp(-alpha * xp.softplus(z))
    return z, log_rest, xp.log1mexp(phi * log_rest)


def ekd_logcdf(xp, x, alpha, delta, phi, theta, scale):
    return theta * _logs(xp, x, alpha, delta, phi, scale)[2]


def ekd_logpdf(xp, x, alpha, delta, phi, theta, scale):
    z, log_rest, log_inner = _logs(xp, x, alpha, delta, phi, scale)
    dagum = xp.log(alpha * delta / x) + z - (alpha + 1) * xp.softplus(z)
    return xp.log(phi * theta) + dagum + (phi - 1) * log_rest + (theta - 1) * log_inner


def logsf(xp, x, c, k, scale):
    return -k * xp.log1p((x / scale) ** c)


def logpdf(xp, x, c, k, scale):
    return xp.log(c * k / x) + c * xp.log(x / scale) + logsf(xp, x, c, k + 1, scale)


EKD = bb.Family(
    "ekd", ["alpha", "delta", "phi", "theta", "scale"], logpdf=ekd_logpdf, logcdf=ekd_logcdf
)
OWN_BURR12 = bb.Family("own_burr12", ["c", "k", "scale"], logpdf=logpdf, logsf=logsf)
